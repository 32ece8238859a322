"""`ridedown study main-effects`: one input at a time, ranked by the change from the baseline."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from kinematics.inputs import InputError
from kinematics.units import Floats
from ridedown.arguments import Settings
from ridedown.commands.study import plots, wording
from ridedown.commands.study.arguments import Level, Varied, by_key, levels
from ridedown.commands.study.subjects import Subjects
from ridedown.commands.study.wording import CARS, ENERGY, Outcome
from ridedown.output.answer import Answer, Figure, Table
from ridedown.output.terminal import progress_bar
from ridedown.output.units import Units
from ridedown.output.words import joined, leaders, percent, sentence, told_apart

_RATIO_KEYS = {CARS.key: "cars_ratio", ENERGY.key: "energy_ratio"}


@dataclass(frozen=True)
class Effects:
    """Each outcome by its key: as given for each subject, and with a column for each change."""

    changes: list[tuple[str, Level]]
    baseline: dict[str, Floats]
    changed: dict[str, Floats]

    def ratios(self, outcome: Outcome) -> Floats:
        """Not a number where there was nothing to begin with."""
        baseline = self.baseline[outcome.key][:, None]
        return self.changed[outcome.key] / np.where(baseline > 0, baseline, np.nan)

    def mean_change(self, outcome: Outcome) -> Floats:
        # Rounded, so that no change at all is exactly 0.
        return (self.ratios(outcome).mean(axis=0) - 1).round(9)


def main_effects(subjects: Subjects, factors: Settings, units: Units) -> Answer:
    varied = by_key(factors, "--factor", levels) or subjects.usual_factors()
    warnings = subjects.prepare([{}, *({key: values} for key, values in varied.items())])
    effects, measure = _run(subjects, varied), subjects.outcomes[0]
    order = np.argsort(-np.abs(effects.mean_change(measure)), kind="stable")
    labels = [
        f"{wording.input_heading(key)}: {wording.level_text(key, level, units)}"
        for key, level in effects.changes
    ]
    factor, level = zip(*effects.changes, strict=True)
    ratios = {
        _RATIO_KEYS.get(each.key, f"{each.key}_ratio"): effects.ratios(each).mean(axis=0)
        for each in subjects.outcomes
        if each.key not in (wording.STOP_TIME.key, wording.DISTANCE.key)
    }
    table = Table("Ratios", {"factor": factor, "level": level, **ratios}, "main-effects", "file")
    baseline = Table(
        "As given",
        {subjects.column: subjects.names, **effects.baseline},
        "baseline",
        "report",
        headings=wording.headings(*subjects.outcomes),
        key_columns=(subjects.column, measure.key),
        note=subjects.note,
    )
    by_subject = 100 * (effects.ratios(measure)[:, order] - 1)
    draw = partial(
        plots.bars,
        [labels[each] for each in order],
        dict(zip(told_apart(subjects.names), by_subject, strict=True)),
        f"{measure.heading}: change (%)",
    )
    answer = Answer(
        "Main effects",
        _headline(subjects, effects, units),
        data={"effects": table, "baseline": baseline, "scenarios": len(subjects.names)},
        tables=[_ranking(subjects, effects, labels, order), baseline, table],
        figures=[
            Figure("main-effects", f"How each change, made alone, moves {measure.name}.", draw)
        ],
        options={
            wording.input_heading(key): wording.levels_text(key, values, units)
            for key, values in varied.items()
        },
        warnings=warnings,
    )
    return subjects.completed(answer)


def _run(subjects: Subjects, varied: Varied) -> Effects:
    changes = [(key, level) for key, values in varied.items() for level in values]
    with progress_bar("Varying", len(subjects.names) * (1 + len(changes))) as advance:
        baseline, measure = subjects.run({}, advance), subjects.outcomes[0]
        if not baseline[measure.key].all():
            raise InputError(
                f"{subjects.names[baseline[measure.key].argmin()]}: as given, {measure.name} is 0, "
                "so no change can be a share of it. `study sweep` gives the figures themselves"
            )
        runs = [subjects.run({key: values}, advance) for key, values in varied.items()]
    changed = {key: np.hstack([run[key] for run in runs]) for key in baseline}
    return Effects(changes, baseline, changed)


def _ranking(subjects: Subjects, effects: Effects, labels: list[str], order: np.ndarray) -> Table:
    measure, second = subjects.outcomes[:2]
    is_alone = len(subjects.names) == 1
    columns = {
        "change": [labels[each] for each in order],
        "first_percent": (100 * effects.mean_change(measure)[order]).round(4),
        "second_percent": (100 * effects.mean_change(second)[order]).round(4),
    }
    return Table(
        "Each change made alone, largest effect first",
        columns | ({measure.key: effects.changed[measure.key][0, order]} if is_alone else {}),
        headings={
            "change": "Input and level",
            "first_percent": f"Change in {measure.heading.lower()}",
            "second_percent": f"Change in {second.heading.lower()}",
            measure.key: measure.heading,
        },
        key_columns=("change", "first_percent", measure.key),
        note=subjects.note
        if is_alone
        else f"Each {subjects.noun} is compared with itself as given, and the changes averaged.",
    )


def _headline(subjects: Subjects, effects: Effects, units: Units) -> str:
    measure, count = subjects.outcomes[0], len(subjects.names)
    change = effects.mean_change(measure)
    average = f"on average over the {count:,} {subjects.noun}s, " * (count > 1)
    top = leaders(dict(enumerate(np.abs(change))))
    first = top[0]

    def phrase(index: int) -> str:
        return wording.level_phrase(*effects.changes[index], units)

    def moves(index: int) -> str:
        return f"{percent(abs(change[index]))} {'lower' if change[index] < 0 else 'higher'}"

    if not change[first]:
        return sentence(f"{average}no level tried makes any difference to {measure.name}")
    found = f"{measure.name} is {moves(first)}"
    if count == 1:
        ends = effects.changed[measure.key][0, first], effects.baseline[measure.key][0]
        found += " ({} in place of {})".format(*(units.amount(measure.key, end) for end in ends))
    if len(change) == 1:
        return sentence(f"{average}with {phrase(first)}, {found}")
    if len(top) > 1:
        tied = joined((f"{phrase(each)} ({moves(each)})" for each in top), most=3)
        return sentence(f"{average}these tie for the largest effect on {measure.name}: {tied}")
    return sentence(f"{average}the largest effect comes with {phrase(first)}: {found}")
