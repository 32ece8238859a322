"""The whole chain: rate → POD → severity → tank cars → releases → gallons → fire → people."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, get_args

import numpy as np

from kinematics.notices import InputError, unknown_name
from kinematics.units import Floats
from risk_chain.inputs.commodities import NEAR_FT
from risk_chain.inputs.designs import mean_capacity_gallons
from risk_chain.inputs.release import ReleaseModel, Releases
from risk_chain.inputs.shipment import Shipment
from risk_chain.inputs.tables import Tables
from risk_chain.lading import Lading, Tally
from risk_chain.legs import Leg, legs_of
from risk_chain.mainline import Mainline
from risk_chain.results import Cleared, Exceedance, Risk, SegmentRisks, ShipmentRisk
from risk_chain.stages.casualties import casualties_by_count, local_casualties_by_count
from risk_chain.stages.gallons import (
    GrowingSpill,
    IndependentCars,
    Spill,
    Spills,
    frequency_at_least,
)
from risk_chain.stages.people import Zones, people_affected, people_affected_curve, residents_curve
from risk_chain.stages.releases import at_least
from risk_chain.yards import yard_frequencies
from severity_models import SeverityModel, get_model

MAX_SEGMENTS_BY_TANK_CARS = 20_000_000


def assess(
    shipment: Shipment,
    severity: str | SeverityModel | None = None,
    releases: Releases = "exact",
    *,
    progress: Callable[[int], None] = lambda segments: None,
    threads: int | None = None,
    means_only: bool = False,
) -> ShipmentRisk:
    """Release risk of a shipment, segment by segment.

    `severity` defaults to the shipment's own, or else to `tg`. `exact` sums over every POD and
    string length. `independent` treats each position on its own, as the report does; it has the
    same mean but much thinner tails. `threads` defaults to every core, and the results do not
    depend on it. `means_only` is quicker, and leaves the chances of large spills rough.
    """
    model = get_model(shipment.severity_name if severity is None else severity)
    legs, lading = legs_of(shipment), Lading(shipment)
    departing, tanks = legs[0], len(legs[0].tanks)
    _check(shipment, releases, tanks)
    release_model = shipment.release.model_under(model, releases)

    by_leg, by_position = [], np.zeros(shipment.vehicle_count)
    for leg in legs:
        found, leg_by_position = Mainline(leg, model, releases, threads, means_only).frequencies(
            progress, **lading.questions(leg)
        )
        by_leg.append(lading.tally(found))
        by_position[leg.aboard] += leg_by_position
    tally = Tally.end_to_end(by_leg)
    # Each tank car's share of the derailments, by which its capacity counts.
    derails = np.ones(tanks) if shipment.placement == "random" else by_position[departing.carries]
    mainline = _Part.of(tally, *_sizes(departing, release_model, derails, lading), shipment.tables)
    yards = _in_yards(departing, release_model, lading)
    parts = [mainline, *yards.values()]

    population = shipment.population_per_sq_mi
    zone_sq_mi = tally.zones @ lading.zones.areas_sq_mi
    residents = deaths = injuries = affected = residents_fn = affected_fn = None
    if shipment.gives_population:
        residents, residents_fn = _residents(shipment, tally.zones, lading.zones)
    if shipment.gives_population and mainline.pools:
        by_count = local_casualties_by_count(mainline.pools.size, shipment.tables)
        casualties = tally.liquid_releases @ by_count * shipment.population_within(NEAR_FT)
        deaths = casualties / (1 + shipment.tables.injuries_per_death)
        injuries = casualties - deaths
    if shipment.hazard:
        affected = people_affected(mainline.expected.cars_releasing, population, shipment.hazard)
        affected_fn = Exceedance(
            *people_affected_curve(tally.releases, population, shipment.hazard)
        )

    spills = [part.spills for part in parts]
    releasing = np.sum([part.by_count for part in spills], axis=0)
    levels_gallons = mainline.spills.size.levels_gallons
    return ShipmentRisk(
        mainline=_risk([mainline], tanks),
        yards=_risk(list(yards.values()), tanks),
        total=_risk(parts, tanks),
        yard_activities={name: _risk([part], tanks) for name, part in yards.items()},
        segments=SegmentRisks(
            miles=shipment.route.miles.copy(),
            speed_mph=np.concatenate([leg.speed_mph for leg in legs]),
            grade_under_train_percent=np.concatenate([leg.mean_grade_percent for leg in legs]),
            expected_derailments=mainline.expected.derailments,
            expected_tank_cars_derailed=mainline.expected.tank_cars_derailed,
            expected_spills=tally.releases[:, 1:].sum(axis=1),
            expected_cars_releasing=mainline.expected.cars_releasing,
            expected_gallons=mainline.expected.gallons,
            expected_casualties=mainline.expected.casualties,
            expected_people_affected=affected,
            expected_zone_sq_mi=zone_sq_mi,
            expected_residents=residents,
            expected_deaths=deaths,
            expected_injuries=injuries,
        ),
        position_probability=by_position / (mainline.spills.by_count.sum() or 1.0),
        cars_releasing=Exceedance(np.arange(1.0, tanks + 1), at_least(releasing)[1:]),
        gallons=Exceedance(levels_gallons, frequency_at_least(spills, levels_gallons)),
        people=affected_fn,
        residents=residents_fn,
        release_model=release_model,
        zones=list(
            map(Cleared, lading.zones.areas_sq_mi, lading.zones.reaches_ft, tally.zones.sum(axis=0))
        ),
        spills=spills,
        pools=[part.pools for part in parts if part.pools],
    )


def _residents(shipment: Shipment, by_zone: Floats, zones: Zones) -> tuple[Floats, Exceedance]:
    """On each segment, and their F–N curve."""
    residents, curves, reaches_ft = np.zeros(len(by_zone)), [], zones.reaches_ft
    if not shipment.route.gives("near_population_per_sq_mi").any():
        reaches_ft = np.full_like(reaches_ft, shipment.reach_ft)
    for reach_ft in np.unique(reaches_ft):
        like, density = reaches_ft == reach_ft, shipment.population_within(reach_ft)
        residents += by_zone[:, like] @ zones.areas_sq_mi[like] * density
        curve = residents_curve(by_zone[:, like], density, zones.areas_sq_mi[like])
        curves.append(Exceedance(*curve))
    return residents, Exceedance.pooled(curves)


class _Expected(NamedTuple):
    derailments: Floats
    tank_cars_derailed: Floats
    cars_releasing: Floats
    gallons: Floats
    casualties: Floats
    fires: Floats


@dataclass(frozen=True)
class _Part:
    """The mainline, or one activity in the yards. `expected` has an entry for each segment.

    `pools` are the spills of flammable liquid alone, and None if the train carries none.
    """

    expected: _Expected
    by_tank_cars_derailed: Floats
    spills: Spills
    pools: Spills | None

    @classmethod
    def of(cls, tally: Tally, spill: Spill, pool: Spill | None, tables: Tables) -> "_Part":
        cars = np.arange(tally.releases.shape[1], dtype=float)
        expected = _Expected(
            derailments=tally.tank_cars.sum(axis=1),
            tank_cars_derailed=tally.tank_cars @ cars,
            cars_releasing=tally.releases @ cars,
            gallons=tally.releases @ spill.mean_gallons,
            casualties=tally.releases @ casualties_by_count(spill, tables),
            fires=tally.fires,
        )
        spills, pools = Spills(tally.releases.sum(axis=0), spill), None
        if pool is not None:
            pools = spills if pool is spill else Spills(tally.liquid_releases.sum(axis=0), pool)
        return cls(expected, tally.tank_cars.sum(axis=0), spills, pools)


def _check(shipment: Shipment, releases: str, tanks: int) -> None:
    if releases not in get_args(Releases):
        raise unknown_name("way to count releases", releases, get_args(Releases))
    if tanks * len(shipment.route) > MAX_SEGMENTS_BY_TANK_CARS:
        raise InputError.of(
            "too_large",
            "segments times tank cars is limited to {most:,}",
            most=MAX_SEGMENTS_BY_TANK_CARS,
        )


def _sizes(
    departing: Leg, release_model: ReleaseModel, derails: Floats, lading: Lading
) -> tuple[Spill, Spill | None]:
    """Of any spill, and of the flammable liquid in one, if the train carries any."""
    spill, is_liquid = _spill(departing, release_model, derails), lading.liquid_cars(departing)
    if not lading.has_flammable_liquid:
        return spill, None
    return spill, spill if is_liquid.all() else _spill(
        departing, release_model, derails * is_liquid
    )


def _spill(departing: Leg, release_model: ReleaseModel, derails: Floats) -> Spill:
    """The mean releasing car's capacity counts each car by its chances to derail and release."""
    shipment, tanks = departing.shipment, departing.tanks
    chances = {tank: shipment.design_of(tank).release_probability for tank in set(tanks)}
    capacity_gallons = mean_capacity_gallons(tanks, derails * [chances[tank] for tank in tanks])
    grows = release_model == "energy" and shipment.tables.has_published_quantities
    sizes = GrowingSpill if grows else IndependentCars
    return sizes(len(tanks), shipment.tables, capacity_gallons)


def _in_yards(departing: Leg, release_model: ReleaseModel, lading: Lading) -> dict[str, _Part]:
    shipment, tanks = departing.shipment, len(departing.tanks)
    if not (shipment.yards and tanks):
        return {}
    dependence = 0.0 if release_model == "energy" else shipment.release.dependence
    activities = yard_frequencies(
        departing, shipment.yards, dependence, **lading.questions(departing)
    )
    sizes = _sizes(departing, "constant", np.ones(tanks), lading)
    return {
        name: _Part.of(lading.tally(found), *sizes, shipment.tables)
        for name, found in activities.items()
    }


def _risk(parts: Sequence[_Part], tanks: int) -> Risk:
    tank_cars, releases = np.zeros((2, tanks + 1))
    totals = dict.fromkeys(_Expected._fields, 0.0)
    for part in parts:
        tank_cars += part.by_tank_cars_derailed
        releases += part.spills.by_count
        for name, by_segment in part.expected._asdict().items():
            totals[name] += float(by_segment.sum())

    def per_derailment(frequency: Floats) -> Floats:
        return frequency / frequency.sum() if frequency.any() else np.eye(1, tanks + 1)[0]

    return Risk(
        expected_derailments=totals["derailments"],
        expected_tank_cars_derailed=totals["tank_cars_derailed"],
        expected_cars_releasing=totals["cars_releasing"],
        expected_gallons=totals["gallons"],
        expected_casualties=totals["casualties"],
        expected_fires=totals["fires"],
        # Derailments are rare and independent, so their number is Poisson.
        probability_of_release=-math.expm1(-float(releases[1:].sum())),
        tank_cars_pmf=per_derailment(tank_cars),
        releases_pmf=per_derailment(releases),
    )
