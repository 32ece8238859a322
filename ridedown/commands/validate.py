"""`ridedown validate`: the evidence, sorted by what it is worth."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from kinematics import RideDown
from kinematics.units import FT_LB, GALLONS
from kinematics.words import counted, joined, one_in, percent
from ridedown.commands import assumptions
from ridedown.commands.request import Request
from ridedown.output.answer import (
    BAGHERI_2011,
    KAWPRASERT_2010,
    LIU_2014,
    REPORT,
    Answer,
    Figure,
    Table,
    Tile,
)
from ridedown.output.columns import (
    DISTANCE,
    ENERGY,
    GRADE,
    SPEED,
    STOP_TIME,
    US,
    Column,
    Units,
    by_input_key,
)
from ridedown.output.plotting import BLACK, BLUE, ORANGE, Axes, axes, legend, whole_numbers
from ridedown.views.batches import comparison_figures
from validation_cases import Case, spills
from validation_cases.accident_tables import ROW_TOLERANCES, TABLE_NAMES, TableRow, load_table
from validation_cases.checker import Check, Kind, Tally, tally
from validation_cases.investigated import CAUTION, Coverage, Errors, Investigated, mean_errors
from validation_cases.reported import ReplayErrors
from validation_cases.ride_down import score
from validation_cases.spills import Spill
from validation_cases.suite import Evidence, gather


class KindWords(NamedTuple):
    title: str
    meaning: str


KINDS: dict[Kind, KindWords] = {
    "independent": KindWords(
        "Independent observations",
        "Real events fall within our limits",
    ),
    "published": KindWords(
        "Published values reproduced",
        "It computes what its sources did",
    ),
    "fit": KindWords("Fits", "Only that the tuning holds"),
}
SETS = {"table-33": "70 unit trains", "table-34": "19 tank trains"}
ASSUMPTIONS = (
    "Every tolerance and threshold is our own choice. A check of several values shows the worst.",
    "The investigated accidents are rebuilt from their totals, on level track, with the default "
    "delay and blockage force. The facts of those accidents and of the spills are "
    "model-transcribed from the sources named.",
)

ACCIDENT = Column("name", "Accident")
RIDE_DOWN = Column("cars_past_pod", "Replay")
RANGE = Column("cars_derailed_interval", "Its range")
STATISTICAL = Column("tg_cars", "Statistical model")
PUBLISHED = Column("report_cars", "Published model")
PUBLISHED_ENERGY = Column("report_energy_ft_lb", "Published energy", FT_LB)
RELEASED = Column("gallons", "Release", GALLONS)
BY_ENERGY = Column("energy_chance", "Energy model")
BY_CONSTANT = Column("constant_chance", "Constant model")


def answer(request: Request) -> Answer:
    evidence, units = gather(), request.units
    checks, accidents = evidence.checks, evidence.investigated
    tallies, errors = tally(checks), mean_errors(accidents)
    missed = [check for check in checks if check.status == "miss"]
    sets = {name: [_accident_row(row, units) for row in load_table(name)] for name in TABLE_NAMES}
    replays, scores = _replays_table(evidence.replays), _unit_train_scores()
    return Answer(
        title="Validation",
        headline=_headline(tallies, len(accidents), errors, evidence.ordinary),
        data={
            "passed": not missed,
            "kinds": [asdict(count) for count in tallies],
            "investigated": {
                "accidents": [
                    by_input_key(vars(accident)) | {"note": request.words(accident.note)}
                    for accident in accidents
                ],
                "mean_absolute_error": errors.ride_down,
                "tg_mean_absolute_error": errors.tg,
                "tg_unit_mean_absolute_error": errors.tg_unit,
                "caution": CAUTION,
            },
            "range_coverage": [asdict(covered) for covered in evidence.ranges],
            "ordinary_reports": asdict(evidence.ordinary),
            "spills": [by_input_key(vars(spill)) for spill in evidence.spills],
            "checks": [_check_data(check, units) for check in checks],
            "cases": replays,
            "table_33_scores": scores,
            **{name.replace("-", "_"): rows for name, rows in sets.items()},
        },
        tiles=[
            Tile(
                f"{errors.ride_down:.1f}",
                "vehicles: mean error",
                f"on {len(accidents)} pile-ups not tuned to",
            ),
            Tile(
                f"{evidence.ordinary.replay:.1f}",
                "on ordinary derailments",
                f"against {evidence.ordinary.always_the_median:.1f} for a fixed guess",
            ),
            Tile(
                str(len(missed)),
                "check misses" if len(missed) == 1 else "checks miss",
                "of those with a tolerance",
            ),
        ],
        tables=[
            _kinds_table(tallies),
            _checks_table("Checks that miss", missed, units),
            _investigated_table(accidents, errors),
            _coverage_table(evidence.ranges, evidence.ordinary),
            *_spill_tables(evidence.spills),
            *_check_tables(checks, units),
            replays,
            scores,
            *_set_tables(sets),
            _notes_table(evidence, units),
        ],
        figures=[
            Figure(
                "investigated",
                f"The replay was tuned to none of these, but its range is partly a fit. {CAUTION}",
                partial(plot_investigated, accidents),
            ),
            *comparison_figures(
                sets["table-33"], units, ", for the unit trains that the default delay was tuned on"
            ),
        ],
        assumptions=[*ASSUMPTIONS, request.words(spills.METHOD), *assumptions.RIDE_DOWN],
        sources=[REPORT, LIU_2014, BAGHERI_2011, KAWPRASERT_2010],
        exit_code=1 if missed else 0,
    )


def _headline(
    tallies: Sequence[Tally], accidents: int, errors: Errors, ordinary: ReplayErrors
) -> str:
    checks, missed = sum(count.checks for count in tallies), sum(count.missed for count in tallies)
    independent = next(count.checks for count in tallies if count.kind == "independent")
    verdict = f"All {checks} checks pass, {independent} of them against independent observations."
    if missed:
        verdict = f"{counted(missed, 'check misses', 'checks miss')}, of {checks}."
    return (
        f"{verdict} On {accidents} investigated pile-ups that it was not tuned to, a replay is out "
        f"by {errors.ride_down:.1f} vehicles on average, and the usual statistical model by "
        f"{errors.tg:.1f}. On ordinary derailments it is out by {ordinary.replay:.1f}, where "
        f"always guessing {ordinary.median_count:g} is out by {ordinary.always_the_median:.1f}."
    )


def _kinds_table(tallies: Sequence[Tally]) -> Table:
    return Table(
        "The kinds of evidence",
        {
            "kind": [KINDS[count.kind].title for count in tallies],
            "checks": [count.checks for count in tallies],
            "passed": [count.passed for count in tallies],
            Column("meaning", "What a pass shows"): [
                KINDS[count.kind].meaning for count in tallies
            ],
        },
        "kinds",
        key_columns=("kind", "checks", "passed"),
        note=f"The limits are our own. Another {sum(count.shown for count in tallies)} comparisons "
        "have no limit; the full report shows each gap, with a note.",
    )


def _label(check: Check, units: Units) -> str:
    what = check.what.words(units.si)
    return units.label(check.measure, what) if check.measure else what


def _check_data(check: Check, units: Units) -> dict[str, Any]:
    """JSON keeps a check's values in the unit of its source, and `what` names that unit."""
    data = {key: value for key, value in vars(check).items() if key != "measure"}
    what = check.what.words(units.si)
    if check.measure:
        what = US.label(check.measure, what)
    return data | {"what": what, "note": check.note.words(units.si)}


def _check_tables(checks: Sequence[Check], units: Units) -> list[Table]:
    """Each kind for the page, and each group as a file."""
    tables = []
    for kind, words in KINDS.items():
        of_kind = [check for check in checks if check.kind == kind]
        tables.append(_checks_table(words.title, of_kind, units, reach="report"))
    for group in dict.fromkeys(check.group for check in checks):
        members = [check for check in checks if check.group == group]
        rows = [_check_row(check, units) | {"kind": check.kind} for check in members]
        tables.append(Table.of_rows(group, rows, file=f"checks-{group}", reach="file"))
    return tables


def _checks_table(title: str, checks: Sequence[Check], units: Units, **options: Any) -> Table:
    return Table.of_rows(
        title,
        [_check_row(check, units) for check in checks],
        key_columns=("check", "expected", "computed", "result"),
        marked=[check.status != "pass" for check in checks],
        **options,
    )


def _check_row(check: Check, units: Units) -> dict[str, str]:
    scale = units.shown(check.measure, check.measure.shown(si=False).size) if check.measure else 1
    source = check.source
    if check.basis == "misprint corrected":
        source += " (misprint corrected)"
    return {
        "check": _label(check, units),
        "source": source,
        "expected": f"{scale * check.expected[check.worst]:.5g}",
        "computed": f"{scale * check.computed[check.worst]:.4g}",
        Column("tolerance", "Our limit"): check.tolerance,
        "result": check.status,
    }


def _notes_table(evidence: Evidence, units: Units) -> Table:
    notes = [
        (accident.name, f"From {accident.source}. {accident.note.words(units.si)}".strip())
        for accident in evidence.investigated
    ] + [(_label(check, units), check.note.words(units.si)) for check in evidence.checks]
    rows = [{"check": check, "note": note} for check, note in notes if note]
    return Table.of_rows("Notes", rows, file="notes", reach="report")


def _investigated_table(accidents: Sequence[Investigated], errors: Errors) -> Table:
    columns = (ACCIDENT, SPEED, "observed", RIDE_DOWN, RANGE, STATISTICAL)
    return Table(
        "Vehicles derailed in accidents that the replay was not tuned to",
        {column: [getattr(accident, column) for accident in accidents] for column in columns},
        "investigated",
        key_columns=(ACCIDENT, "observed", RIDE_DOWN, STATISTICAL),
        note=f"The mean errors are {errors.ride_down:.1f} and {errors.tg:.1f} vehicles. The second "
        f"is {errors.tg_unit:.1f} if every train is taken for a loaded unit train. {CAUTION}",
    )


def _coverage_table(ranges: Sequence[Coverage], ordinary: ReplayErrors) -> Table:
    rows = [
        {
            "accidents": f"{covered.count} {covered.accidents}",
            Column("held", "In the range"): covered.held,
            Column("median_width", "Median width in vehicles"): covered.median_width,
            "kind": "fit" if covered.is_fit else "independent",
        }
        for covered in ranges
    ]
    return Table.of_rows(
        "How often the replay's range holds the real count",
        rows,
        file="range-coverage",
        note=f"The range is for pile-ups. Of {ordinary.reports:,} ordinary derailments reported to "
        f"FRA, it holds {percent(ordinary.in_range)}; that is a stored result, as is their error.",
    )


def plot_investigated(accidents: Sequence[Investigated]) -> Axes:
    ax = axes(None, "Vehicles derailed", height_in=1.3 + 0.36 * len(accidents))
    ordered = sorted(accidents, key=lambda accident: -accident.observed)
    rows, observed = np.arange(len(ordered)), [accident.observed for accident in ordered]
    ax.plot(observed, rows, "|", color=BLACK, markersize=20, mew=2.5, label="Observed", zorder=3)
    low, high = np.transpose([accident.cars_derailed_interval for accident in ordered])
    ax.hlines(rows, low, high, color=BLUE, alpha=0.25, linewidth=9, label="Replay's range")
    for column, marker, colour in ((RIDE_DOWN, "o", BLUE), (STATISTICAL, "s", ORANGE)):
        values = [getattr(accident, column) for accident in ordered]
        ax.plot(values, rows, marker, color=colour, label=column.heading)
    ax.set_yticks(rows, [accident.name.partition(",")[0] for accident in ordered])
    ax.set(xlim=(0, None), ylim=(len(rows) - 0.5, -0.5))
    ax.grid(False, axis="y")
    whole_numbers(ax.xaxis)
    return legend(ax)


def _spill_tables(spilled: Sequence[Spill]) -> list[Table]:
    counts = [
        {
            ACCIDENT: spill.name,
            "design": spill.design,
            "releasing": f"{spill.releasing} of {spill.derailed}",
            BY_ENERGY: one_in(spill.energy_chance),
            BY_CONSTANT: one_in(spill.constant_chance),
        }
        for spill in spilled
    ]
    volumes = [
        {
            ACCIDENT: spill.name,
            "cars_releasing": spill.releasing,
            RELEASED: spill.gallons,
            BY_ENERGY: one_in(spill.energy_volume_chance),
            BY_CONSTANT: one_in(spill.constant_volume_chance or 0),
        }
        for spill in spilled
        if spill.energy_volume_chance is not None
    ]
    return [
        Table.of_rows(
            "The chance that as many tank cars release as really did",
            counts,
            key_columns=(ACCIDENT, "releasing", BY_ENERGY, BY_CONSTANT),
            note=f"Our own threshold for the energy model is {one_in(spills.LEAST_CHANCE)}. Only "
            f"{joined(spill.name for spill in spilled if spill.fitted)} is among the records that "
            "it was fitted to, and counts as a fit. The constant model is the published method.",
        ),
        Table.of_rows(
            "The chance that those cars lose as much as they did",
            volumes,
            reach="report",
            key_columns=(ACCIDENT, RELEASED, BY_ENERGY, BY_CONSTANT),
        ),
        Table.of_rows(
            "Spills", [by_input_key(vars(spill)) for spill in spilled], file="spills", reach="file"
        ),
    ]


def _replays_table(runs: Sequence[tuple[Case, RideDown]]) -> Table:
    rows = [
        {
            ACCIDENT: case.scenario.name,
            SPEED: case.scenario.speed_mph,
            RIDE_DOWN: run.cars_past_pod,
            PUBLISHED: case.report["cars_past_pod"],
            "observed": case.observed["cars_derailed"],
            ENERGY: run.energy_ft_lb,
            PUBLISHED_ENERGY: case.report["energy_ft_lb"],
        }
        for case, run in runs
    ]
    return Table.of_rows(
        "Vehicles derailed in the accidents that the published model was tuned to",
        rows,
        reach="report",
        key_columns=(ACCIDENT, RIDE_DOWN, PUBLISHED, "observed"),
    )


def _unit_train_scores() -> Table:
    rows = load_table("table-33")
    matching, errors = zip(score([row.as_printed() for row in rows]), score(rows), strict=True)
    return Table(
        f"The {SETS['table-33']} that the default delay was tuned on",
        {
            "inputs": ["as printed", "corrected"],
            Column("matching_report", "Within 1 car of the published model"): matching,
            Column("mean_absolute_error", "Mean error in vehicles"): errors,
        },
        reach="report",
        note=f"We corrected the inputs of {sum(bool(row.corrected) for row in rows)} accidents "
        "(FRA report, Table 33). The error is against the observed counts.",
    )


def _accident_row(row: TableRow, units: Units) -> dict[str, Any]:
    scenario, run = row.scenario, row.run
    return {
        "date": row.train.date,
        ACCIDENT: row.train.name,
        SPEED: scenario.speed_mph,
        GRADE: scenario.grade_percent,
        "residual_length": scenario.residual_length,
        "observed": row.observed,
        RIDE_DOWN: float(run.cars_past_pod),
        "cars_derailed": int(run.cars_derailed),
        ENERGY: float(run.energy_ft_lb),
        STOP_TIME: float(run.stop_time_s),
        DISTANCE: float(run.distance_ft),
        "outcome": "all_derailed" if run.all_derailed else "stopped",
        PUBLISHED: row.report_cars,
        "matches_report": row.matches_report,
        "printed": by_input_key(row.printed),
        "corrected": by_input_key(row.corrected),
        "correction_reason": row.correction_reason.words(units.si),
    }


def _set_tables(sets: Mapping[str, list[dict[str, Any]]]) -> list[Table]:
    shown = (ACCIDENT, "date", RIDE_DOWN, PUBLISHED, "observed")
    unmatched = [
        {column: row[column] for column in shown} | {"among": SETS[name]}
        for name, rows in sets.items()
        for row in rows
        if not row["matches_report"]
    ]
    limits = joined(f"{ROW_TOLERANCES[name]:g} car among the {SETS[name]}" for name in sets)
    tables = [
        Table.of_rows(
            "Accidents where we differ from the published model",
            unmatched,
            reach="report",
            key_columns=(ACCIDENT, RIDE_DOWN, PUBLISHED, "observed"),
            note=f"Our own limits are {limits}.",
        )
    ]
    for name, rows in sets.items():
        flat = [column for column in rows[0] if column not in ("printed", "corrected")]
        columns = {column: [row[column] for row in rows] for column in flat}
        tables.append(Table(SETS[name], columns, name, "file"))
    return tables
