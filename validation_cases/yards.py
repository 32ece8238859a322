"""Our values for the report's yard examples and its eight plans."""

from typing import Any

import numpy as np

from kinematics.units import Floats
from risk_chain import Shipment, assess
from risk_chain.decisions.harm import places
from risk_chain.inputs.shipment import Yards
from risk_chain.inputs.tables import Tables
from risk_chain.stages.positions import position_probabilities
from risk_chain.stages.tank_cars import ByPosition
from risk_chain.yards import (
    arrival_derailments,
    arrival_strings,
    switching_derailments,
    switching_strings,
)
from validation_cases.plans import load_plans
from validation_cases.trains import possible_strings, shipment_of


def computed() -> dict[str, Any]:
    tables, plans = Tables(), load_plans()
    return _rates(tables) | _seven_cars(tables) | _plans(plans) | _faster(plans)


def _rates(tables: Tables) -> dict[str, Any]:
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
    cars, flat = shipment_of("C" * 7).consist, Yards(type="flat", intermediate=1)
    manifest, unit = (arrival_strings(cars, kind, tables) for kind in ("manifest", "loaded-unit"))
    switching = switching_strings(cars, "flat", tables)
    arrivals = arrival_derailments(flat, "manifest", 7, 100, tables)
    switches = switching_derailments(flat, 7, 100, tables)
    values: dict[str, Any] = {
        "table-62": [arrivals, switches, arrival_derailments(flat, "loaded-unit", 7, 100, tables)],
        "table-50": [manifest.sum(axis=1), unit.sum(axis=1)],
        "table-51": [possible_strings(_given_pod(each)) for each in (manifest, unit)],
        "table-52": position_probabilities(manifest),
        "table-52-unit": position_probabilities(manifest.sum(axis=1)[:, None] * _given_pod(unit)),
        "table-53": [possible_strings(each) for each in (manifest, unit)],
        "table-54": [*_tank_cars("CCCTCCT", manifest), *_tank_cars("T" * 7, unit)[1:]],
        "table-58": [
            _tank_cars("CCCTTCC", np.eye(49)[cell].reshape(7, 7)).argmax()
            for cell in possible_strings(np.arange(49.0).reshape(7, 7)).astype(int)
        ],
        "table-59": possible_strings(_given_pod(switching)),
        "table-60": possible_strings(switching),
        "table-19": _tank_cars("CCCTTTC", switching),
        "table-61": _tank_cars("CCCTTCC", switching),
        "table-63": arrivals * _tank_cars("CCCTCCT", manifest)
        + switches * _tank_cars("CCCTTCC", switching),
    }
    long_cut = shipment_of("C" * 21).consist
    for table, yard_type in ((55, "all"), (56, "flat"), (57, "hump")):
        values[f"table-{table}"] = _given_pod(switching_strings(long_cut, yard_type, tables))[
            0, :20
        ]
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
        "table-77-arrival": [each.expected_derailments for each in arrivals],
        "table-77-switching": [
            risk.yard_activities["switching"].expected_derailments for risk in risks[2:]
        ],
        "no-tank-car": [100 * each.tank_cars_pmf[0] for each in arrivals[2:4]],
        "table-78": [risk.yards.expected_tank_cars_derailed for risk in risks],
        "table-79-mainline": [risk.mainline.expected_casualties for risk in risks],
        "table-79-yards": [risk.yards.expected_casualties for risk in risks],
        "table-79-total": totals,
        "table-79-rank": places(totals),
    }


def _faster(plans: list[Shipment]) -> dict[str, Any]:
    """The plans with detailed yard rates, by their numbers, at 40 mph and at 50."""
    mainline, total = {}, {}
    for number in (2, 5, 6, 7, 8):
        changes = ({"route.speed_mph": mph, "release.model": "speed"} for mph in (40, 50))
        risks = [
            assess(plans[number - 1].replace(each), releases="independent") for each in changes
        ]
        mainline[number] = [risk.mainline.expected_casualties for risk in risks]
        total[number] = [risk.total.expected_casualties for risk in risks]
    return {
        "table-80-fitted": mainline[5],
        "table-80": [mainline[2], mainline[7]],
        "table-81-fitted": [total[5], total[6]],
        "table-81": [total[2], total[7], total[8]],
        "table-81-rank": [places(at_speed) for at_speed in zip(*total.values(), strict=True)],
    }
