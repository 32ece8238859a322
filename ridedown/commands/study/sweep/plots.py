"""A sweep's results as curves, or as a contour map where the curves would be too many."""

from collections.abc import Mapping, Sequence
from functools import partial
from itertools import product

import numpy as np

from kinematics.units import Floats
from ridedown.commands.study import wording
from ridedown.commands.study.arguments import Level, Varied, are_numbers
from ridedown.commands.study.common import MOST_PLOTTED
from ridedown.commands.study.subjects import Subjects
from ridedown.output.answer import Figure, numbered
from ridedown.output.plotting import COLOURS, Axes, axes, legend, line_style, plain
from ridedown.output.units import Units
from ridedown.output.words import capital, joined, key_name, told_apart

MOST_LINES = 8
MOST_DASHES = 4


def sweep_figures(
    subjects: Subjects, varied: Varied, results: Mapping[str, Floats], units: Units
) -> list[Figure]:
    """Several subjects share one chart, with a colour each, for as long as it can be read."""
    names = told_apart(subjects.names)
    # A number that really varies goes along the bottom.
    keys = sorted(varied, key=lambda key: len(varied[key]) < 2 or not are_numbers(varied[key]))
    axis = {key: varied[key] for key in keys}
    lines = len(varied[keys[1]]) if len(keys) > 1 else 1
    is_shared = lines == 1 or (lines <= MOST_DASHES and lines * len(names) <= MOST_LINES)
    is_map = lines > MOST_LINES and all(map(are_numbers, varied.values()))
    against = joined(f"the {key_name(key)}" for key in keys)
    figures = []
    for outcome in subjects.outcomes[:2]:
        values = (
            results[outcome.key] if keys == list(varied) else results[outcome.key].swapaxes(1, 2)
        )
        values = units.shown(outcome.key, values).reshape(len(names), -1, lines)
        label = units.label(outcome.key, outcome.heading)
        if 0 < values.max() < 1e-3:
            values, label = 1e6 * values, f"{label}, in millionths"
        caption = f"{outcome.name} against {against}."
        if is_shared:
            draw = partial(curves, axis, dict(zip(names, values, strict=True)), label, units=units)
            figures.append(Figure(outcome.figure, capital(caption), draw))
            continue
        for index, name in enumerate(names[:MOST_PLOTTED]):
            draw = partial(curves, axis, {name: values[index]}, label, units=units)
            if is_map:
                draw = partial(contours, axis, values[index], label, units=units)
            figures.append(Figure(numbered(outcome.figure, index), f"{name}: {caption}", draw))
    return figures


def curves(
    varied: Varied,
    by_subject: Mapping[str, Floats],
    ylabel: str,
    ax: Axes | None = None,
    *,
    units: Units,
) -> Axes:
    """Each subject has a row for each level of the first key, and a column for each curve."""
    key, *others = varied
    ax = axes(ax, _label(key, units), ylabel)
    levels = [wording.level_text(each, level, units) for each in others for level in varied[each]]
    x, order = _along(key, varied[key], units)
    curves_of = list(enumerate(levels if len(levels) > 1 else [""]))
    lines = list(product(enumerate(by_subject), curves_of))
    is_alone, is_named = len(by_subject) == 1, not are_numbers(varied[key])
    for index, ((subject, name), (curve, level)) in enumerate(lines):
        style, shift = line_style(curve if level else subject), 0.0
        if not is_alone:
            style["color"] = COLOURS[subject % len(COLOURS)]
        if is_named:
            # Nothing lies between two named levels, so their marks stand side by side, unjoined.
            style.update(linestyle="none", markersize=9)
            shift = 0.4 * ((index + 0.5) / len(lines) - 0.5)
        label = plain(", ".join(filter(None, (name * (not is_alone), level))))
        marker = "osD^"[curve % 4] if len(x) <= 25 or is_named else None
        ax.plot(x + shift, by_subject[name][order, curve], label=label, marker=marker, **style)
    ax.set_ylim(0, 1.06 * max(each.max() for each in by_subject.values()) or 1)
    if is_named:
        ax.set_xticks(x, [plain(wording.level_text(key, each, units), 14) for each in varied[key]])
        ax.set_xlim(-0.5, len(x) - 0.5)
    if (shown := legend(ax).get_legend()) and len(levels) > 1 and is_alone:
        shown.set_title(plain(wording.input_heading(others[0])))
    return ax


def contours(
    varied: Varied, values: Floats, label: str, ax: Axes | None = None, *, units: Units
) -> Axes:
    """`values` has a row for each level of the first key."""
    xlabel, ylabel = (_label(key, units) for key in varied)
    ax = axes(ax, xlabel, ylabel)
    ax.grid(False)
    (x, rows), (y, columns) = (_along(key, levels, units) for key, levels in varied.items())
    filled = ax.contourf(x, y, values[np.ix_(rows, columns)].T, levels=12, cmap="viridis")
    ax.figure.colorbar(filled, ax=ax, label=label)
    return ax


def _label(key: str, units: Units) -> str:
    return plain(units.label(key, wording.input_heading(key)), 50)


def _along(key: str, levels: Sequence[Level], units: Units) -> tuple[np.ndarray, np.ndarray]:
    """The places on an axis, and which level is at each. Numbers go in rising order."""
    if not are_numbers(levels):
        return np.arange(len(levels)), np.arange(len(levels))
    order = np.argsort(levels)
    return units.shown(key, np.array(levels)[order]), order
