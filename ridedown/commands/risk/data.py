"""What `ridedown risk --json` prints."""

import math
from dataclasses import asdict
from typing import Any

from ridedown.commands.risk.runs import Run, best_plan, by_model, has_several_plans
from ridedown.commands.risk.segments import segment_table
from ridedown.output.answer import Table
from risk_chain import Shipment
from risk_chain.decisions.harm import LARGE_SPILL_CARS, release_frequency
from risk_chain.inputs.shipment import Segment
from risk_chain.results import Risk


def data_of(runs: list[Run]) -> dict[str, Any]:
    data: dict[str, Any] = {"releases": runs[0].releases, "ranked_by": runs[0].harm}
    if has_several_plans(runs):
        data["best"] = best_plan(runs)
        data["best_by_severity"] = {each[0].severity: best_plan(each) for each in by_model(runs)}
    described = [_run_data(run) for run in runs]
    return data | (described[0] if len(runs) == 1 else {"runs": described})


def how_often(risk: Risk, is_yearly: bool) -> dict[str, float | None]:
    """A return period is the mean time between events. There is none for what never happens."""
    any_car, large = release_frequency(risk), release_frequency(risk, LARGE_SPILL_CARS)
    return {
        "probability_of_five_or_more": -math.expm1(-large),
        "return_period_years": 1 / any_car if is_yearly and any_car else None,
        "five_or_more_return_period_years": 1 / large if is_yearly and large else None,
    }


def basis_of(shipment: Shipment, release_model: str) -> dict[str, Any]:
    return {
        "per_year": shipment.trains_per_year is not None,
        "train_type": shipment.service,
        "train_type_inferred": shipment.train_type is None,
        "release_model": release_model,
    }


def _run_data(run: Run) -> dict[str, Any]:
    found = run.risk

    def part(risk: Risk) -> dict[str, Any]:
        return asdict(risk) | how_often(risk, run.is_yearly)

    return {
        "name": run.plan,
        "severity": run.severity,
        "rank": run.rank,
        **basis_of(run.shipment, found.release_model),
        "mainline": part(found.mainline),
        "yards": {"modelled": run.shipment.yards is not None}
        | part(found.yards)
        | {name: part(each) for name, each in found.yard_activities.items()},
        "total": part(found.total),
        "expected_people_affected": found.expected_people_affected,
        "expected_people_exposed": run.total if run.harm == "people_exposed" else None,
        "fn_curve": found.people
        and {"people": found.people.level, "frequency": found.people.frequency},
        "position_probability": found.position_probability,
        "causes": lambda: Table.of_rows("Causes", cause_rows(run)),
        "segments": lambda: segment_table(run),
        "inputs": lambda: inputs_of(run.shipment, found.release_model),
    }


def cause_rows(run: Run) -> list[dict[str, Any]]:
    return [
        {
            "cause": cause,
            **{f"expected_{name}": amount for name, amount in amounts.items()},
            "share_of_derailments": amounts["derailments"]
            / (run.risk.total.expected_derailments or 1),
            "share_of_risk": amounts[run.harm] / (run.total or 1),
        }
        for cause, amounts in run.causes.items()
    ]


def inputs_of(shipment: Shipment, release_model: str) -> dict[str, Any]:
    """A shipment that runs to the same result. Its route is a table, and so goes out row by row."""
    dumped = shipment.resolved().model_dump(mode="json", exclude={"tables", "route"})
    dumped["release"]["model"] = release_model
    route = {key: [getattr(each, key) for each in shipment.route] for key in Segment.model_fields}
    return dumped | {
        "route": Table("Route", route),
        "tables": shipment.tables.model_dump(mode="json", exclude_unset=True),
    }
