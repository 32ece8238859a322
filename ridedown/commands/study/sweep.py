"""`ridedown study sweep`: every combination of one or two inputs."""

from collections.abc import Mapping, Sequence
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from kinematics.notices import InputError
from kinematics.studies.sweep import (
    Level,
    Levels,
    Swept,
    always_lowest,
    are_equal,
    are_numbers,
    count_points,
    effective_keys,
)
from kinematics.units import Floats, Ints
from kinematics.words import capital, counted, joined, percent
from ridedown.arguments import Models, Scenarios, Settings
from ridedown.commands.request import Request
from ridedown.commands.study.subjects import Subjects, load_subjects
from ridedown.output.answer import Answer, Figure, Table, numbered
from ridedown.output.columns import Units
from ridedown.output.keys import key_name
from ridedown.output.plotting import COLOURS, Axes, axes, legend, line_style, plain
from ridedown.output.terminal import MOST_ROWS, progress_bar
from ridedown.reading.levels import read_levels
from ridedown.views.studies import (
    LEAST_QUOTED,
    MOST_PLOTTED,
    Outcome,
    about,
    input_column,
    level_phrase,
    level_text,
    levels_described,
    sentence,
)

MOST_LINES = 8
MOST_DASHES = 4
OUTCOMES_SHOWN = 4


def answer(
    request: Request,
    scenarios: Sequence[Scenarios],
    vary: Settings,
    severity: Models,
    releases: str | None,
) -> Answer:
    subjects, units = load_subjects(request, scenarios, severity, releases), request.units
    levels = read_levels(vary, "vary")
    if not 1 <= len(levels) <= 2:
        raise InputError.of(
            "inputs_to_sweep", "sweep one or two inputs, as in {--vary:speed_mph=10:60:11}"
        )
    notices = subjects.prepare([levels])
    with progress_bar("Sweeping", len(subjects.names) * count_points(levels)) as advance:
        results = subjects.run(levels, advance)
    table, shown = _tables(subjects, levels, results)
    return subjects.completed(
        Answer(
            "Sweep",
            _headline(subjects, levels, results[subjects.outcomes[0].key], units),
            data={"rows": table},
            tables=[shown, table],
            figures=_figures(subjects, levels, results, units),
            options=levels_described(levels, units),
            notices=notices,
        )
    )


def _tables(subjects: Subjects, levels: Levels, results: Swept) -> tuple[Table, Table]:
    """The whole for the files, and the part that is shown."""

    def columns(names: list[str], outcomes: list[Outcome]) -> dict[str, Any]:
        grid = zip(*product(names, *levels.values()), strict=True)
        points = dict(zip((subjects.column, *map(input_column, levels)), grid, strict=True))
        return points | {outcome.key: results[outcome.key].ravel() for outcome in outcomes}

    shown = columns(subjects.labels, subjects.outcomes[:OUTCOMES_SHOWN])
    if len(subjects.names) == 1:
        del shown[subjects.column]
    key_columns = [subjects.column, *levels, subjects.outcomes[0].key]
    note = subjects.note
    if (points := len(shown[subjects.outcomes[0].key])) > MOST_ROWS:
        note += f" The saved results have all {points:,} points, in sweep.csv."
    return (
        Table("Every point", columns(subjects.names, subjects.outcomes), "sweep", "file"),
        Table("Every point", shown, key_columns=key_columns, note=note),
    )


def _headline(subjects: Subjects, levels: Levels, values: Floats, units: Units) -> str:
    """`values` has an axis for the subjects, and then one for each key."""
    measure, names = subjects.outcomes[0], subjects.labels
    # An input with one level, or one that changes nothing, does not say where an end is.
    effective = {key: levels[key] for key in effective_keys(levels, values)}
    fixed = {key: given for key, given in levels.items() if len(given) == 1}
    values = values[:, *(slice(None) if key in effective else 0 for key in levels)]

    def where(value: float) -> str:
        ties = np.argwhere(are_equal(values, value)).tolist()
        if not effective:
            return f"for {joined((names[subject] for (subject,) in ties), most=2)}"
        (subject, *point), *others = ties
        text = _with_levels(effective, point, units)
        if len(names) > 1:
            text = f"for {names[subject]} {text}"
        return f"{text} (and at {counted(len(others), 'other point')})" if others else text

    low, high = (about(measure.key, end, units) for end in (values.min(), values.max()))
    found = f"{measure.name} is about {low}"
    if low != high and values.min() > 0 and values.max() < LEAST_QUOTED:
        fall = percent(float(f"{1 - values.min() / values.max():.2g}"))
        found = f"{measure.name} is {fall} lower {where(values.min())} than {where(values.max())}"
    elif low != high:
        span = f"from {low} {where(values.min())}, to {high} {where(values.max())}"
        found = f"{measure.name} runs {span}"
    if len(names) > 1:
        found = f"over the {len(names):,} {subjects.noun}s, {found}"
    if fixed:
        found = f"{_with_levels(fixed, [0] * len(fixed), units)}, {found}"
    sentences = [found]
    if idle := [f"the {key_name(key)}" for key in levels if key not in effective | fixed]:
        sentences.append(f"changing {joined(idle)} makes no difference at the levels tried")
    if effective and (always := always_lowest(values)):
        lowest, lead = always
        text = f"at each level tried, {names[lowest]} is the lowest"
        if lead < subjects.clear_lead:
            text += f", but its lead falls to {percent(lead)}, which is too close to call"
        sentences.append(text)
    return " ".join(map(sentence, sentences))


def _with_levels(levels: Levels, point: list[int], units: Units) -> str:
    return "with " + joined(
        level_phrase(key, values[index], units)
        for (key, values), index in zip(levels.items(), point, strict=True)
    )


def _figures(subjects: Subjects, levels: Levels, results: Swept, units: Units) -> list[Figure]:
    """Several subjects share one chart, with a colour each, for as long as it can be read."""
    names = subjects.labels
    # A number that really varies goes along the bottom.
    keys = sorted(levels, key=lambda key: len(levels[key]) < 2 or not are_numbers(levels[key]))
    in_order = {key: levels[key] for key in keys}
    lines = len(levels[keys[1]]) if len(keys) > 1 else 1
    is_shared = lines == 1 or (lines <= MOST_DASHES and lines * len(names) <= MOST_LINES)
    is_map = lines > MOST_LINES and all(map(are_numbers, levels.values()))
    against = joined(f"the {key_name(key)}" for key in keys)
    figures = []
    for place, outcome in enumerate(subjects.outcomes):
        if not outcome.figure:
            continue
        values, label = units.shown(outcome.key, results[outcome.key]), units.label(outcome.key)
        if keys != list(levels):
            values = values.swapaxes(1, 2)
        if 0 < values.max() < 1e-3:
            values, label = 1e6 * values, f"{label}, in millionths"
        by_subject = dict(zip(names, values.reshape(len(names), -1, lines), strict=True))
        caption = f"{outcome.name} against {against}."
        # Flat lines say nothing that the headline does not.
        on_page = place < OUTCOMES_SHOWN and bool(effective_keys(levels, results[outcome.key]))
        if is_shared:
            draw = partial(_curves, in_order, by_subject, label, units)
            figures.append(Figure(outcome.figure, capital(caption), draw, on_page))
            continue
        for index, name in enumerate(names[:MOST_PLOTTED]):
            if is_map:
                draw = partial(_contours, in_order, by_subject[name], label, units)
            else:
                draw = partial(_curves, in_order, {name: by_subject[name]}, label, units)
            figures.append(
                Figure(numbered(outcome.figure, index), f"{name}: {caption}", draw, on_page)
            )
    return figures


def _curves(levels: Levels, by_subject: Mapping[str, Floats], ylabel: str, units: Units) -> Axes:
    """Each subject has a row for each level of the first key, and a column for each curve."""
    key, *others = levels
    ax = axes(None, _label(key, units), ylabel)
    x, order = _along(key, levels[key], units)
    curves = [level_text(other, level, units) for other in others for level in levels[other]]
    has_curves, is_named = len(curves) > 1, not are_numbers(levels[key])
    lines = list(product(enumerate(by_subject), range(len(curves) or 1)))
    for index, ((subject, name), curve) in enumerate(lines):
        style, shift = line_style(curve if has_curves else subject), 0.0
        label = [curves[curve]] if has_curves else []
        if len(by_subject) > 1:
            style["color"], label = COLOURS[subject % len(COLOURS)], [name, *label]
        if len(x) <= 25 or is_named:
            style["marker"] = "osD^"[curve % 4]
        if is_named:
            # Nothing lies between two named levels, so their marks stand side by side, unjoined.
            style.update(linestyle="none", markersize=9)
            shift = 0.4 * ((index + 0.5) / len(lines) - 0.5)
        ax.plot(x + shift, by_subject[name][order, curve], label=plain(", ".join(label)), **style)
    ax.set_ylim(0, 1.06 * max(values.max() for values in by_subject.values()) or 1)
    if is_named:
        ax.set_xticks(x, [plain(level_text(key, level, units), 14) for level in levels[key]])
        ax.set_xlim(-0.5, len(x) - 0.5)
    if (shown := legend(ax).get_legend()) and has_curves and len(by_subject) == 1:
        shown.set_title(plain(input_column(others[0]).heading))
    return ax


def _contours(levels: Levels, values: Floats, label: str, units: Units) -> Axes:
    """`values` has a row for each level of the first key."""
    xlabel, ylabel = (_label(key, units) for key in levels)
    ax = axes(None, xlabel, ylabel)
    ax.grid(False)
    (x, rows), (y, columns) = (_along(key, given, units) for key, given in levels.items())
    filled = ax.contourf(x, y, values[np.ix_(rows, columns)].T, levels=12, cmap="viridis")
    ax.figure.colorbar(filled, ax=ax, label=label)
    return ax


def _label(key: str, units: Units) -> str:
    return plain(units.label(input_column(key)), 50)


def _along(key: str, levels: Sequence[Level], units: Units) -> tuple[Floats, Ints]:
    """The places on an axis, and which level is at each. Numbers go in rising order."""
    if not are_numbers(levels):
        return np.arange(len(levels), dtype=float), np.arange(len(levels))
    order = np.argsort(levels)
    return units.shown(input_column(key), np.array(levels)[order]), order
