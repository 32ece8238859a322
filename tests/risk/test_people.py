"""Who is harmed: zones, residents, deaths, and what to plan for given a release."""

import pickle
import tomllib

import numpy as np
import pytest
from pydantic import ValidationError
from pytest import approx
from scipy import optimize, stats

from risk_chain import Shipment, assess
from risk_chain.geography.paths import reaches_of
from risk_chain.geography.population import Census, populated
from risk_chain.inputs.commodities import commodity_named, find_commodity
from risk_chain.inputs.shipment import Hazard
from risk_chain.inputs.tables import Tables
from risk_chain.results import Exceedance, given_a_release
from risk_chain.stages import casualties
from risk_chain.stages.people import mean_zone_sq_mi, people_affected_curve
from validation_cases.plans import plan_texts

KM2_PER_SQ_MI = 1.609344**2
FIRE = 0.0349
# The guidebook's distances in km: isolate, downwind by day and by night, and round a fire.
GUIDEBOOK = {
    "ethanol": (0.05, 0.3, 0.3, 0.8),
    "lpg": (0.1, 0.8, 0.8, 1.6),
    "ammonia": (0.3, 1.2, 2.1, 0),
    "chlorine": (1.0, 6.3, 8.9, 0),
}


def zone_sq_mi(commodity, fire, night):
    isolate, day, dark, round_fire = GUIDEBOOK[commodity]
    downwind = np.where(night, dark, day) ** 2 + np.pi * isolate**2 / 2
    return np.where(fire & (round_fire > 0), np.pi * round_fire**2, downwind) / KM2_PER_SQ_MI


def tanks(count, **keys):
    design = {} if "release_probability" in keys else {"design": "DOT-117"}
    return {"count": count, "kind": "tank", "weight_tons": 143} | design | keys


def segment(speed_mph=40, density=100, **keys):
    return {"miles": 100, "speed_mph": speed_mph, "population_per_sq_mi": density} | keys


def shipment(*route, **keys):
    return Shipment(**{"train": [tanks(40)], "route": list(route) or [segment()]} | keys)


def spills_by_count(risk):
    return risk.mainline.expected_derailments * risk.mainline.releases_pmf


class WholeTrain:
    """Everything from the POD back derails."""

    def pmf(self, conditions, point_of_derailment):
        return np.eye(len(conditions.consist) - point_of_derailment + 1)[-1]


@pytest.mark.parametrize(
    ("name", "given"),
    [
        ("crude oil", ["Crude Oil", "crude", 1267, "UN1267", "un 1267", "1267.0"]),
        ("ethanol", ["ETHANOL", 1170, 1987, "UN-3475", "Alcohols, n.o.s.", "Alcohols, UN1987"]),
        ("lpg", ["LPG", 1075]),
        ("ammonia", ["Ammonia, anhydrous", 1005]),
    ],
)
def test_a_commodity_is_known_by_its_names_and_numbers(name, given):
    assert {commodity_named(spelling).name for spelling in given} == {name}


@pytest.mark.parametrize("unknown", ["corn syrup", 1830, "12670", "chlorine dioxide", None])
def test_nothing_else_is_taken_for_a_commodity(unknown):
    assert find_commodity(unknown) is None


@pytest.mark.parametrize(
    "keys",
    [
        {"commodity": "chlorin"},
        {"train": [tanks(5, commodity="chlorin")]},
        {"train": [tanks(5, design=None)], "commodity": "chlorine"},
        {"severity": "physic"},
        {"hazard": {"probability": 0.5}},
        {"hazard": {"area_sq_mi": 1, "radius_miles": 1}},
        {"trains_per_week": 2, "trains_per_year": 100},
        {
            "train": [tanks(5), tanks(1, commodity="lpg", release_probability=0.02)],
            "release": {"dependence": 0.1},
        },
    ],
)
def test_what_cannot_be_used_is_refused(keys):
    with pytest.raises(ValidationError):
        shipment(**keys)


def test_any_lading_may_ride_in_other_cars():
    given = shipment(train=[{"weight_tons": 143, "commodity": "coal"}, tanks(5, commodity=1203)])
    assert [commodity.name for commodity in given.commodities] == ["gasoline"]


def test_trains_a_week_or_a_day_make_a_year():
    weekly, daily = shipment(trains_per_week=7), shipment(trains_per_day=1)
    assert (weekly.trains, daily.trains_per_year) == approx((365, 365))


def test_a_radius_is_a_round_zone_that_survives_a_copy():
    given = shipment(hazard={"radius_km": 1.609344 / 2})
    assert (given.hazard[0].area_sq_mi, given.reach_ft) == approx((np.pi / 4, 2640))
    assert Shipment(**given.model_dump()).hazard[0].area_sq_mi == approx(np.pi / 4)
    assert given.replace({"hazard.radius_miles": 1}).hazard[0].area_sq_mi == approx(np.pi)
    assert given.replace({"hazard.area_sq_mi": 2}).hazard[0].area_sq_mi == 2


def test_the_reach_is_that_of_the_largest_zone_aboard():
    chlorine = tanks(1, commodity="chlorine", release_probability=0.02)
    assert shipment().reach_ft == approx(800 / 0.3048)
    assert shipment(train=[tanks(9), chlorine]).reach_ft == approx(8900 / 0.3048)


def test_a_shipments_own_severity_gives_way_only_to_the_callers():
    def gallons(own, *called):
        return assess(shipment(severity=own), *called).total.expected_gallons

    assert gallons("physics") == gallons(None, "physics") != gallons(None)
    assert gallons("physics", "tg") == gallons(None)
    assert shipment(severity="Physics").severity_name == "physics"


@pytest.mark.parametrize("commodity", GUIDEBOOK)
def test_each_resident_counts_once_in_the_guidebooks_zone(commodity):
    risk = assess(shipment(train=[tanks(40, release_probability=0.3)], commodity=commodity))
    cars = np.arange(1, 41)
    burns = 1 - (1 - FIRE) ** cars
    mean_sq_mi = sum(
        chance / 2 * zone_sq_mi(commodity, fire, night)
        for fire, chance in ((True, burns), (False, 1 - burns))
        for night in (True, False)
    )
    assert risk.expected_residents == approx(100 * spills_by_count(risk)[1:] @ mean_sq_mi)
    assert mean_zone_sq_mi(commodity_named(commodity), cars, Tables()) == approx(mean_sq_mi)
    assert (risk.expected_deaths is None) == (commodity != "ethanol")
    assert (risk.given_a_release.burn_distance_ft is None) == (commodity != "ethanol")
    assert (risk.given_a_release.probability_of_fire > 0) == (commodity in ("ethanol", "lpg"))


def test_the_users_own_zones_count_once_for_each_spill():
    hazards = [{"area_sq_mi": 2, "probability": 0.25}, {"area_sq_mi": 0.5, "probability": 0.5}]
    risk = assess(shipment(hazard=hazards))
    spills = spills_by_count(risk)[1:].sum()
    assert risk.expected_residents == approx(spills * 100 * 0.75)
    assert risk.residents.level.tolist() == [50, 200]
    assert risk.residents.frequency == approx([0.75 * spills, 0.25 * spills])


def test_with_no_population_nobody_is_counted():
    risk = assess(shipment({"miles": 5, "speed_mph": 30}))
    assert (risk.expected_residents, risk.expected_deaths, risk.residents) == (None, None, None)


def test_the_slow_town_loses_to_the_fast_countryside():
    countryside, town = (
        assess(shipment(where, train=[tanks(100)], hazard={"area_sq_mi": 0.8}), "physics")
        for where in (segment(50, 100), segment(25, 500))
    )
    assert town.expected_people_affected < countryside.expected_people_affected
    assert town.expected_residents > 2 * countryside.expected_residents


@pytest.mark.parametrize("severity", ["tg", "physics"])
@pytest.mark.parametrize("commodity", GUIDEBOOK)
def test_the_fn_curve_ends_at_the_largest_zone_and_sums_to_the_residents(severity, commodity):
    route = segment(50, 30), segment(30, 5200), segment(40, 0)
    train = [tanks(40, release_probability=0.1)]
    risk = assess(shipment(*route, train=train, commodity=commodity), severity)
    people, frequency = risk.residents.level, risk.residents.frequency
    assert people[-1] == approx(5200 * zone_sq_mi(commodity, True, True))
    assert frequency[0] == approx(risk.segments.expected_spills[:2].sum())
    assert np.diff(people, prepend=0) @ frequency == approx(risk.expected_residents)


@pytest.mark.parametrize("severity", ["tg", "physics"])
@pytest.mark.parametrize("design", ["DOT-117", "DOT-111"])
def test_residents_and_deaths_rise_with_speed(severity, design):
    route = [segment(speed_mph) for speed_mph in range(10, 85, 5)]
    found = assess(shipment(*route, train=[tanks(100, design=design)]), severity).segments
    assert (np.diff(found.expected_residents) > 0).all()
    assert (np.diff(found.expected_deaths) > 0).all()
    # In a zone of the user's own, residents go with the spills, which may level off.
    assert (np.diff(found.expected_spills) > -1e-9 * found.expected_spills[0]).all()


@pytest.mark.parametrize("severity", ["tg", "physics"])
def test_residents_rise_with_population_and_a_weaker_tank(severity):
    route = segment(density=100), segment(density=300)
    residents = np.array(
        [
            assess(
                shipment(*route, train=[tanks(40, design=design)]), severity
            ).segments.expected_residents
            for design in ("DOT-117", "CPC-1232", "DOT-111")
        ]
    )
    assert residents[:, 1] == approx(3 * residents[:, 0])
    assert (np.diff(residents[:, 0]) > 0).all()


def test_deaths_and_injuries_worked_by_hand():
    tables = {"quantities": [{"gallons": 30_000, "probability": 1}]}
    given = shipment(segment(density=836), train=[tanks(3, release_probability=0.5)], tables=tables)
    risk = assess(given, WholeTrain())
    in_a_fire = np.array([2.94, (2.94 + 4.82) / 2, 4.82])
    hurt = 2 * spills_by_count(risk)[1:] @ (in_a_fire * (1 - (1 - FIRE) ** np.arange(1, 4)))
    assert (risk.expected_deaths, risk.expected_injuries) == approx((hurt / 7.4, hurt * 6.4 / 7.4))


def test_the_reports_people_and_flat_chance_of_fire_give_its_casualties(monkeypatch):
    monkeypatch.setattr(casualties, "probability_of_fire", lambda cars, tables: FIRE)
    unit_train = tomllib.loads(next(iter(plan_texts().values())))
    rural, suburban, urban = 123, 5415, 8414
    unit_train["route"] = [
        {"miles": 400 * share, "speed_mph": 25, "population_per_sq_mi": density}
        for share, density in ((0.95, rural), (0.04, suburban), (0.01, urban))
    ]
    risk = assess(Shipment(**unit_train), releases="independent")
    hurt = risk.expected_deaths + risk.expected_injuries
    assert hurt == approx(risk.mainline.expected_casualties, rel=1e-3)
    assert hurt == approx(6.76e-6, rel=0.01)  # Table 79


@pytest.mark.parametrize("yards", [None, {}])
def test_the_typical_spill_of_one_car_is_read_from_the_published_table(yards):
    # 56.9% of its spills reach 10,500 gallons, 43.6% reach 19,500, and 31.3% reach 27,000.
    given = assess(shipment(train=[tanks(1)], yards=yards)).given_a_release
    assert (given.median_gallons, given.one_in_ten_gallons) == (10_500, 27_000)
    assert given.probability_of_fire == approx(FIRE)
    assert 0 < given.burn_distance_ft[0] < given.burn_distance_ft[1]


def test_the_spills_of_several_trains_are_pooled_by_their_frequency():
    risks = [
        assess(shipment(train=[tanks(cars, design=design)], trains=trains), "physics")
        for cars, design, trains in ((60, "DOT-111", 1), (3, "DOT-117", 20))
    ]
    by_count = spills_by_count(risks[0])[1:]
    by_count[:3] += spills_by_count(risks[1])[1:]
    cars, tables = np.arange(1, 61), Tables()
    odds = 0.172 / 0.828 * cars**tables.spill_growth
    shapes = tables.spill_concentration * np.array([odds, odds**0]) / (1 + odds)

    def reached_by(share):
        def gap(gallons):
            return (
                by_count @ stats.beta.sf(gallons / (30_000 * cars), *shapes)
                - share * by_count.sum()
            )

        return optimize.brentq(gap, 1, 2e6)

    given = given_a_release(risks)
    assert given.median_gallons == approx(reached_by(0.5), rel=2e-3)
    assert given.one_in_ten_gallons == approx(reached_by(0.1), rel=2e-3)
    assert given.probability_of_fire == approx(np.average(1 - (1 - FIRE) ** cars, weights=by_count))


def test_with_no_tank_car_there_is_nothing_to_plan_for():
    risk = assess(shipment(train=[{"count": 9, "weight_tons": 100}], yards={}))
    assert (risk.given_a_release, risk.expected_residents, risk.expected_deaths) == (None, 0, 0)


def test_curves_add_up_between_each_others_levels():
    pooled = Exceedance.pooled(
        [
            Exceedance(np.array([10.0, 30]), np.array([5.0, 1])),
            Exceedance(np.array([20.0]), np.array([2.0])),
        ]
    )
    assert (pooled.level.tolist(), pooled.frequency.tolist()) == ([10, 20, 30], [7, 3, 1])


def test_the_fn_curve_of_many_densities_is_exact_where_it_is_given():
    rng = np.random.default_rng(0)
    frequency, density = rng.random((900, 6)), rng.lognormal(4, 2, 900) * (np.arange(900) % 9 > 0)
    hazards = [Hazard(area_sq_mi=0.3, probability=0.6), Hazard(area_sq_mi=2, probability=0.1)]
    people, found = people_affected_curve(frequency, density, hazards)

    def reaching(level, hazard):
        affected = np.outer(density, np.arange(6) * hazard.area_sq_mi)
        return hazard.probability * frequency[affected >= level].sum()

    assert found == approx([sum(reaching(level, one) for one in hazards) for level in people])
    assert 200 < len(people) <= 300
    assert (people[0], people[-1]) == approx((0.3 * density[density > 0].min(), 10 * density.max()))


def test_a_risk_pickles():
    risk = assess(shipment(yards={}), "physics")
    assert pickle.loads(pickle.dumps(risk)).given_a_release == risk.given_a_release


def test_each_zone_holds_the_people_within_its_own_reach():
    # One car of each, and the whole train derails from a POD at the front or behind it.
    chances = {"ethanol": 0.3, "lpg": 0.2, "chlorine": 0.1}
    train = [tanks(1, commodity=name, release_probability=p) for name, p in chances.items()]
    route = segment(density=50, near_population_per_sq_mi=2000)
    risk = assess(shipment(route, train=train), WholeTrain())
    # LPG's mile lies 29% of the way from 0.8 to 8.9 km, in the logarithm.
    density = {800: 2000, 1600: 2000 - 1950 * np.log(2) / np.log(8.9 / 0.8), 8900: 50}
    residents = {
        zone.area_sq_mi * density[round(zone.reach_ft * 0.3048)]: zone.spills for zone in risk.zones
    }
    assert risk.expected_residents == approx(np.dot(list(residents), list(residents.values())))
    assert risk.residents.level == approx(sorted(residents))
    # The last car always derails, and chlorine's zone is the largest whenever it releases.
    chlorine = sum(zone.spills for zone in risk.zones if zone.reach_ft > 20_000)
    assert chlorine == approx(0.1 * risk.mainline.expected_derailments)
    crowded = assess(shipment(segment(density=2000), train=train), WholeTrain())
    assert risk.expected_deaths == approx(crowded.expected_deaths)


def test_only_the_flammable_liquid_makes_the_burning_pool():
    liquid, gas = tanks(1, commodity="ethanol"), tanks(30, commodity="lpg", release_probability=0.5)
    alone, mixed = (
        assess(shipment(train=train), "tg").given_a_release for train in ([liquid], [liquid, gas])
    )
    assert mixed.one_in_ten_gallons > 3 * alone.one_in_ten_gallons
    assert mixed.burn_distance_ft == approx(alone.burn_distance_ft)


def test_the_residents_nearby_live_on_both_sides_of_the_track():
    # A hundred people in every square of 0.01°, which is 0.691 miles a side at the equator.
    centres = np.mgrid[-0.2:0.2:0.01, -0.2:0.2:0.01].reshape(2, -1).T
    census = Census(centres, np.full(len(centres), 100.0))
    route = shipment({"miles": 6.91, "coordinates": [[-0.05, 0], [0.05, 0]]}).route
    found = populated(route, census, reach_miles=2)
    assert found.residents == approx(6.91 * 4 * 100 / 0.691**2, rel=0.01)


def test_the_search_for_a_path_weighs_each_reach_by_the_ground_that_it_clears():
    hazards = [{"area_sq_mi": np.pi * miles**2, "probability": 0.5} for miles in (1, 3)]
    reaches = reaches_of(shipment(hazard=hazards), "tg")
    assert np.array(sorted(reaches.items())) == approx(np.array([[1, 0.1], [3, 0.9]]))
