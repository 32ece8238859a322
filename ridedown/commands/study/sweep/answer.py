"""`ridedown study sweep`: every combination of one or two inputs."""

from itertools import product

import numpy as np

from kinematics.inputs import InputError
from kinematics.units import Floats
from ridedown.commands.signature import Settings
from ridedown.commands.study import wording
from ridedown.commands.study.arguments import Varied, by_key, levels
from ridedown.commands.study.subjects import Subjects, points_in
from ridedown.commands.study.sweep.plots import sweep_figures
from ridedown.output.answer import Answer, Table
from ridedown.output.terminal import progress_bar
from ridedown.output.units import Units
from ridedown.output.words import counted, joined, key_name, sentence


def sweep(subjects: Subjects, vary: Settings, units: Units) -> Answer:
    varied = by_key(vary, "--vary", levels)
    if not 1 <= len(varied) <= 2:
        raise InputError("give --vary once or twice, as in --vary speed_mph=10:60:11")
    warnings = subjects.prepare([varied])
    with progress_bar("Sweeping", len(subjects.names) * points_in(varied)) as advance:
        results = subjects.run(varied, advance)
    measure = subjects.outcomes[0].key
    grid = zip(*product(subjects.names, *varied.values()), strict=True)
    table = Table(
        "Every point",
        dict(zip((subjects.column, *varied), grid, strict=True))
        | {key: values.ravel() for key, values in results.items()},
        "sweep",
        headings=wording.headings(*subjects.outcomes)
        | {key: wording.input_heading(key) for key in varied},
        key_columns=[*[subjects.column] * (len(subjects.names) > 1), *varied, measure],
        note=subjects.note,
    )
    answer = Answer(
        "Sweep",
        _headline(subjects, varied, results[measure], units),
        data={"rows": table},
        tables=[table],
        figures=sweep_figures(subjects, varied, results, units),
        options={
            wording.input_heading(key): wording.levels_text(key, values, units)
            for key, values in varied.items()
        },
        warnings=warnings,
    )
    return subjects.completed(answer)


def _headline(subjects: Subjects, varied: Varied, values: Floats, units: Units) -> str:
    """`values` has an axis for the subjects, and then one for each key."""
    measure, names = subjects.outcomes[0], wording.told_apart(subjects.names)
    by_subject = values.reshape(len(names), -1)
    is_flat = np.allclose(by_subject, by_subject[:, :1], rtol=wording.TIE, atol=0)

    def where(value: float) -> str:
        ties = np.isclose(values, value, rtol=wording.TIE, atol=0)
        if is_flat:
            tied = np.flatnonzero(ties.reshape(len(names), -1)[:, 0])
            return f"for {joined((names[each] for each in tied), most=2)}"
        subject, *point = map(int, np.unravel_index(ties.argmax(), values.shape))
        text = f"for {names[subject]} " * (len(names) > 1) + _with(varied, point, units)
        others = int(ties.sum()) - 1
        return text + f" (and at {counted(others, 'other point')})" * bool(others)

    low, high = (units.amount(measure.key, end) for end in (values.min(), values.max()))
    span = f"is {low}"
    if low != high:
        span = f"runs from {low} {where(values.min())}, to {high} {where(values.max())}"
    found = f"{measure.name} {span}"
    if len(names) > 1:
        found = f"over the {len(names):,} {subjects.noun}s, {found}"
    if points_in(varied) == 1:
        return sentence(f"{_with(varied, [0] * len(varied), units)}, {found}")
    if is_flat:
        inputs = joined(f"the {key_name(key)}" for key in varied)
        return f"Changing {inputs} makes no difference at the levels tried: {found}."
    return sentence(found + " at every point" * (low == high)) + _always_lowest(names, by_subject)


def _with(varied: Varied, point: list[int], units: Units) -> str:
    return "with " + joined(
        wording.level_phrase(key, values[index], units)
        for (key, values), index in zip(varied.items(), point, strict=True)
    )


def _always_lowest(names: list[str], by_subject: Floats) -> str:
    lowest = by_subject[:, 0].argmin()
    others = np.delete(by_subject, lowest, axis=0)
    is_clear = len(others) and (by_subject[lowest] < others * (1 - 1e-3)).all()
    return f" At each level tried, {names[lowest]} is the lowest." if is_clear else ""
