"""`ridedown study sweep`: every combination of one or two inputs."""

from itertools import product

import numpy as np

from kinematics.inputs import InputError
from kinematics.units import Flags, Floats
from ridedown.arguments import Settings
from ridedown.commands.study import wording
from ridedown.commands.study.arguments import Varied, by_key, levels
from ridedown.commands.study.subjects import Subjects, points_in
from ridedown.commands.study.sweep.plots import sweep_figures
from ridedown.output.answer import Answer, Table
from ridedown.output.terminal import progress_bar
from ridedown.output.units import Units
from ridedown.output.words import counted, joined, key_name, sentence, told_apart

# Results this close differ by rounding alone.
TIE = 1e-9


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
    measure, names = subjects.outcomes[0], told_apart(subjects.names)
    # An input with one level, or one that changes nothing, does not say where an end is.
    telling = {
        key: levels
        for axis, (key, levels) in enumerate(varied.items(), 1)
        if not _tie(values, values.take([0], axis)).all()
    }
    values = values[:, *(slice(None) if key in telling else 0 for key in varied)]

    def where(value: float) -> str:
        ties = np.argwhere(_tie(values, value)).tolist()
        if not telling:
            return f"for {joined((names[each] for (each,) in ties), most=2)}"
        (subject, *point), *others = ties
        text = f"for {names[subject]} " * (len(names) > 1) + _with(telling, point, units)
        return text + f" (and at {counted(len(others), 'other point')})" * bool(others)

    low, high = (units.amount(measure.key, end) for end in (values.min(), values.max()))
    found = f"{measure.name} is {low}"
    if low != high:
        span = f"from {low} {where(values.min())}, to {high} {where(values.max())}"
        found = f"{measure.name} runs {span}"
    if len(names) > 1:
        found = f"over the {len(names):,} {subjects.noun}s, {found}"
    if fixed := {key: levels for key, levels in varied.items() if len(levels) == 1}:
        found = f"{_with(fixed, [0] * len(fixed), units)}, {found}"
    sentences = [found]
    if idle := [f"the {key_name(key)}" for key in varied if key not in {**telling, **fixed}]:
        sentences.append(f"changing {joined(idle)} makes no difference at the levels tried")
    if telling and (lowest := _always_lowest(values.reshape(len(names), -1))) is not None:
        sentences.append(f"at each level tried, {names[lowest]} is the lowest")
    return " ".join(map(sentence, sentences))


def _tie(values: Floats, others: Floats | float) -> Flags:
    return np.isclose(values, others, rtol=TIE, atol=0)


def _with(varied: Varied, point: list[int], units: Units) -> str:
    return "with " + joined(
        wording.level_phrase(key, values[index], units)
        for (key, values), index in zip(varied.items(), point, strict=True)
    )


def _always_lowest(by_subject: Floats) -> int | None:
    """The subject that is below all the others at every point, by more than 0.1%."""
    lowest = int(by_subject[:, 0].argmin())
    others = np.delete(by_subject, lowest, axis=0)
    return lowest if len(others) and (by_subject[lowest] < 0.999 * others).all() else None
