"""`ridedown risk`: the release risk of one shipment, or of several plans side by side."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from kinematics.statistics import TIE
from kinematics.units import GALLONS, PER_MILE, PERCENT, YEARS
from kinematics.words import (
    capital,
    counted,
    joined,
    one_in,
    percent,
    readable,
    told_apart,
    trimmed,
)
from ridedown.arguments import Model, Source, listed
from ridedown.commands.request import Request
from ridedown.output.answer import Answer, Figure, Table, Tile, numbered
from ridedown.output.columns import GRADE, LENGTH, SPEED, Column, Units
from ridedown.output.plotting import MOST_IN_A_LEGEND, Axes, line_style, palette
from ridedown.output.terminal import progress_bar
from ridedown.reading.models import load_models
from ridedown.reading.shipments import load_shipments
from ridedown.views import risk_plots
from ridedown.views.risk_plots import Styles
from ridedown.views.route_map import MapLine, is_drawn, route_map
from ridedown.views.routes import AlongRoute, along_route, geojson_text, route_columns
from ridedown.views.shipments import (
    CASUALTIES,
    SOURCES,
    amount_column,
    assumptions_of,
    basis_in_words,
    basis_of,
    expected_amounts,
    harm_name,
    inputs_of,
    meaning_of,
    period_of,
    shipment_notices,
    train_type_of,
)
from risk_chain.decisions.causes import cause_assumptions
from risk_chain.decisions.harm import LARGE_SPILL_CARS, ranking_notices, release_frequency
from risk_chain.decisions.plans import Comparison, Ranking, Run, compare_plans
from risk_chain.inputs.release import Releases
from risk_chain.results import Exceedance, Risk

LEADING_CAUSES = 6
RISKIEST_STRETCHES = 10
# A stretch is called the riskiest only if it stands out from the route's mean by this factor.
STANDS_OUT = 1.2

RELEASED = amount_column("gallons")
RETURN_PERIOD = Column("return_period_years", "Return period", YEARS)
LARGE_RETURN_PERIOD = Column("five_or_more_return_period_years", "Return period", YEARS)
RISK_SHARE = Column("share_percent", "Share of the mainline risk", PERCENT)
_SEGMENT_COLUMNS = {
    str(column): column
    for column in (LENGTH, SPEED, Column("grade_under_train_percent", "Grade", PERCENT))
}
_CARS_IN = {"a_release": 1, "five_or_more_cars_releasing": LARGE_SPILL_CARS}
_OTHER_MEASURES = {
    "releases": "chance of a release",
    "large_spills": "chance of a large spill",
    "gallons": "quantity released",
    "casualties": "casualties",
}


def answer(
    request: Request,
    shipments: tuple[Source | Sequence[Source], ...],
    severity: Model | Sequence[Model],
    releases: Releases,
) -> Answer:
    loaded = [
        shipment
        for source in listed(*shipments)
        for shipment in load_shipments(source, request.settings, request.intake)
    ]
    plans = dict(zip(told_apart([shipment.name for shipment in loaded]), loaded, strict=True))
    models, units = load_models(listed(severity) or ["tg"], request.intake), request.units
    segments = len(models) * sum(len(shipment.route) for shipment in loaded)
    with progress_bar("Segments", segments) as advance:
        comparison = compare_plans(plans, models, releases, advance)
    assumptions = assumptions_of(loaded, models, units, releases) + cause_assumptions(models)
    return Answer(
        title=f"Release risk: {loaded[0].name if len(plans) == 1 else f'{len(plans)} plans'}",
        headline=_headline(comparison, units),
        data=_data(comparison, units) | {"assumptions": assumptions},
        tables=_tables(comparison, units),
        file_tables=partial(_file_tables, comparison, units),
        figures=_figures(comparison, units),
        tiles=_tiles(comparison, units),
        attachments={
            f"{numbered('route', index)}.geojson": partial(_geojson, run, units)
            for index, run in enumerate(comparison.runs)
            if is_drawn(run.shipment)
        },
        inputs=[(shipment, shipment.resolved) for shipment in loaded],
        options={
            "severity": ", ".join(models) if listed(severity) else "tg (default)",
            "releases": releases,
        },
        notices=ranking_notices(plans, comparison.harm)
        + comparison.overlap_notices()
        + shipment_notices(plans, models, releases),
        assumptions=assumptions,
        sources=SOURCES,
    )


def _label(comparison: Comparison, run: Run) -> str:
    """What tells a run from the others."""
    if not comparison.has_rivals:
        return run.severity
    return f"{run.name}, {run.severity}" if len(comparison.rankings) > 1 else run.name


# The answer in words


def _headline(comparison: Comparison, units: Units) -> str:
    runs, (first, *others) = comparison.runs, comparison.rankings
    if not comparison.has_rivals:
        hot_spot = [] if others else _hot_spot(runs[0], units)
        return " ".join([*(_outlook(run, units) for run in runs), *hot_spot])
    if comparison.models_agree:
        sentences = [_verdict(first), *_dissent(first)]
        if others:
            names = joined(ranking.severity for ranking in others)
            sentences.append(f"The same choice follows under {names}.")
    else:
        sentences = ["The severity models disagree.", *map(_verdict, comparison.rankings)]
    if comparison.harm == "casualties":
        sentences.append("Casualties are for crude oil fires among a fixed population.")
    return " ".join(sentences)


def _outlook(run: Run, units: Units) -> str:
    total = run.risk.total
    if not release_frequency(total):
        return f"Under {run.severity}, nothing can be released."
    any_car, large = (_how_often(total, run.is_yearly, cars) for cars in _CARS_IN.values())
    amounts = (
        f"{units.amount(GALLONS, total.expected_gallons)} released and "
        f"{readable(run.total)} {harm_name(run.harm)}"
    )
    if run.is_yearly:
        spill = f", and five or more tank cars releasing {large}" if large else ""
        return (
            f"Under {run.severity}, expect a release {any_car}{spill}. "
            f"That averages {amounts} a year."
        )
    spill = f", and that of five or more tank cars releasing is {large}" if large else ""
    return (
        f"Under {run.severity}, the chance of a release from {_trains(run)} is {any_car}{spill}. "
        f"On average, that is {amounts}."
    )


def _trains(run: Run) -> str:
    trains = "one train" if run.shipment.trains == 1 else f"{trimmed(run.shipment.trains)} trains"
    return f"{trains} a year" if run.is_yearly else trains


def _how_often(risk: Risk, is_yearly: bool, cars: int) -> str:
    """That so many cars release, or more. Nothing if it never happens."""
    if not (frequency := release_frequency(risk, cars)):
        return ""
    if not is_yearly:
        return one_in(-math.expm1(-frequency))
    if frequency < 1e-9:
        return "less than once in a billion years"
    if frequency > 1:
        return f"{frequency:,.1f} times a year"
    return f"once in {counted(1 / frequency, 'year', figures=2)}"


def _hot_spot(run: Run, units: Units) -> list[str]:
    stretches = run.riskiest_stretches
    if len(stretches) < 2:
        return []
    top, second = stretches[:2]
    if top.share_of_harm < STANDS_OUT * top.share_of_miles:
        return []
    is_tied = math.isclose(top.per_mile, second.per_mile, rel_tol=TIE)
    return [
        f"{'One of the riskiest stretches' if is_tied else 'The riskiest stretch'} is "
        f"{run.shipment.route.line.described(top.part).words(units.si)}, with "
        f"{percent(top.share_of_harm)} of the mainline risk in {percent(top.share_of_miles)} of "
        "the route."
    ]


def _quoted(plans: Sequence[str]) -> str:
    return joined((f"“{plan}”" for plan in plans), most=3)


def _verdict(ranking: Ranking) -> str:
    ranked, winners = ranking.in_order, ranking.winners
    best, harm = ranked[0], harm_name(ranked[0].harm)
    amount = f"{readable(best.total)} a year" if best.is_yearly else readable(best.total)
    if len(winners) == len(ranked):
        return f"Under {best.severity}, the {len(ranked)} plans tie on {harm}, at {amount}."
    following = ranked[len(winners)]
    rival = f"“{following.name}”" if following is ranked[-1] else f"the next, “{following.name}”"
    return (
        f"Under {best.severity}, {_quoted(winners)} {'tie for' if winners[1:] else 'has'} the "
        f"fewest {harm} of the {len(ranked)} plans: {amount} on average, which is "
        f"{percent(1 - best.total / following.total)} less than {rival}."
    )


def _dissent(ranking: Ranking) -> list[str]:
    favoured: dict[tuple[str, ...], list[str]] = {}
    for measure, plans in ranking.dissent().items():
        favoured.setdefault(tuple(plans), []).append(_OTHER_MEASURES[measure])
    clauses = [
        f"{_quoted(plans)} {'have' if plans[1:] else 'has'} the lowest {joined(measures)}"
        for plans, measures in favoured.items()
    ]
    return [f"The measures disagree: {'; '.join(clauses)}."] if clauses else []


def _tiles(comparison: Comparison, units: Units) -> list[Tile]:
    """Of the one run, or of the best plan. Where there is no one answer, there are none."""
    runs = comparison.runs
    if comparison.best is None or (len(runs) > 1 and not comparison.has_rivals):
        return []
    run = comparison.rankings[0].in_order[0]
    whose = _label(comparison, run) if len(runs) > 1 else _trains(run)
    mean = "a year, on average" if run.is_yearly else "on average"
    events = [
        Tile(capital(often), label if run.is_yearly else f"chance of {label}", whose)
        for cars, label in ((1, "a release"), (LARGE_SPILL_CARS, "five or more cars releasing"))
        if (often := _how_often(run.risk.total, run.is_yearly, cars))
    ]
    return [
        Tile(readable(run.total), f"{harm_name(run.harm)} {mean}", whose),
        *events,
        Tile(units.amount(GALLONS, run.risk.total.expected_gallons), f"released {mean}", whose),
    ]


# Tables for people


def _tables(comparison: Comparison, units: Units) -> list[Table]:
    """With several plans, the terminal shows only their ranking and how they differ."""
    stretches = [_stretch_table(comparison, run, units) for run in comparison.runs]
    if comparison.has_rivals:
        return [_ranking_table(comparison, units), _basis_table(comparison), *stretches]
    causes = [_leading_causes(run) for run in comparison.runs]
    return [_summary(comparison.runs, units), *stretches, *causes, _basis_table(comparison)]


def _note(runs: list[Run], units: Units) -> str:
    lines = [basis_in_words((r.shipment for r in runs), (r.risk.release_model for r in runs))]
    if not any(run.shipment.yards for run in runs):
        lines.append("Yards were not modelled.")
    elif without := dict.fromkeys(run.name for run in runs if not run.shipment.yards):
        lines.append(f"Yards were not modelled for {joined(without, most=3)}.")
    return "\n".join(filter(None, (*lines, meaning_of(runs[0].harm, units), CASUALTIES)))


def _events(run: Run, risk: Risk) -> dict[str, str]:
    return {key: _how_often(risk, run.is_yearly, cars) or "never" for key, cars in _CARS_IN.items()}


def _summary(runs: list[Run], units: Units) -> Table:
    """One plan, set down the page: a column for each part, or for each model's total."""
    parts = ["total" if runs[0].shipment.yards else "mainline"]
    if runs[0].shipment.yards and len(runs) == 1:
        parts = ["mainline", "yards", "total"]
    columns: dict[str, list[str]] = {}
    for run in runs:
        for part in parts:
            risk = getattr(run.risk, part)
            figures: dict[str, Any] = _events(run, risk) | expected_amounts(risk)
            if run.harm != "casualties":
                figures[run.harm] = None if part == "yards" else run.total
            heading = part.capitalize() if len(runs) == 1 else run.severity
            columns[Column(f"column_{len(columns)}", heading)] = [
                readable(units.shown(key, value)) for key, value in figures.items()
            ]
    return Table(
        f"Expected, {period_of(runs[0].shipment)}",
        {"figure": [units.label(key) for key in figures], **columns},
        key_columns=("figure", *(list(columns)[-1:] if len(runs) == 1 else columns)),
        note=_note(runs, units),
    )


def _in_order(comparison: Comparison) -> list[Run]:
    return [run for ranking in comparison.rankings for run in ranking.in_order]


def _ranking_table(comparison: Comparison, units: Units) -> Table:
    runs, harm = _in_order(comparison), comparison.harm
    rows = [
        {
            "severity": run.severity if len(comparison.rankings) > 1 else None,
            "rank": comparison.rank_of(run),
            "plan": run.name,
            harm: run.total,
            "casualties": run.risk.total.expected_casualties,
            Column("in_yards_percent", "Casualties in yards", PERCENT): _yard_percent(run),
            RELEASED: run.risk.total.expected_gallons,
            **_events(run, run.risk.total),
        }
        for run in runs
    ]
    title, periods = f"Plans by expected {harm_name(harm)}", {period_of(r.shipment) for r in runs}
    return Table.of_rows(
        f"{title}, {periods.pop()}" if len(periods) == 1 else title,
        rows,
        key_columns=("severity", "rank", "plan", harm, "a_release"),
        marked=[row["rank"] == 1 for row in rows],
        note=_note(comparison.runs, units),
    )


def _yard_percent(run: Run) -> float | None:
    total = run.risk.total.expected_casualties
    if not (run.shipment.yards and total):
        return None
    return 100 * run.risk.yards.expected_casualties / total


def _basis_table(comparison: Comparison) -> Table:
    """Empty, and so not shown, unless the runs differ in more than their names."""
    rows = [
        {
            "plan": run.name if comparison.has_rivals else None,
            "trains": _trains(run),
            "train_type": train_type_of(run.shipment),
            "severity_model": run.severity,
            "release_model": run.risk.release_model,
        }
        for run in comparison.runs
    ]
    differ = len({(row["trains"], row["train_type"], row["release_model"]) for row in rows}) > 1
    return Table.of_rows("What was assessed", rows if differ else [])


def _per_mile(key: str) -> Column:
    column = amount_column(key)
    return Column(f"{key}_per_mile", column.heading, *column.measures, PER_MILE)


def _stretch_table(comparison: Comparison, run: Run, units: Units) -> Table:
    segments = run.risk.segments

    def mean(values: Any, part: slice) -> float:
        return float(np.average(values[part], weights=segments.miles[part]))

    rows = [
        {
            "stretch": run.shipment.route.line.span_of(stretch.part).words(units.si),
            "place": run.shipment.route.line.name_of(stretch.part),
            SPEED: round(mean(segments.speed_mph, stretch.part), 1),
            GRADE: round(mean(segments.grade_under_train_percent, stretch.part), 4),
            _per_mile(run.harm): stretch.per_mile,
            RISK_SHARE: 100 * stretch.share_of_harm,
        }
        for stretch in run.riskiest_stretches[:RISKIEST_STRETCHES]
        if len(segments.miles) > 1
    ]
    return Table.of_rows(
        f"Riskiest stretches: {_label(comparison, run)}",
        rows,
        key_columns=("stretch", "place", _per_mile(run.harm), RISK_SHARE),
        reach="report" if comparison.has_rivals else "terminal",
    )


def _leading_causes(run: Run) -> Table:
    rows = _cause_rows(run) if run.total else []
    shares = {row["cause"]: (row["share_of_derailments"], row["share_of_risk"]) for row in rows}
    if len(rest := list(shares)[LEADING_CAUSES:]) > 1:
        shares["All others"] = tuple(np.sum([shares.pop(cause) for cause in rest], axis=0))
    columns = {
        "cause": list(shares),
        Column("derailments_percent", "Derailments", PERCENT): [
            100 * of_derailments for of_derailments, _ in shares.values()
        ],
        Column("risk_percent", capital(harm_name(run.harm)), PERCENT): [
            100 * of_risk for _, of_risk in shares.values()
        ],
    }
    return Table(f"What preventing each cause would remove: {run.severity}", columns)


# JSON, CSV and GeoJSON


def _data(comparison: Comparison, units: Units) -> dict[str, Any]:
    runs = [_run_data(run, comparison.rank_of(run), units) for run in comparison.runs]
    data: dict[str, Any] = {"releases": comparison.runs[0].releases, "ranked_by": comparison.harm}
    if comparison.has_rivals:
        data["best"] = comparison.best
        data["best_by_severity"] = {r.severity: r.best for r in comparison.rankings}
    return data | (runs[0] if len(runs) == 1 else {"runs": runs})


def _frequencies(risk: Risk, is_yearly: bool) -> dict[str, float | None]:
    """A return period is the mean time between events. There is none for what never happens."""
    any_car, large = release_frequency(risk), release_frequency(risk, LARGE_SPILL_CARS)
    return {
        "probability_of_five_or_more": -math.expm1(-large),
        RETURN_PERIOD: 1 / any_car if is_yearly and any_car else None,
        LARGE_RETURN_PERIOD: 1 / large if is_yearly and large else None,
    }


def _run_data(run: Run, rank: int, units: Units) -> dict[str, Any]:
    found = run.risk

    def part(risk: Risk) -> dict[str, Any]:
        amounts: dict[str, Any] = {amount_column(key): value for key, value in vars(risk).items()}
        return {**amounts, **_frequencies(risk, run.is_yearly)}

    return {
        "name": run.name,
        "severity": run.severity,
        "rank": rank,
        **basis_of(run.shipment, found.release_model),
        "mainline": part(found.mainline),
        "yards": {"modelled": run.shipment.yards is not None}
        | part(found.yards)
        | {name: part(activity) for name, activity in found.yard_activities.items()},
        "total": part(found.total),
        "expected_people_affected": found.expected_people_affected,
        "expected_people_exposed": run.total if run.harm == "people_exposed" else None,
        "fn_curve": found.people
        and {"people": found.people.level, "frequency": found.people.frequency},
        "position_probability": found.position_probability,
        "causes": partial(_cause_table, run),
        "segments": partial(_segment_table, run, units),
        "inputs": partial(inputs_of, run.shipment, found.release_model),
    }


def _cause_rows(run: Run) -> list[dict[str, Any]]:
    derailments = run.risk.total.expected_derailments
    return [
        {
            "cause": cause,
            **{amount_column(f"expected_{name}"): amount for name, amount in amounts.items()},
            "share_of_derailments": amounts["derailments"] / (derailments or 1),
            "share_of_risk": amounts[run.harm] / (run.total or 1),
        }
        for cause, amounts in run.causes.items()
    ]


def _cause_table(run: Run) -> Table:
    return Table.of_rows("Causes", _cause_rows(run))


def _segment_table(run: Run, units: Units) -> Table:
    segments, columns = run.risk.segments, route_columns(run.shipment.route, units)
    for key, values in vars(segments).items():
        if values is not None:
            columns[_SEGMENT_COLUMNS.get(key) or amount_column(key)] = values
    columns[f"expected_{run.harm}"] = run.by_segment
    for name in ("gallons", "casualties", "people_affected", run.harm):
        if f"expected_{name}" in columns:
            columns[_per_mile(name)] = columns[f"expected_{name}"] / segments.miles
    riskiest_first = np.argsort(-columns[_per_mile(run.harm)], kind="stable")
    return Table("Segments", columns | {"rank": np.argsort(riskiest_first) + 1})


def _geojson(run: Run, units: Units) -> str:
    route = run.shipment.route
    whose = {"plan": [run.name] * len(route), "severity": [run.severity] * len(route)}
    return geojson_text(route, {**_segment_table(run, units).columns, **whose}, units)


def _file_tables(comparison: Comparison, units: Units) -> list[Table]:
    """Each holds every run."""
    runs = comparison.runs
    ranked = [_ranked_row(run, comparison.rank_of(run)) for run in _in_order(comparison)]
    by_file = {
        "segments": [_segment_table(run, units) for run in runs],
        "causes": [_cause_table(run) for run in runs],
        "positions": [_position_table(run) for run in runs],
        "cars-releasing": [_curve_table("cars", run.risk.cars_releasing) for run in runs],
        "gallons": [_curve_table(RELEASED, run.risk.gallons) for run in runs],
        "fn-curve": [_curve_table("people", run.risk.people) for run in runs],
    }
    tables = [
        Table.of_rows("risk", [row for run in runs for row in _part_rows(run)], file="risk"),
        Table.of_rows("ranking", ranked if comparison.has_rivals else [], file="ranking"),
        *(_stacked(file, runs, tables) for file, tables in by_file.items()),
    ]
    return [table for table in tables if len(table)]


def _stacked(file: str, runs: list[Run], tables: list[Table]) -> Table:
    keys = dict.fromkeys(key for table in tables for key in table.columns)
    columns: dict[str, list[Any]] = {key: [] for key in ("plan", "severity", *keys)}
    for run, table in zip(runs, tables, strict=True):
        whose = {"plan": run.name, "severity": run.severity}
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
        {"plan": run.name, "severity": run.severity, "part": part}
        | {"chance_of_release": (risk := getattr(run.risk, part)).probability_of_release}
        | expected_amounts(risk)
        | _frequencies_and_people(run, risk)
        for part in parts
    ]


def _ranked_row(run: Run, rank: int) -> dict[str, Any]:
    found = run.risk
    return {
        "severity": run.severity,
        "rank": rank,
        "plan": run.name,
        "mainline_casualties": found.mainline.expected_casualties,
        "yard_casualties": found.yards.expected_casualties if run.shipment.yards else None,
        "total_casualties": found.total.expected_casualties,
        RELEASED: found.total.expected_gallons,
        "chance_of_release": found.total.probability_of_release,
    } | _frequencies_and_people(run, found.total)


def _frequencies_and_people(run: Run, risk: Risk) -> dict[str, float | None]:
    frequencies = _frequencies(risk, run.is_yearly)
    row: dict[str, float | None] = {k: v for k, v in frequencies.items() if v is not None}
    if run.harm != "casualties":
        row[run.harm] = None if risk is run.risk.yards else run.total
    return row


# Figures


@dataclass(frozen=True)
class _Drawing:
    """What the figures of one answer share."""

    comparison: Comparison
    styles: Styles
    harm_label: str
    units: Units

    def labelled(self, runs: list[Run]) -> dict[str, Run]:
        return {_label(self.comparison, run): run for run in runs}

    def ranking(self) -> Axes:
        runs = self.labelled(_in_order(self.comparison))
        bars = {label: (run.by_segment.sum(), run.total) for label, run in runs.items()}
        return risk_plots.ranking(bars, self.harm_label, self.styles)

    def map(self, runs: list[Run]) -> Axes:
        lines = [
            MapLine(label, self.styles[label]["color"], run.shipment, run.by_segment)
            for label, run in self.labelled(runs).items()
        ]
        return route_map(lines, self.harm_label, self.units)

    def route(self, runs: list[Run]) -> Axes:
        lines = [
            AlongRoute(label, self.styles[label], run.shipment.route, run.by_segment)
            for label, run in self.labelled(runs).items()
        ]
        return along_route(lines, self.harm_label, self.units)

    def curve(self, runs: list[Run], field: str, level: str) -> Axes:
        curves = {label: getattr(run.risk, field) for label, run in self.labelled(runs).items()}
        period = "a year" if all(run.is_yearly for run in runs) else "expected"
        ylabel = f"Derailments {period}\nof this size or more"
        drawn = {label: curve for label, curve in curves.items() if curve}
        return risk_plots.exceedance(drawn, level, ylabel, self.styles, self.units)

    def causes(self, runs: list[Run]) -> Axes:
        amounts = {
            label: {cause: amounts[run.harm] for cause, amounts in run.causes.items()}
            for label, run in self.labelled(runs).items()
        }
        return risk_plots.by_cause(amounts, self.harm_label, self.styles)

    def positions(self, runs: list[Run]) -> Axes:
        labelled = self.labelled(runs)
        chances = {label: run.risk.position_probability for label, run in labelled.items()}
        if len({run.shipment.train for run in runs}) == 1:
            return risk_plots.by_position(chances, runs[0].shipment.consist, styles=self.styles)
        tanks = {label: run.shipment.consist.is_loaded_tank for label, run in labelled.items()}
        return risk_plots.by_position_of_several(chances, tanks, self.styles)


def _styles(comparison: Comparison) -> Styles:
    """A plan keeps its colour under every model, and the model sets the dash."""
    if not comparison.has_rivals or len(comparison.rankings) == 1:
        return palette(_label(comparison, run) for run in comparison.runs)
    plans = palette(run.name for run in comparison.runs)
    return {
        _label(comparison, run): plans[run.name] | {"linestyle": line_style(index)["linestyle"]}
        for index, ranking in enumerate(comparison.rankings)
        for run in ranking.runs
    }


def _figures(comparison: Comparison, units: Units) -> list[Figure]:
    """The one that answers the question comes first."""
    runs, harm = comparison.runs, harm_name(comparison.harm)
    label = capital(f"{harm} a year" if all(run.is_yearly for run in runs) else harm)
    drawing, figures = _Drawing(comparison, _styles(comparison), label, units), []
    if comparison.has_rivals:
        caption = f"The plans by expected {harm}, the lowest first."
        figures.append(Figure("ranking", caption, drawing.ranking))
    # Lines that lie on one another cannot share a map.
    for index, ranking in enumerate(comparison.rankings):
        if drawn := [run for run in ranking.runs if is_drawn(run.shipment)]:
            caption = f"Each route is coloured by its risk under {ranking.severity}. North is up."
            if len(drawn) < len(ranking.runs):
                caption += f" Only {_quoted([run.name for run in drawn])} gave coordinates."
            figures.append(Figure(numbered("map", index), caption, partial(drawing.map, drawn)))
    # Too many lines for one legend are split by severity model.
    groups = [runs] if len(runs) <= MOST_IN_A_LEGEND else [r.runs for r in comparison.rankings]
    for index, group in enumerate(groups):
        figures += [
            Figure(numbered(name, index), caption, draw)
            for name, caption, draw in _figures_of_group(drawing, group)
        ]
    return figures


def _figures_of_group(drawing: _Drawing, runs: list[Run]) -> list[tuple[str, str, Any]]:
    figures = [
        (name, f"How often {event}, or more.", partial(drawing.curve, runs, field, level))
        for name, field, level, event in (
            (
                "fn-curve",
                "people",
                Column("people", "People affected"),
                "this many people are affected",
            ),
            (
                "cars-releasing",
                "cars_releasing",
                Column("cars", "Tank cars releasing"),
                "this many tank cars release",
            ),
            ("gallons", "gallons", RELEASED, "this much is released"),
        )
        if any(getattr(run.risk, field) for run in runs)
    ]
    figures += [
        (
            "causes",
            "What preventing each leading cause would remove.",
            partial(drawing.causes, runs),
        ),
        (
            "positions",
            "The chance that each vehicle derails in a mainline derailment.",
            partial(drawing.positions, runs),
        ),
    ]
    route = ("route", "Mainline risk along the route.", partial(drawing.route, runs))
    varies = any(len(run.shipment.route) > 1 for run in runs)
    return [route, *figures] if varies else [*figures, route]
