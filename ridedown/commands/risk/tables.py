"""The tables that `ridedown risk` shows."""

from typing import Any

from ridedown.commands.risk.data import cause_rows
from ridedown.commands.risk.headline import how_often_in_words, in_words, trains_of
from ridedown.commands.risk.notes import CASUALTIES, basis_in_words, meaning_of, train_type_of
from ridedown.commands.risk.runs import Run, by_model, by_rank, has_several_plans
from ridedown.commands.risk.segments import stretch_table
from ridedown.output.answer import Table
from ridedown.output.units import Units, readable
from ridedown.output.words import joined
from risk_chain import Shipment
from risk_chain.decisions.harm import LARGE_SPILL_CARS
from risk_chain.results import Risk

LEADING_CAUSES = 6
_EVENTS = {"a_release": 1, "five_or_more_cars_releasing": LARGE_SPILL_CARS}


def expected_amounts(risk: Risk, prefix: str = "") -> dict[str, float]:
    """The `expected_` fields, with `prefix` in place of that word."""
    return {
        prefix + key.removeprefix("expected_"): value
        for key, value in vars(risk).items()
        if key.startswith("expected_")
    }


def tables_of(runs: list[Run], units: Units) -> list[Table]:
    """With several plans, the terminal shows only their ranking and how they differ."""
    if has_several_plans(runs):
        stretches = [stretch_table(run, units, reach="report") for run in runs]
        return [_ranking(runs, units), _basis(runs), *stretches]
    stretches = [stretch_table(run, units) for run in runs]
    return [_summary(runs, units), *stretches, *map(_leading_causes, runs), _basis(runs)]


def period_of(shipment: Shipment) -> str:
    return "for all the trains" if shipment.trains_per_year is None else "in a year"


def _note(runs: list[Run], units: Units) -> str:
    without_yards = list(dict.fromkeys(run.plan for run in runs if not run.shipment.yards))
    some = f" for {joined(without_yards, most=3)}" * any(run.shipment.yards for run in runs)
    yards = f"Yards were not modelled{some}." * bool(without_yards)
    basis = basis_in_words((run.shipment for run in runs), (run.risk.release_model for run in runs))
    return "\n".join(filter(None, (basis, yards, meaning_of(runs[0].harm, units), CASUALTIES)))


def _events(run: Run, risk: Risk) -> dict[str, str]:
    often = {key: how_often_in_words(risk, run.is_yearly, cars) for key, cars in _EVENTS.items()}
    return {key: text or "never" for key, text in often.items()}


def _summary(runs: list[Run], units: Units) -> Table:
    """One plan, set down the page: a column for each part, or for each model's total."""
    has_yards = runs[0].shipment.yards is not None
    whole = "total" if has_yards else "mainline"
    parts = ("mainline", "yards", "total") if has_yards and len(runs) == 1 else (whole,)
    columns, headings = {}, {}
    for number, (run, part) in enumerate((run, part) for run in runs for part in parts):
        risk = getattr(run.risk, part)
        amounts: dict[str, Any] = expected_amounts(risk)
        if run.harm != "casualties":
            amounts[run.harm] = None if part == "yards" else run.total
        figures = {units.name(key): text for key, text in _events(run, risk).items()} | {
            units.label(key, "Released" if key == "gallons" else None): readable(
                units.shown(key, value)
            )
            for key, value in amounts.items()
        }
        columns[f"column_{number}"] = list(figures.values())
        headings[f"column_{number}"] = part.capitalize() if len(runs) == 1 else run.severity
    return Table(
        f"Expected, {period_of(runs[0].shipment)}",
        {"figure": list(figures), **columns},
        headings=headings,
        key_columns=("figure", *(list(columns)[-1:] if len(runs) == 1 else columns)),
        note=_note(runs, units),
    )


def _ranking(runs: list[Run], units: Units) -> Table:
    harm = runs[0].harm
    rows = [
        {
            "severity": run.severity if len(by_model(runs)) > 1 else None,
            "rank": run.rank,
            "plan": run.plan,
            harm: run.total,
            "casualties": run.risk.total.expected_casualties,
            "in_yards_percent": _yard_percent(run),
            "gallons": run.risk.total.expected_gallons,
            **_events(run, run.risk.total),
        }
        for run in by_rank(runs)
    ]
    periods = {period_of(run.shipment) for run in runs}
    return Table.of_rows(
        f"Plans by expected {in_words(harm)}" + f", {min(periods)}" * (len(periods) == 1),
        rows,
        headings={"gallons": "Released", "in_yards_percent": "Casualties in yards"},
        key_columns=("severity", "rank", "plan", harm, "a_release"),
        marked=[run.rank == 1 for run in by_rank(runs)],
        note=_note(runs, units),
    )


def _yard_percent(run: Run) -> float | None:
    total = run.risk.total.expected_casualties
    return (
        100 * run.risk.yards.expected_casualties / total if run.shipment.yards and total else None
    )


def _basis(runs: list[Run]) -> Table:
    """Empty, and so not shown, unless the runs differ in more than their names."""
    rows = [
        {
            "plan": run.plan if has_several_plans(runs) else None,
            "trains": trains_of(run),
            "train_type": train_type_of(run.shipment),
            "severity_model": run.severity,
            "release_model": run.risk.release_model,
        }
        for run in runs
    ]
    differ = len({(row["trains"], row["train_type"], row["release_model"]) for row in rows}) > 1
    return Table.of_rows("What was assessed", rows if differ else [])


def _leading_causes(run: Run) -> Table:
    rows = [
        {
            "cause": row["cause"],
            "derailments_percent": 100 * row["share_of_derailments"],
            "risk_percent": 100 * row["share_of_risk"],
        }
        for row in (cause_rows(run) if run.total else ())
    ]
    if others := rows[LEADING_CAUSES:]:
        rest = {key: sum(row[key] for row in others) for key in list(others[0])[1:]}
        rows[LEADING_CAUSES:] = others if len(others) == 1 else [{"cause": "All others", **rest}]
    return Table.of_rows(
        f"What preventing each cause would remove: {run.label}",
        rows,
        headings={"risk_percent": in_words(run.harm).capitalize()},
    )
