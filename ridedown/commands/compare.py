"""`ridedown compare`: what would have changed an accident."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from kinematics.inputs.variables import OWN_DELAYS
from kinematics.line import running_total
from kinematics.notices import InputError
from kinematics.replay import trajectory_of
from kinematics.statistics import Interval, ranks
from kinematics.studies.uncertainty import DELAY_SD_S
from kinematics.trajectory import History
from kinematics.units import FT_LB, canonical
from kinematics.words import capital, joined
from ridedown.arguments import Source, listed
from ridedown.commands import assumptions
from ridedown.commands.request import Request
from ridedown.output.answer import Answer, Figure, Table
from ridedown.output.columns import ENERGY, SPEED, Column, Units, by_input_key
from ridedown.output.keys import key_name
from ridedown.output.plotting import BLACK, Axes, Styles, axes, legend, palette, panels, plain
from ridedown.reading.accidents import Accident
from ridedown.reading.scenarios import load_scenario
from ridedown.reading.what_ifs import WhatIf, load_what_ifs
from ridedown.views.studies import level_phrase, level_text, sentence
from risk_chain.energy.one_derailment import release_assumptions
from risk_chain.what_ifs import Amounts, Comparison, Event, compare, nearest_draws

REAL = "Real event"
MOST_SENTENCES = 3
MOST_CURVES = 7
# A smaller change is not worth a word.
FEWEST_CARS = 0.5
FEWEST_RELEASES = 0.05

NAME = Column("name", "What-if")
CARS = Column("cars_derailed", "Vehicles derailed")
RELEASING = Column("expected_releasing", "Expected to release")
CARS_SPARED = Column("cars_spared", "Vehicles spared")
ENERGY_SAVED = Column("energy_saved_ft_lb", "Energy saved", FT_LB)
RELEASES_SPARED = Column("releases_spared", "Releases spared")
RELEASES = (RELEASING, RELEASES_SPARED)

ASSUMPTIONS = [
    f"The delay is drawn with a standard deviation of {DELAY_SD_S:g} s, and the blockage force "
    "from a third below to a third above. Each is centred on the scenario's own value, or else on "
    "the default. Every what-if gets the same draws.",
    "A what-if assumes that the derailment still happens. A delay or blockage force that the "
    "scenario leaves to its default follows that default, so the delay is a little longer at a "
    "lower speed. One that a what-if sets takes that value in every draw.",
    *assumptions.PHYSICS,
]
EXPECTED_RELEASES = (
    "Releases are the model's expected number. They are shown with no range, since the draws leave "
    "out their main doubts: the release model itself, and the luck of each car."
)


def answer(
    request: Request,
    scenarios: Sequence[Source | Sequence[Source]],
    what_if: Any,
    samples: int,
    seed: int,
    threads: int | None,
) -> Answer:
    (source, *files), units = listed(*scenarios), request.units
    accident = Accident.of(load_scenario(source, request.settings, request.intake))
    if accident.is_head_end:
        raise InputError.of(
            "head_end_stop",
            "{name} is a head-end stop, with no pile-up to compare",
            name=accident.name,
        )
    asked = load_what_ifs(accident, files, listed(what_if), request.settings, request.intake)
    what_ifs = _by_name(asked, units)
    # What was observed says nothing about what did not happen.
    changed = {name: asked.scenario.replace({"observed": {}}) for name, asked in what_ifs.items()}
    found = compare(
        accident.observed_scenario, changed, samples=samples, seed=seed, threads=threads
    )
    changes = {name: _in_words(asked, units) for name, asked in what_ifs.items()}
    labels = {name: _label(name, asked, units) for name, asked in what_ifs.items()}
    real = {NAME: REAL} | _totals(found.real.amounts)
    rows = [
        {NAME: name, **_spared(found.spared[name]), **_totals(event.amounts)}
        | {"changes": changes[name], "other_design": event.other_design}
        for name, event in found.what_ifs.items()
    ]
    stated = [*map(request.words, accident.provenance), *ASSUMPTIONS]
    if found.has_releases:
        stated += [EXPECTED_RELEASES, *map(request.words, release_assumptions())]
    return Answer(
        title=f"{accident.name}: what-ifs",
        headline=_headline(found, labels, units),
        data={
            "name": accident.name,
            "observed": by_input_key(accident.observed),
            "real": real,
            "what_ifs": rows,
            "cars_spared_by_any_brakes": found.any_brakes and found.any_brakes.cars,
            "drawn": _drawn(found.real),
            "chance_of_observed": found.real.draws.chance_of_observed,
            "samples": samples,
            "seed": seed,
        },
        tables=_tables(accident, found, [real, *rows], units),
        figures=_figures(found, units),
        inputs=[(accident.scenario, accident.scenario.resolved)],
        options={"samples": f"{samples:,}", "seed": seed}
        | {f"What-if “{name}”": words for name, words in changes.items()},
        notices=found.notices + accident.cautions,
        assumptions=stated,
    )


def _by_name(what_ifs: Sequence[WhatIf], units: Units) -> dict[str, WhatIf]:
    """A name that is taken gains a number."""
    by_name: dict[str, WhatIf] = {}
    for what_if in what_ifs:
        name = given = what_if.name or _in_words(what_if, units)
        number = 1
        while name == REAL or name in by_name:
            number += 1
            name = f"{given} ({number})"
        by_name[name] = what_if
    return by_name


def _in_words(what_if: WhatIf, units: Units) -> str:
    if what_if.file:
        return f"As in {what_if.file}"
    return capital(joined(_change_in_words(*change, units) for change in what_if.changes))


def _change_in_words(key: str, value: Any, units: Units) -> str:
    if isinstance(value, str | int | float):
        return level_phrase(key, value, units)
    return f"the {key_name(key)} changed"


class _Label(NamedTuple):
    """A what-if in a sentence: as in "a speed of 30 mph", and as in "at 30 mph"."""

    subject: str
    condition: str


def _label(name: str, what_if: WhatIf, units: Units) -> _Label:
    """The changes themselves, unless the user's name for them says something else."""
    words = joined(_change_in_words(*change, units) for change in what_if.changes)
    if not words or name.casefold() not in words.casefold():
        return _Label(f"“{name}”", f"with “{name}”")
    (key, value), *others = what_if.changes
    if canonical(key)[0] == "speed_mph" and not others:
        return _Label(words, f"at {level_text(key, value, units)}")
    return _Label(words, f"with {words}")


def _totals(amounts: Amounts) -> dict[str, Any]:
    return {CARS: amounts.cars, ENERGY: amounts.energy_ft_lb, RELEASING: amounts.releases}


def _spared(spared: Amounts) -> dict[str, Any]:
    return {
        CARS_SPARED: spared.cars,
        ENERGY_SAVED: spared.energy_ft_lb,
        RELEASES_SPARED: spared.releases,
    }


def _drawn(event: Event) -> dict[str, Interval]:
    return {
        Column.of_input(name): nearest_draws(values) for name, values in event.draws.inputs.items()
    }


def _tables(
    accident: Accident, found: Comparison, rows: list[dict[str, Any]], units: Units
) -> list[Table]:
    """The first row is the real event's. One table is shown, and two are written."""

    def columns(keys: Sequence[str], of: list[dict[str, Any]]) -> dict[str, list[Any]]:
        kept = [key for key in keys if found.has_releases or key not in RELEASES]
        return {key: [row.get(key) for row in of] for key in (NAME, *kept)}

    shown = columns([CARS, CARS_SPARED, ENERGY_SAVED, *RELEASES], rows)
    for key in shown.keys() & RELEASES:
        shown[key] = [interval and interval.median for interval in shown[key]]
    notes = []
    if not _moving(found):
        del shown[CARS_SPARED], shown[ENERGY_SAVED]
    if _moving(found) or "cars_derailed" not in accident.observed:
        notes.append(_about_the_draws(accident, found.real, units))
    if any(min(spared.cars.low, _releases(spared)) < 0 for spared in found.spared.values()):
        notes.append("Below 0, the what-if makes things worse.")
    seen = accident.observed.get("tank_cars_releasing")
    if found.has_releases and seen is not None:
        notes.append(f"The releases are those that the model expects; {seen} really released.")
    return [
        Table(
            "What each what-if would have spared",
            shown,
            key_columns=(NAME, CARS, RELEASING),
            note=" ".join(notes),
        ),
        Table(
            "Spared",
            columns([CARS_SPARED, ENERGY_SAVED, RELEASES_SPARED], rows[1:]),
            "what-ifs",
            "file",
        ),
        Table("Outcomes", columns([CARS, ENERGY, RELEASING], rows), "outcomes", "file"),
    ]


def _about_the_draws(accident: Accident, event: Event, units: Units) -> str:
    spans = joined(
        f"a {key_name(key)} of {units.amount(key, interval.ends, 2)}"
        for key, interval in _drawn(event).items()
        if key not in OWN_DELAYS
    )
    if (count := accident.observed.get("cars_derailed")) is None:
        return f"Brackets hold nine draws in ten: {spans}. An observed count would narrow them."
    return f"Brackets hold nine in ten of the draws that derail the {count} observed: {spans}."


def _headline(found: Comparison, labels: Mapping[str, _Label], units: Units) -> str:
    """The what-if that spares the most vehicles, and then what else matters most."""
    cars = {name: spared.cars.median for name, spared in found.spared.items()}
    ranked = [name for name in ranks(cars, lowest_first=False) if abs(cars[name]) > FEWEST_CARS]
    releases = {name: _releases(spared) for name, spared in found.spared.items()}
    # The one that spares the most releases, or if none does, the one that adds the most.
    safest, *_ = ranks(releases, lowest_first=max(releases.values()) < FEWEST_RELEASES)
    on_releases = _on_releases(found, safest)
    if not ranked:
        if on_releases:
            return f"{capital(labels[safest].condition)}, {on_releases}."
        return _no_change(found, labels, units)
    first, *others = ranked
    count = f"{_about(cars[first])} {'fewer' if cars[first] > 0 else 'more'}"
    noun = "vehicle" if _about(cars[first]) == "about 1" else "vehicles"
    sentences = [f"{labels[first].condition}, {count} {noun} would have derailed"]
    if found.any_brakes:
        sentences.append(
            "the real event had no brakes, and any air brakes would have spared "
            + _about(found.any_brakes.cars.median)
        )
    if others:
        # The next best, and the worst if it does harm.
        named = dict.fromkeys([others[0], others[-1] if cars[others[-1]] < 0 else others[0]])
        sentences.append(", and ".join(_on_cars(labels[name], cars[name]) for name in named))
    if on_releases and safest != first:
        sentences.append(f"{labels[safest].condition}, {on_releases}")
    elif on_releases and len(sentences) == 1:
        sentences.append(on_releases)
    told = [*ranked, safest] if on_releases else ranked
    if idle := [labels[name].subject for name in cars if name not in told]:
        sentences.append(f"{joined(idle, most=2)} would have changed the count little")
    return " ".join(map(sentence, sentences[:MOST_SENTENCES]))


def _on_cars(label: _Label, spared: float) -> str:
    return f"{label.subject} would have {'spared' if spared > 0 else 'added'} {_about(spared)}"


def _on_releases(found: Comparison, name: str) -> str:
    if abs(_releases(found.spared[name])) < FEWEST_RELEASES:
        return ""
    real, changed = _releases(found.real.amounts), _releases(found.what_ifs[name].amounts)
    text = f"the expected releases would have {'fallen' if changed < real else 'risen'}"
    text += f" from {_from_and_to(real, changed)}"
    if found.what_ifs[name].other_design:
        text += ", though that figure is our least certain"
    return text


def _no_change(found: Comparison, labels: Mapping[str, _Label], units: Units) -> str:
    """No what-if changes the vehicles or the releases by much."""
    name = max(found.spared, key=lambda name: abs(found.spared[name].energy_ft_lb.median))
    if energy_ft_lb := found.spared[name].energy_ft_lb.median:
        return (
            f"{capital(labels[name].condition)}, about as many vehicles would have derailed, with "
            f"{units.amount(FT_LB, abs(energy_ft_lb), 2)} {'less' if energy_ft_lb > 0 else 'more'} "
            "into the pile."
        )
    is_nothing = not _moving(found) and not any(map(_releases, found.spared.values()))
    subject = capital(labels[name].subject) if len(labels) == 1 else "These what-ifs"
    return f"{subject} would have changed {'nothing' if is_nothing else 'next to nothing'}."


def _about(count: float) -> str:
    return f"about {abs(count):,.0f}"


def _from_and_to(real: float, changed: float) -> str:
    """In whole cars, unless that would misstate the change."""

    def in_words(count: float) -> str:
        if count < FEWEST_RELEASES:
            return "none"
        is_whole = abs(real - changed) >= 2 and count >= 1
        return f"about {count:.0f}" if is_whole else f"about {count:.1f}"

    return f"{in_words(real)} to {in_words(changed)}"


def _releases(amounts: Amounts) -> float:
    return amounts.releases.median if amounts.releases else 0.0


def _moving(found: Comparison) -> dict[str, Event]:
    """The what-ifs that change how the train moves. Another tank car design does not."""
    return {
        name: event for name, event in found.what_ifs.items() if not event.moves_like(found.real)
    }


def _figures(found: Comparison, units: Units) -> list[Figure]:
    styles = palette(found.what_ifs) | {REAL: {"color": BLACK, "linewidth": 3}}
    moving = _moving(found)
    events = dict([(REAL, found.real), *moving.items()][:MOST_CURVES])
    which = "each what-if that changes it"
    if len(events) <= len(moving):
        which = f"the first {MOST_CURVES - 1} what-ifs that change it"
    panes = [CARS_SPARED] if any(amounts.cars.median for amounts in found.spared.values()) else []
    caption = "What each what-if would have spared."
    if panes:
        caption += " A whisker holds nine draws in ten."
    if any(map(_releases, found.spared.values())):
        panes.append(RELEASES_SPARED)
    return [
        Figure(
            "spared",
            caption,
            partial(_spared_bars, found.spared, panes or [CARS_SPARED], styles),
            # One bar says no more than the headline.
            on_page=bool(panes) and len(found.spared) > 1,
        ),
        Figure(
            "speed",
            f"The speed in a typical draw of the real event, and under {which}.",
            partial(_speeds, events, styles, units),
            on_page=bool(moving),
        ),
        Figure(
            "cars",
            "How the pile grows in that draw. A whisker holds nine draws in ten.",
            partial(_growing_piles, events, styles),
            on_page=bool(moving),
        ),
    ]


def _spared_bars(spared: Mapping[str, Amounts], keys: Sequence[Column], styles: Styles) -> Axes:
    """A pane for each key, with a bar for each what-if."""
    (whole,) = panels(1.2 + 0.5 * len(spared))
    figure: Any = whole.get_figure()
    whole.remove()
    (panes,) = figure.subplots(ncols=len(keys), sharey=True, squeeze=False)
    rows, colours = np.arange(len(spared)), [styles[name]["color"] for name in spared]
    for ax, key in zip(panes, keys, strict=True):
        changes = [_spared(amounts)[key] for amounts in spared.values()]
        median, low, high = np.array([(change.median, *change.ends) for change in changes]).T
        whiskers = None
        if key == CARS_SPARED:
            whiskers = np.where(high > low, [median - low, high - median], np.nan)
        ax.barh(rows, median, 0.6, color=colours, xerr=whiskers, capsize=3)
        ax.axvline(0, color=BLACK, linewidth=1)
        ax.set_xlabel(key.heading)
        ax.grid(False, axis="y")
        ax.spines["left"].set_visible(False)
        ax.tick_params(axis="y", length=0)
    panes[0].set_yticks(rows, [plain(name, 20) for name in spared])
    panes[0].invert_yaxis()
    return panes[0]


def _speeds(events: Mapping[str, Event], styles: Styles, units: Units) -> Axes:
    ax = axes(None, "Time (s)", units.label(SPEED))
    for name, history in _typical_histories(events).items():
        speed = units.shown(SPEED, history.speed_mph)
        ax.plot(history.time_s, speed, label=plain(name, 24), **styles[name])
    ax.set(xlim=(0, None), ylim=(0, None))
    return legend(ax)


def _growing_piles(events: Mapping[str, Event], styles: Styles) -> Axes:
    ax = axes(None, "Time (s)", CARS.heading)
    for name, history in _typical_histories(events).items():
        scenario, style = events[name].scenario, styles[name]
        ends_ft = running_total(scenario.consist.length_ft[scenario.point_of_derailment - 1 :])
        past = np.interp(history.distance_ft, ends_ft, np.arange(len(ends_ft)))
        ax.plot(history.time_s, past, label=plain(name, 24), **style)
        ends = nearest_draws(events[name].draws.cars_past_pod).ends
        ax.plot([history.time_s[-1]] * 2, ends, marker="_", linewidth=1.2, color=style["color"])
    ax.set(xlim=(0, None), ylim=(0, None))
    return legend(ax)


def _typical_histories(events: Mapping[str, Event]) -> dict[str, History]:
    typical, histories = events[REAL].typical_draw(), {}
    for name, event in events.items():
        draw = {key: float(values[typical]) for key, values in event.draws.inputs.items()}
        histories[name] = trajectory_of(event.scenario, **draw).history()
    return histories
