"""Our values for the sources' worked examples of the risk chain."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from kinematics.statistics import ranks
from kinematics.units import Floats
from risk_chain import Shipment, assess
from risk_chain.inputs.shipment import Yards
from risk_chain.inputs.tables import Tables, lookup
from risk_chain.stages.fire import probability_of_death
from risk_chain.stages.gallons import IndependentCars
from risk_chain.stages.positions import beta_pod, pod_probabilities, position_probabilities
from risk_chain.stages.rates import rates_by_cause
from risk_chain.stages.releases import kawprasert_probability
from risk_chain.stages.tank_cars import ByPosition
from risk_chain.yards import (
    arrival_derailments,
    arrival_strings,
    switching_derailments,
    switching_strings,
)
from severity_models import Conditions, get_model, pmf_by_pod
from severity_models.conditions import TrainType
from validation_cases.plans import load_plans

SERVICES: tuple[TrainType, ...] = ("loaded-unit", "manifest")
# The report's weights (section 3.1.2), by letter: locomotive, car, tank car.
_VEHICLES = {
    "L": {"kind": "locomotive", "weight_tons": 212.5},
    "C": {"kind": "car", "weight_tons": 143},
    "T": {"kind": "tank", "weight_tons": 143, "design": "DOT-117"},
}


def mainline_values() -> dict[str, Any]:
    """By the keys of `data/mainline.toml`."""
    tables = Tables()
    deaths = {"table-66": [probability_of_death(dose) for dose in (1000, 2000, 3500)]}
    return (
        deaths
        | _mainline_rates(tables)
        | _seven_vehicles(tables)
        | _other_papers(tables)
        | _case_study(tables)
    )


def _mainline_rates(tables: Tables) -> dict[str, Any]:
    def derailments(letters: str, **keys: Any) -> float:
        return assess(_shipment_of(letters, **keys)).mainline.expected_derailments

    # Bagheri's six segments: their miles, class of track and cars.
    corridor = (
        (300, 3, 110),
        (200, 5, 110),
        (100, 3, 110),
        (200, 3, 85),
        (100, 5, 85),
        (100, 4, 55),
    )
    consist = _shipment_of("L" * 5 + "C" * 115).consist
    return {
        "rates-120": [derailments("L" * 5 + "C" * 115, train_type=service) for service in SERVICES],
        "rates-105": [derailments("L" * 5 + "C" * 100, train_type=service) for service in SERVICES],
        "rates-65": derailments("L" * 5 + "C" * 60),
        "rate-broken-rail": [
            rates_by_cause(consist, service, tables)["Broken Rails or Welds"]
            for service in SERVICES
        ],
        "track-class": [
            derailments(
                "C" * cars, route={"miles": miles, "speed_mph": 40, "track_class": track_class}
            )
            for miles, track_class, cars in corridor
        ],
    }


def _seven_vehicles(tables: Tables) -> dict[str, Any]:
    shipment = _shipment_of("LLCTCTC")
    risk = assess(shipment, releases="independent")
    severity = pmf_by_pod(get_model("tg"), Conditions(shipment.consist, 25, "manifest"))
    return {
        "table-4": pod_probabilities("report", 7, "manifest", None, tables),
        "table-5": _possible_strings(severity),
        "table-6": risk.position_probability,
        "table-7": [
            assess(_shipment_of(letters)).mainline.releases_pmf[1]
            for letters in ("LLCTCCC", "LLCCCTC")
        ],
        "table-8": risk.mainline.releases_pmf,
    }


def _other_papers(tables: Tables) -> dict[str, Any]:
    def liu_profile(speed_mph: float) -> np.ndarray:
        # Liu takes the vehicle at the POD as loaded wherever it is, so all 82 are cars here.
        shipment = _shipment_of("C" * 82, speed_mph, cause="broken rail", pod_model="liu-2014")
        return assess(shipment, "tg-liu-2014").position_probability

    def tenth_of_41(length_class: str) -> float:
        wanted = {"model": "bagheri-2011", "group": "T1", "length_class": length_class}
        shape = lookup("points_of_derailment", tables.points_of_derailment, **wanted)
        return beta_pod(41, shape)[9]

    blended = pod_probabilities("bagheri-2011", 41, "manifest", "track geometry", tables)[9]
    profile = liu_profile(50)
    return {
        "length-class": [tenth_of_41("short"), tenth_of_41("medium"), blended],
        "liu-profile": [profile.max(), profile[-1]],
        "liu-peak": profile.argmax() + 1,
        "liu-appendix": np.sort(liu_profile(40))[:-6:-1],
        "kawprasert-unadjusted": kawprasert_probability(None, tables),
    }


def _case_study(tables: Tables) -> dict[str, Any]:
    unit, _, best, worst, *_ = load_plans()
    risks = [assess(plan, releases="independent") for plan in (unit, best, worst)]
    spill = IndependentCars(20, tables)
    frequency = spill.frequency(np.array([0.0] + [0.05] * 20))[1:]
    block_risk = np.convolve(risks[1].position_probability, np.ones(20), mode="valid")
    return {
        "eq-3-15": frequency[spill.levels_gallons == 4500],
        "worst-block": block_risk.argmax() + 1,
        "table-72": [risk.mainline.expected_gallons for risk in risks],
        "table-73": [risk.mainline.expected_casualties / tables.fire_share for risk in risks],
    }


def yard_values() -> dict[str, Any]:
    """By the keys of `data/yards.toml`."""
    tables, plans = Tables(), load_plans()
    return _yard_rates(tables) | _seven_cars(tables) | _plans(plans) | _faster(plans)


def _yard_rates(tables: Tables) -> dict[str, Any]:
    def manifest_and_unit(yards: Yards) -> list[float]:
        manifest = arrival_derailments(yards, "manifest", 100, 2000, tables)
        manifest += switching_derailments(yards, 100, 2000, tables)
        return [manifest, arrival_derailments(yards, "unit", 100, 2000, tables)]

    return {
        "table-44": manifest_and_unit(Yards(approach="generic")),
        "table-46": manifest_and_unit(Yards(intermediate=1)),
        "table-46-part": arrival_derailments(Yards(), "unit", 0, 2000, tables),
    }


def _seven_cars(tables: Tables) -> dict[str, Any]:
    cars, flat = _shipment_of("C" * 7).consist, Yards(type="flat", intermediate=1)
    manifest, unit = (arrival_strings(cars, kind, tables) for kind in ("manifest", "loaded-unit"))
    switching = switching_strings(cars, "flat", tables)
    arrivals = arrival_derailments(flat, "manifest", 7, 100, tables)
    switches = switching_derailments(flat, 7, 100, tables)
    values: dict[str, Any] = {
        "table-62": [arrivals, switches, arrival_derailments(flat, "loaded-unit", 7, 100, tables)],
        "table-50": [manifest.sum(axis=1), unit.sum(axis=1)],
        "table-51": [_possible_strings(_given_pod(strings)) for strings in (manifest, unit)],
        "table-52": position_probabilities(manifest),
        "table-52-unit": position_probabilities(manifest.sum(axis=1)[:, None] * _given_pod(unit)),
        "table-53": [_possible_strings(strings) for strings in (manifest, unit)],
        "table-54": [*_tank_cars("CCCTCCT", manifest), *_tank_cars("T" * 7, unit)[1:]],
        "table-58": [
            _tank_cars("CCCTTCC", np.eye(49)[cell].reshape(7, 7)).argmax()
            for cell in _possible_strings(np.arange(49.0).reshape(7, 7)).astype(int)
        ],
        "table-59": _possible_strings(_given_pod(switching)),
        "table-60": _possible_strings(switching),
        "table-19": _tank_cars("CCCTTTC", switching),
        "table-61": _tank_cars("CCCTTCC", switching),
        "table-63": arrivals * _tank_cars("CCCTCCT", manifest)
        + switches * _tank_cars("CCCTTCC", switching),
    }
    long_cut = _shipment_of("C" * 21).consist
    for table, yard_type in ((55, "all"), (56, "flat"), (57, "hump")):
        from_first_car = _given_pod(switching_strings(long_cut, yard_type, tables))[0]
        values[f"table-{table}"] = from_first_car[:20]
    return values


def _given_pod(strings: Floats) -> Floats:
    return strings / strings.sum(axis=1, keepdims=True)


def _tank_cars(letters: str, strings: Floats) -> Floats:
    return ByPosition(np.array(list(letters)) == "T").by_kind(strings[None])[0]


def _plans(plans: list[Shipment]) -> dict[str, Any]:
    risks = [assess(plan, releases="independent") for plan in plans]
    arrivals = [risk.yard_activities["arrival_departure"] for risk in risks]
    totals = [risk.total.expected_casualties for risk in risks]
    return {
        "table-77-arrival": [arrival.expected_derailments for arrival in arrivals],
        "table-77-switching": [
            risk.yard_activities["switching"].expected_derailments for risk in risks[2:]
        ],
        "no-tank-car": [100 * arrival.tank_cars_pmf[0] for arrival in arrivals[2:4]],
        "table-78": [risk.yards.expected_tank_cars_derailed for risk in risks],
        "table-79-mainline": [risk.mainline.expected_casualties for risk in risks],
        "table-79-yards": [risk.yards.expected_casualties for risk in risks],
        "table-79-total": totals,
        "table-79-rank": _ranks(totals),
    }


def _faster(plans: list[Shipment]) -> dict[str, Any]:
    """The plans with detailed yard rates, by their numbers, at 40 mph and at 50."""
    mainline, total = {}, {}
    for number in (2, 5, 6, 7, 8):
        changes = ({"route.speed_mph": mph, "release.model": "speed"} for mph in (40, 50))
        risks = [
            assess(plans[number - 1].replace(change), releases="independent") for change in changes
        ]
        mainline[number] = [risk.mainline.expected_casualties for risk in risks]
        total[number] = [risk.total.expected_casualties for risk in risks]
    return {
        "table-80-fitted": mainline[5],
        "table-80": [mainline[2], mainline[7]],
        "table-81-fitted": [total[5], total[6]],
        "table-81": [total[2], total[7], total[8]],
        "table-81-rank": [_ranks(at_speed) for at_speed in zip(*total.values(), strict=True)],
    }


def _ranks(casualties: Sequence[float]) -> list[int]:
    ranked = ranks(dict(enumerate(casualties)), lowest_first=True)
    return [ranked[plan] for plan in range(len(casualties))]


def _shipment_of(letters: str, speed_mph: float = 25, **keys: Any) -> Shipment:
    """One manifest train over one mile, unless `keys` say otherwise."""
    return Shipment.model_validate(
        {
            "train": [_VEHICLES[letter] for letter in letters],
            "train_type": "manifest",
            "route": [{"miles": 1, "speed_mph": speed_mph}],
            **keys,
        }
    )


def _possible_strings(by_pod_and_size: Floats) -> Floats:
    """Row by row, the cells that fit in the train, as the report prints them."""
    return np.concatenate([row[: len(row) - index] for index, row in enumerate(by_pod_and_size)])
