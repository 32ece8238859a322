"""Our values for the report's accidents, tables and main effects."""

from typing import Any

import numpy as np

from kinematics import simulate, simulate_head_end, simulate_many
from kinematics.studies import main_effects
from validation_cases.accident_tables import load_table
from validation_cases.accidents import Case, load_case
from validation_cases.checker import Check, check


def case_checks(case: Case) -> list[Check]:
    name, limits = case.scenario.name, case.tolerance
    about = {"source": case.source.replace("DOT/FRA/ORD-24/24, section", "Report")}
    if case.section == "head-end":
        stop = {
            "what": f"{name}: seconds to stop",
            "values": case.observed["stop_time_s"],
            "tolerance": limits["stop_time_s"],
            "basis": "observed",
            "note": limits["reason"],
        }
        return [check("accidents", about | stop, simulate_head_end(case.scenario).stop_time_s or 0)]
    run = simulate(case.scenario)
    cars = {
        "what": f"{name}: cars",
        "values": case.report["cars_past_pod"],
        "tolerance": limits["cars"],
    }
    energy = {
        "what": f"{name}: M ft-lb",
        "values": case.report["energy_ft_lb"] / 1e6,
        "share": limits.get("energy_share", 0),
        "shown": "energy_share" not in limits,
        "note": f"{limits['reason']} {case.note}".strip(),
    }
    return [
        check("accidents", about | cars, run.cars_past_pod),
        check("accidents", about | energy, run.energy_ft_lb / 1e6),
    ]


def computed() -> dict[str, Any]:
    aliceville = simulate_many(load_case("aliceville").scenario, delay_s=6)
    casselton = simulate_many(load_case("casselton").scenario, delay_s=7)
    cars_33, report_33, observed_33 = _columns("table-33")
    cars_34, report_34, _ = _columns("table-34")
    values: dict[str, Any] = {
        "aliceville-text-cars": aliceville.cars_past_pod,
        "aliceville-text-energy": aliceville.energy_ft_lb / 1e6,
        "casselton-text": [casselton.cars_past_pod, casselton.energy_ft_lb / 1e6],
        "table-34-within-half": np.sum(np.abs(cars_34 - report_34) <= 0.5),
        "table-33-within-one": np.sum(np.abs(cars_33 - report_33) <= 1),
        "table-33-within-half": np.sum(np.abs(cars_33 - report_33) <= 0.5),
        "table-33-error": np.mean(np.abs(cars_33 - observed_33)),
    }
    for effect in main_effects([row.scenario for row in load_table("table-34")]):
        values.setdefault(f"effect {effect.factor}", []).append(effect.cars_ratio)
    return values


def _columns(table: str) -> np.ndarray:
    return np.array([(r.cars_past_pod(), r.report_cars, r.observed) for r in load_table(table)]).T
