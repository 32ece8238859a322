"""The real accidents, row by row."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

from kinematics import RideDown
from ridedown.output.answer import Table
from ridedown.output.words import joined, one_in
from validation_cases import Case
from validation_cases.accident_tables import ROW_TOLERANCES, TableRow, load_table
from validation_cases.investigated import CAUTION, Investigated, mean_errors
from validation_cases.ride_down import score
from validation_cases.spills import LEAST_CHANCE, Spill
from validation_cases.suite import Evidence

_SETS = {"table-33": "70 unit trains", "table-34": "19 tank trains"}
_OF_SCENARIO = ("speed_mph", "grade_percent", "residual_length")
_OF_RUN = ("cars_past_pod", "cars_derailed", "energy_ft_lb", "stop_time_s", "distance_ft")
_HEADINGS = {
    "name": "Accident",
    "cars_past_pod": "Ride-down",
    "tg_cars": "Statistical (tg)",
    "report_cars": "Published model",
    "report_energy_ft_lb": "Published energy",
    "energy_chance": "Energy model",
    "constant_chance": "Constant model",
}


def investigated(accidents: list[Investigated]) -> Table:
    counts, errors = ("observed", "cars_past_pod", "tg_cars"), mean_errors(accidents)
    return Table(
        "Vehicles derailed in accidents that nothing was tuned to",
        {key: [getattr(each, key) for each in accidents] for key in ("name", "speed_mph", *counts)},
        "investigated",
        headings=_HEADINGS,
        key_columns=("name", *counts),
        note=f"The mean errors are {errors.ride_down:.1f} and {errors.tg:.1f} vehicles. The second "
        f"is {errors.tg_unit:.1f} if every train is taken for a loaded unit train. {CAUTION}",
    )


def spills(spilled: Sequence[Spill]) -> list[Table]:
    counts = [
        {
            "name": each.name,
            "design": each.design,
            "releasing": f"{each.releasing} of {each.derailed}",
            "energy_chance": one_in(each.energy_chance),
            "constant_chance": one_in(each.constant_chance),
        }
        for each in spilled
    ]
    volumes = [
        {
            "name": each.name,
            "cars_releasing": each.releasing,
            "gallons": each.gallons,
            "energy_chance": one_in(each.energy_volume_chance),
            "constant_chance": one_in(each.constant_volume_chance or 0),
        }
        for each in spilled
        if each.energy_volume_chance is not None
    ]
    return [
        Table.of_rows(
            "The chance that as many tank cars release as really did",
            counts,
            headings=_HEADINGS,
            key_columns=("name", "releasing", "energy_chance", "constant_chance"),
            note=f"Our own threshold for the energy model is {one_in(LEAST_CHANCE)}. Only "
            f"{joined(each.name for each in spilled if each.fitted)} is among the records that it "
            "was fitted to, and counts as a fit. The constant model is the published method.",
        ),
        Table.of_rows(
            "The chance that those cars lose as much as they did",
            volumes,
            headings=_HEADINGS,
            key_columns=("name", "gallons", "energy_chance", "constant_chance"),
        ),
        Table.of_rows("Spills", [asdict(each) for each in spilled], file="spills", reach="file"),
    ]


def replays(runs: Sequence[tuple[Case, RideDown]]) -> Table:
    rows = [
        {
            "name": case.scenario.name,
            "speed_mph": case.scenario.speed_mph,
            "cars_past_pod": run.cars_past_pod,
            "report_cars": case.report["cars_past_pod"],
            "observed": case.observed["cars_derailed"],
            "energy_ft_lb": run.energy_ft_lb,
            "report_energy_ft_lb": case.report["energy_ft_lb"],
        }
        for case, run in runs
    ]
    return Table.of_rows(
        "Vehicles derailed in the accidents that the published model was tuned to",
        rows,
        reach="report",
        headings=_HEADINGS,
        key_columns=("name", "cars_past_pod", "report_cars", "observed"),
    )


def unit_train_scores() -> Table:
    rows = load_table("table-33")
    scores = {"as printed": score([row.as_printed() for row in rows]), "corrected": score(rows)}
    return Table.of_rows(
        f"The {_SETS['table-33']} that the default delay was tuned on",
        [
            {"inputs": inputs, "matching_report": matching, "mean_absolute_error": error}
            for inputs, (matching, error) in scores.items()
        ],
        headings={
            "matching_report": "Within 1 car of the published model",
            "mean_absolute_error": "Mean error in vehicles",
        },
        note=f"We corrected the inputs of {sum(bool(row.corrected) for row in rows)} accidents "
        "(FRA report, Table 33). The error is against the observed counts.",
    )


def accident_row(row: TableRow) -> dict[str, Any]:
    return {
        "date": row.train.date,
        "name": row.train.name,
        **{key: getattr(row.scenario, key) for key in _OF_SCENARIO},
        "observed": row.observed,
        **{key: getattr(row.run, key).item() for key in _OF_RUN},
        "outcome": "all_derailed" if row.run.all_derailed else "stopped",
        "report_cars": row.report_cars,
        "matches_report": row.matches_report,
        "printed": row.printed,
        "corrected": row.corrected,
        "correction_reason": row.correction_reason,
    }


def accident_sets(rows: Mapping[str, list[dict[str, Any]]]) -> list[Table]:
    shown = ("name", "date", "cars_past_pod", "report_cars", "observed")
    unmatched = [
        {key: row[key] for key in shown} | {"among": _SETS[name]}
        for name in rows
        for row in rows[name]
        if not row["matches_report"]
    ]
    limits = joined(f"{ROW_TOLERANCES[name]:g} car among the {_SETS[name]}" for name in rows)
    return [
        Table.of_rows(
            "Accidents where we differ from the published model",
            unmatched,
            reach="report",
            headings=_HEADINGS,
            key_columns=("name", "cars_past_pod", "report_cars", "observed"),
            note=f"Our own limits are {limits}.",
        ),
        *(
            Table.of_rows(_SETS[name], list(map(_flat, each)), file=name, reach="file")
            for name, each in rows.items()
        ),
    ]


def _flat(row: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in row.items() if not isinstance(value, dict)}


def notes(evidence: Evidence) -> Table:
    rows = [
        {"check": each.name, "note": f"From {each.source}. {each.note}".strip()}
        for each in evidence.investigated
    ] + [{"check": each.what, "note": each.note} for each in evidence.checks if each.note]
    return Table.of_rows("Notes", rows, file="notes", reach="report")
