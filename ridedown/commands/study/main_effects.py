"""`ridedown study main-effects`: one input at a time, ranked by the change from the baseline."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import compress

import numpy as np

from kinematics.notices import InputError, Weight
from kinematics.studies.main_effects import Effects
from kinematics.studies.sweep import Swept
from kinematics.units import PERCENT, Floats
from kinematics.words import joined, percent
from ridedown.arguments import Models, Scenarios, Settings, listed
from ridedown.commands.request import Request
from ridedown.commands.study.subjects import Subjects, load_subjects
from ridedown.output.answer import Answer, Figure, Table
from ridedown.output.columns import Column, Units
from ridedown.output.terminal import progress_bar
from ridedown.reading.levels import read_levels
from ridedown.views.studies import (
    CARS,
    DISTANCE,
    ENERGY,
    LEAST_QUOTED,
    STOP_TIME,
    about,
    bars,
    input_column,
    level_phrase,
    level_text,
    levels_described,
    sentence,
)

_RATIO_KEYS = {CARS.key: "cars_ratio", ENERGY.key: "energy_ratio"}


def answer(
    request: Request,
    scenarios: Sequence[Scenarios],
    factor: Settings,
    severity: Models,
    releases: str | None,
) -> Answer:
    subjects = load_subjects(request, listed(*scenarios) or ["table-34"], severity, releases)
    chosen, units = read_levels(factor, "factor"), request.units
    factors, as_given = chosen or subjects.usual_factors(), subjects.prepare([{}])
    notices = subjects.prepare([{}, *({key: levels} for key, levels in factors.items())])
    if not chosen:
        # Our own levels are wide on purpose, and are no mistake of the user's.
        notices = [
            notice if notice in as_given else replace(notice, weight=Weight.NOTE)
            for notice in notices
        ]
    runs = len(subjects.names) * (1 + sum(map(len, factors.values())))
    with progress_bar("Varying", runs) as advance:
        effects = Effects.of(partial(subjects.run, progress=advance), factors)
    measure = subjects.outcomes[0]
    if not effects.baseline[measure.key].all():
        raise InputError.of(
            "zero_baseline",
            "As given, {measure} is 0, so no change can be a share of it. `study sweep` gives the "
            "figures themselves",
            measure=measure.name,
        ).at(subjects.labels[effects.baseline[measure.key].argmin()])
    order = list(effects.ranks(measure.key))
    labels = [
        f"{input_column(key).heading}: {level_text(key, level, units)}"
        for key, level in (effects.changes[index] for index in order)
    ]
    by_subject = 100 * (effects.ratios(measure.key)[:, order] - 1)
    draw = partial(
        bars,
        labels,
        dict(zip(subjects.labels, by_subject, strict=True)),
        f"{measure.key.heading}: change (%)",
    )
    caption = f"How each change, made alone, moves {measure.name}."
    # One bar, or none, says no more than the headline.
    on_page = by_subject.size > 1 and bool(effects.mean_changes(measure.key).any())
    ratios, baseline = _ratios(subjects, effects, units), _baseline(subjects, effects)
    return subjects.completed(
        Answer(
            "Main effects",
            _headline(subjects, effects, units),
            data={
                "effects": _ratios(subjects, effects, Units()),
                "baseline": baseline,
                "scenarios": len(subjects.names),
            },
            tables=[_ranking(subjects, effects, labels, order, units), baseline, ratios],
            figures=[Figure("main-effects", caption, draw, on_page)],
            options=levels_described(factors, units),
            notices=notices,
        )
    )


def _ratios(subjects: Subjects, effects: Effects, units: Units) -> Table:
    """Each level is in the unit of its own key, so the pair is converted here."""
    changes = (units.stored(Column.of_input(key), level) for key, level in effects.changes)
    factor, level = zip(*changes, strict=True)
    ratios: dict[str, Floats] = {
        Column(_RATIO_KEYS.get(key, f"{key}_ratio")): effects.mean_ratios(key)
        for key, *_ in subjects.outcomes
        if key not in (STOP_TIME.key, DISTANCE.key)
    }
    return Table("Ratios", {"factor": factor, "level": level, **ratios}, "main-effects", "file")


def _baseline(subjects: Subjects, effects: Effects) -> Table:
    results: Swept = {outcome.key: effects.baseline[outcome.key] for outcome in subjects.outcomes}
    return Table("As given", {subjects.column: subjects.names, **results}, "baseline", "file")


def _ranking(
    subjects: Subjects, effects: Effects, labels: list[str], order: list[int], units: Units
) -> Table:
    measure = subjects.outcomes[0].key
    moves = np.any([effects.mean_changes(key)[order] for key, *_ in subjects.outcomes[:2]], axis=0)
    idle = list(compress(labels, ~moves)) if moves.any() else []
    if idle:
        labels, order = list(compress(labels, moves)), list(compress(order, moves))
    columns: dict[str, object] = {Column("change", "Input and level"): labels}
    for key, *_ in subjects.outcomes[:2]:
        change = Column(f"{key}_change", f"Change in {key.heading.lower()}", PERCENT)
        columns[change] = (100 * effects.mean_changes(key)[order]).round(4)
    note = f"Each {subjects.noun} is compared with itself as given, and the changes averaged."
    if len(subjects.names) == 1:
        columns[measure] = effects.changed[measure][0, order]
        given = units.amount(measure, effects.baseline[measure][0])
        note = f"{measure.heading} as given: {given}. {subjects.note}"
    if idle:
        note += f" These make no difference: {'; '.join(idle)}."
    return Table(
        "Each change made alone, largest effect first",
        columns,
        key_columns=("change", f"{measure}_change", measure),
        note=note,
    )


def _headline(subjects: Subjects, effects: Effects, units: Units) -> str:
    measure, count = subjects.outcomes[0], len(subjects.names)
    changes = effects.mean_changes(measure.key)
    average = f"on average over the {count:,} {subjects.noun}s, " if count > 1 else ""
    leading = [index for index, rank in effects.ranks(measure.key).items() if rank == 1]
    first = leading[0]

    def phrase(index: int) -> str:
        return level_phrase(*effects.changes[index], units)

    def moves(index: int) -> str:
        share = float(f"{abs(changes[index]):.2g}")
        return f"{percent(share)} {'lower' if changes[index] < 0 else 'higher'}"

    if not changes[first]:
        return sentence(f"{average}no level tried makes any difference to {measure.name}")
    found = f"{measure.name} is {moves(first)}"
    if count == 1:
        changed = about(measure.key, effects.changed[measure.key][0, first], units)
        given = about(measure.key, effects.baseline[measure.key][0], units)
        if changed != given and effects.baseline[measure.key][0] >= LEAST_QUOTED:
            found += f" (about {changed} in place of {given})"
    if len(changes) == 1:
        return sentence(f"{average}with {phrase(first)}, {found}")
    if len(leading) > 1:
        tied = joined((f"{phrase(index)} ({moves(index)})" for index in leading), most=3)
        return sentence(f"{average}these tie for the largest effect on {measure.name}: {tied}")
    return sentence(f"{average}the largest effect comes with {phrase(first)}: {found}")
