"""Assessed plans for programs: as JSON, as CSV files and as GeoJSON."""

import math
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from kinematics.units import FT, GALLONS, MILES, PER_MILE, PERCENT, SQ_MI, YEARS
from ridedown.output.answer import Table
from ridedown.output.columns import LENGTH, SPEED, Column, Units
from ridedown.views.routes import geojson_text, route_columns, with_gaps
from ridedown.views.shipments import amount_column, basis_of, expected_amounts, inputs_of
from risk_chain.decisions.harm import LARGE_SPILL_CARS, release_frequency
from risk_chain.decisions.plans import Comparison, Detour, Plan, Run
from risk_chain.results import Exceedance, GivenARelease, Risk

if TYPE_CHECKING:
    from risk_chain.geography.paths import FoundPath

RELEASED = amount_column("gallons")
RETURN_PERIOD = Column("return_period_years", "Return period", YEARS)
LARGE_RETURN_PERIOD = Column("five_or_more_return_period_years", "Return period", YEARS)
_PEOPLE = ("residents", "deaths", "injuries")
_SEGMENT_COLUMNS = {
    str(column): column
    for column in (
        LENGTH,
        Column("grade_under_train_percent", "Grade", PERCENT),
        Column("expected_zone_sq_mi", "Zone", SQ_MI),
    )
}


def per_mile(key: str) -> Column:
    column = amount_column(key)
    return Column(f"{key}_per_mile", column.heading, *column.measures, PER_MILE)


def every_run(comparison: Comparison) -> list[tuple[Plan, Run]]:
    return [(plan, run) for plan in comparison.plans for run in plan.runs]


def data_of(comparison: Comparison, units: Units) -> dict[str, Any]:
    data: dict[str, Any] = {"releases": comparison.runs[0].releases, "ranked_by": comparison.harm}
    if len(comparison.runs) > len(comparison.rankings):
        data["best"] = comparison.best
        data["best_by_severity"] = {r.severity: r.best for r in comparison.rankings}
        data["too_close_to_call"] = comparison.too_close_to_call
    if any(run.shipment.plan for run in comparison.runs):
        data["plans"] = [_plan_data(plan, comparison.rank_of(plan)) for plan in comparison.plans]
    if comparison.detours:
        data["shortest_paths"] = list(map(_detour_data, comparison.detours))
    runs = [
        _run_data(plan, run, comparison.rank_of(plan), units) for plan, run in every_run(comparison)
    ]
    return data | (runs[0] if len(runs) == 1 else {"runs": runs})


def _frequencies(spills: float, large_spills: float, is_yearly: bool) -> dict[str, float | None]:
    """A return period is the mean time between events. There is none for what never happens."""
    return {
        "probability_of_five_or_more": -math.expm1(-large_spills),
        RETURN_PERIOD: 1 / spills if is_yearly and spills else None,
        LARGE_RETURN_PERIOD: 1 / large_spills if is_yearly and large_spills else None,
    }


def _frequencies_of(plan: Plan, part: str = "total") -> dict[str, float | None]:
    return _frequencies(plan.spills(1, part), plan.spills(LARGE_SPILL_CARS, part), plan.is_yearly)


def _spill_data(spill: GivenARelease | None) -> dict[str, Any] | None:
    if spill is None:
        return None
    return {
        Column("median_gallons", "Typical spill", GALLONS): spill.median_gallons,
        Column("one_in_ten_gallons", "One spill in ten", GALLONS): spill.one_in_ten_gallons,
        "probability_of_fire": spill.probability_of_fire,
        Column("burn_distance_ft", "Burn distance", FT): spill.burn_distance_ft,
    }


def _fn_curve(curve: Exceedance | None) -> dict[str, Any] | None:
    return {"people": curve.level, "frequency": curve.frequency} if curve else None


def _plan_data(plan: Plan, rank: int) -> dict[str, Any]:
    return {
        "name": plan.name,
        "severity": plan.severity,
        "rank": rank,
        "shipments": [run.name for run in plan.runs],
        **{f"expected_{people}": plan.people(people) for people in _PEOPLE},
        "expected_casualties": plan.expected("casualties"),
        amount_column("expected_gallons"): plan.expected("gallons"),
        "probability_of_release": plan.probability_of_release,
        **_frequencies_of(plan),
        "given_a_release": _spill_data(plan.given_a_release),
        "fn_curve": _fn_curve(plan.curve("residents")),
    }


def _detour_data(detour: Detour) -> dict[str, Any]:
    """The shortest path, and what the chosen one adds to it and takes from it."""
    return {
        "plan": detour.plan.name,
        "severity": detour.plan.severity,
        LENGTH: detour.shortest.miles,
        "expected_residents": detour.shortest.people("residents"),
        "probability_of_release": detour.shortest.probability_of_release,
        Column("extra_miles", "Extra", MILES): detour.extra_miles,
        "share_removed": detour.share_removed,
    }


def _run_data(plan: Plan, run: Run, rank: int, units: Units) -> dict[str, Any]:
    found, shipment = run.risk, run.shipment

    def part(risk: Risk) -> dict[str, Any]:
        amounts: dict[str, Any] = {amount_column(key): value for key, value in vars(risk).items()}
        large_spills = release_frequency(risk, LARGE_SPILL_CARS)
        return amounts | _frequencies(release_frequency(risk), large_spills, plan.is_yearly)

    is_exposed = "people_exposed" in run.harms
    return {
        "name": run.name,
        "plan": plan.name,
        "severity": run.severity,
        "rank": rank,
        **basis_of(shipment, found.release_model),
        "mainline": part(found.mainline),
        "yards": {"modelled": shipment.yards is not None}
        | part(found.yards)
        | {name: part(activity) for name, activity in found.yard_activities.items()},
        "total": part(found.total),
        **{f"expected_{people}": getattr(found, f"expected_{people}") for people in _PEOPLE},
        "expected_people_affected": found.expected_people_affected,
        "expected_people_exposed": run.total("people_exposed") if is_exposed else None,
        "given_a_release": _spill_data(found.given_a_release),
        "guidebook": [
            {"commodity": commodity.name, "source": commodity.source}
            | {
                Column.of_input(key): getattr(commodity, key)
                for key in ("isolate_ft", "downwind_ft", "downwind_night_ft", "fire_ft")
            }
            for commodity in shipment.commodities
        ],
        "path": shipment.found_path and _path_data(shipment.found_path),
        # Without a population the two curves are alike: empty, or absent.
        "fn_curve": _fn_curve(found.residents or found.people),
        "position_probability": found.position_probability,
        "causes": partial(_cause_table, run),
        "segments": partial(_segment_table, run, units),
        "inputs": partial(inputs_of, shipment, found.release_model),
    }


def _path_data(path: "FoundPath") -> dict[str, Any]:
    return {
        "choose": path.choose,
        LENGTH: path.miles,
        Column("out_of_service_miles", "Out of service", MILES): path.out_of_service_miles,
        "residents_nearby": path.residents_nearby,
    }


def _cause_table(run: Run) -> Table:
    derailments, harm = run.risk.total.expected_derailments, run.total()
    rows = [
        {
            "cause": cause,
            **{amount_column(f"expected_{name}"): amount for name, amount in amounts.items()},
            "share_of_derailments": amounts["derailments"] / (derailments or 1),
            "share_of_risk": amounts[run.harms[0]] / (harm or 1),
        }
        for cause, amounts in run.causes.items()
    ]
    return Table.of_rows("Causes", rows)


def _segment_table(run: Run, units: Units) -> Table:
    segments, columns = run.risk.segments, route_columns(run.shipment.route, units)
    for key, values in vars(segments).items():
        if values is not None:
            columns[_SEGMENT_COLUMNS.get(key) or amount_column(key)] = values
    # An assumed speed would read back as that of every derailment, and double the releases.
    has_speed = run.shipment.route.gives("speed_mph")
    columns[SPEED] = with_gaps(np.where(has_speed, segments.speed_mph, np.nan))
    columns |= {f"expected_{harm}": run.by_segment(harm) for harm in run.harms}
    for name in ("gallons", "casualties", "people_affected", *run.harms):
        if f"expected_{name}" in columns:
            columns[per_mile(name)] = columns[f"expected_{name}"] / segments.miles
    riskiest_first = np.argsort(-columns[per_mile(run.harms[0])], kind="stable")
    return Table("Segments", columns | {"rank": np.argsort(riskiest_first) + 1})


def _whose(plan: Plan, run: Run) -> dict[str, str]:
    names = {"plan": plan.name, "severity": run.severity}
    return names | {"shipment": run.name} if run.shipment.plan else names


def geojson_of(plan: Plan, run: Run, units: Units) -> str:
    route = run.shipment.route
    whose = {key: [name] * len(route) for key, name in _whose(plan, run).items()}
    return geojson_text(route, {**_segment_table(run, units).columns, **whose}, units)


def tables_of(comparison: Comparison, units: Units) -> list[Table]:
    """The ranking and the curves are of whole plans. The others have rows for each shipment."""
    runs = [(_whose(plan, run), run) for plan, run in every_run(comparison)]
    plans = [({"plan": plan.name, "severity": plan.severity}, plan) for plan in comparison.plans]
    by_file = {
        "segments": [(whose, _segment_table(run, units)) for whose, run in runs],
        "causes": [(whose, _cause_table(run)) for whose, run in runs],
        "positions": [(whose, _position_table(run)) for whose, run in runs],
    }
    for file, curve, level in (
        ("cars-releasing", "cars_releasing", "cars"),
        ("gallons", "gallons", RELEASED),
        ("fn-curve", "residents", "people"),
    ):
        by_file[file] = [(whose, _curve_table(level, plan.curve(curve))) for whose, plan in plans]
    parts = [whose | row for whose, run in runs for row in _part_rows(run)]
    ranked = [
        _ranked_row(plan, ranking.ranks[plan.name])
        for ranking in comparison.rankings
        for plan in ranking.in_order
        if len(comparison.runs) > len(comparison.rankings)
    ]
    tables = [
        Table.of_rows("risk", parts, file="risk"),
        Table.of_rows("ranking", ranked, file="ranking"),
        *(_stacked(file, tables) for file, tables in by_file.items()),
    ]
    return [table for table in tables if len(table)]


def _stacked(file: str, tables: list[tuple[dict[str, str], Table]]) -> Table:
    """Each table under the last, with the names that say whose it is."""
    keys = dict.fromkeys(key for whose, _ in tables for key in whose)
    keys |= dict.fromkeys(key for _, table in tables for key in table.columns)
    columns: dict[str, list[Any]] = {key: [] for key in keys}
    for whose, table in tables:
        for key, values in columns.items():
            given = table.columns.get(key, [whose.get(key)] * len(table))
            values += given.tolist() if isinstance(given, np.ndarray) else given
    return Table(file, columns, file=file, reach="file")


def _position_table(run: Run) -> Table:
    chances = run.risk.position_probability
    return Table("Positions", {"position": range(1, len(chances) + 1), "derails": chances})


def _curve_table(level: str, curve: Exceedance | None) -> Table:
    columns = {level: curve.level, "derailments_at_or_above": curve.frequency} if curve else {}
    return Table("Curve", columns)


def _part_rows(run: Run) -> list[dict[str, Any]]:
    parts = ("mainline", "yards", "total") if run.shipment.yards else ("mainline",)
    return [
        {"part": part}
        | {"chance_of_release": (risk := getattr(run.risk, part)).probability_of_release}
        | expected_amounts(risk)
        | _frequencies_and_people(Plan(run.name, [run]), part)
        for part in parts
    ]


def _ranked_row(plan: Plan, rank: int) -> dict[str, Any]:
    has_yards = any(run.shipment.yards for run in plan.runs)
    return {
        "severity": plan.severity,
        "rank": rank,
        "plan": plan.name,
        "mainline_casualties": plan.expected("casualties", "mainline"),
        "yard_casualties": plan.expected("casualties", "yards") if has_yards else None,
        "total_casualties": plan.expected("casualties"),
        RELEASED: plan.expected("gallons"),
        "chance_of_release": plan.probability_of_release,
    } | _frequencies_and_people(plan, "total")


def _frequencies_and_people(plan: Plan, part: str) -> dict[str, float | None]:
    """Only those that are known. A yard has no people."""
    people = {name: plan.people(name) for name in _PEOPLE}
    for harm in plan.runs[0].harms[1:]:
        people[harm] = sum(run.total(harm) for run in plan.runs)
    figures = _frequencies_of(plan, part) | ({} if part == "yards" else people)
    return {key: value for key, value in figures.items() if value is not None}
