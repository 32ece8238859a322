"""Our values for the report's accidents, tables and main effects."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from kinematics import RideDown, simulate_head_end, simulate_many
from kinematics.studies import main_effects
from kinematics.studies.main_effects import REPORT_FACTORS
from validation_cases.accident_tables import TableRow, load_table
from validation_cases.accidents import Case, load_case
from validation_cases.checker import Check, check

# The report gives the effects of its other factors only as a figure.
PRINTED_EFFECTS = ("brakes.delay_s", "delay_s", "resistance.scale")


def stop_checks(case: Case) -> list[Check]:
    """The head end's recorded stop, from the speed that it then had."""
    seen, name = case.observed, case.scenario.name
    speed_mph = seen.get("speed_mph", case.scenario.speed_mph)
    stop = simulate_head_end(case.scenario.replace({"speed_mph": speed_mph}))
    about = {"source": _source(case), "basis": "observed"}
    seconds = {
        "what": f"{name}: seconds to stop",
        "values": seen["stop_time_s"],
        "tolerance": case.tolerance["stop_time_s"],
        "note": case.tolerance["reason"],
    }
    checks = [check("accidents", about | seconds, stop.stop_time_s or 0)]
    if "distance_ft" in seen:
        distance = {
            "what": f"{name}: distance to stop",
            "values": seen["distance_ft"],
            "unit": "ft",
            "shown": True,
            "note": "We set no limit on a distance before we saw this one, so the gap is shown.",
        }
        checks.append(check("accidents", about | distance, stop.distance_ft or 0))
    return checks


def replay_checks(case: Case, run: RideDown) -> list[Check]:
    name, limits, about = case.scenario.name, case.tolerance, {"source": _source(case)}
    cars = {
        "what": f"{name}: vehicles derailed",
        "values": case.report["cars_past_pod"],
        "tolerance": limits["cars"],
    }
    energy = {
        "what": f"{name}: energy",
        "unit": "ft_lb",
        "values": case.report["energy_ft_lb"] / 1e6,
        "share": limits.get("energy_share", 0),
        "shown": "energy_share" not in limits,
        "note": f"{limits['reason']} {case.note_template}".strip(),
    }
    return [
        check("accidents", about | cars, run.cars_past_pod),
        check("accidents", about | energy, run.energy_ft_lb / 1e6),
    ]


def _source(case: Case) -> str:
    return case.source.replace("DOT/FRA/ORD-24/24", "FRA report")


class TableScore(NamedTuple):
    """The rows that match the report's model, and the mean error against the observed counts."""

    matching_report: int
    mean_absolute_error: float


def score(rows: Sequence[TableRow]) -> TableScore:
    errors = [abs(row.cars_past_pod() - row.observed) for row in rows]
    return TableScore(sum(row.matches_report for row in rows), float(np.mean(errors)))


def computed() -> dict[str, Any]:
    aliceville = simulate_many(load_case("aliceville").scenario, delay_s=6)
    unit_trains, tank_trains = load_table("table-33"), load_table("table-34")
    matching, error = score(unit_trains)
    values: dict[str, Any] = {
        "aliceville-text-cars": aliceville.cars_past_pod,
        "aliceville-text-energy": aliceville.energy_ft_lb / 1e6,
        "table-34-within-half": score(tank_trains).matching_report,
        "table-33-within-one": matching,
        "table-33-error": error,
    }
    factors = {key: REPORT_FACTORS[key] for key in PRINTED_EFFECTS}
    for effect in main_effects([row.scenario for row in tank_trains], factors):
        values.setdefault(f"effect {effect.factor}", []).append(effect.cars_ratio)
    return values
