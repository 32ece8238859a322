"""`ridedown compare`: what would have changed an accident."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from kinematics.notices import InputError
from kinematics.replay import trajectory_of
from kinematics.statistics import Interval
from kinematics.studies.uncertainty import DELAY_SD_S
from kinematics.trajectory import History
from kinematics.units import FT_LB
from kinematics.words import capital, counted, joined, percent
from ridedown.arguments import Source, listed
from ridedown.commands import assumptions
from ridedown.commands.request import Request
from ridedown.output.answer import Answer, Figure, Table
from ridedown.output.columns import ENERGY, SPEED, Column, Units
from ridedown.output.keys import key_name, setting
from ridedown.output.plotting import BLACK, Axes, axes, legend, palette, panels, plain
from ridedown.reading.accidents import Accident
from ridedown.reading.scenarios import load_scenario
from ridedown.reading.what_ifs import WhatIf, load_what_ifs
from risk_chain.energy.one_derailment import release_assumptions
from risk_chain.what_ifs import Amounts, Comparison, Event, compare, nearest_draws

REAL = "Real event"
MOST_NAMED = 5
MOST_CURVES = 7
# A smaller change in vehicles or releases would be printed as 0.0.
LEAST_SHOWN = 0.05

NAME = Column("name", "What-if")
CARS = Column("cars_derailed", "Vehicles derailed")
RELEASING = Column("expected_releasing", "Expected to release")
CARS_SPARED = Column("cars_spared", "Vehicles spared")
ENERGY_SAVED = Column("energy_saved_ft_lb", "Energy saved", FT_LB)
RELEASES_SPARED = Column("releases_spared", "Releases spared")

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
    "Releases are the model's expected number. Their range allows for the delay and the blockage "
    "force, and not for the luck of each car."
)

Styles = Mapping[str, Mapping[str, Any]]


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
    real = {NAME: REAL} | _totals(found.real.amounts)
    rows = [
        {NAME: name, **_spared(found.spared[name]), **_totals(event.amounts)}
        | {"changes": changes[name]}
        for name, event in found.what_ifs.items()
    ]
    stated = [*map(request.words, accident.provenance), *ASSUMPTIONS]
    if found.has_releases:
        stated += [EXPECTED_RELEASES, *map(request.words, release_assumptions())]
    return Answer(
        title=f"{accident.name}: what-ifs",
        headline=_headline(found, accident.observed, units),
        data={
            "name": accident.name,
            "observed": {Column.of_input(key): seen for key, seen in accident.observed.items()},
            "real": real,
            "what_ifs": rows,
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
        notices=found.notices,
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
    def phrase(key: str, value: Any) -> str:
        if key.endswith("design") and isinstance(value, str):
            return f"{value} tank cars"
        if isinstance(value, str | int | float):
            return setting(key, value, units)
        return f"the {key_name(key)} changed"

    if what_if.file:
        return f"As in {what_if.file}"
    return capital(joined(phrase(*change) for change in what_if.changes))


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
    """The first row is the real event's."""
    spared, totals = [NAME, CARS_SPARED, ENERGY_SAVED], [NAME, CARS, ENERGY]
    note = ""
    if found.has_releases:
        spared, totals = [*spared, RELEASES_SPARED], [*totals, RELEASING]
        if (seen := accident.observed.get("tank_cars_releasing")) is not None:
            note = (
                f"The draws are not held to the {seen} seen to release, so read the releases "
                "spared as a share of those expected."
            )
    return [
        Table(
            "What each what-if would have spared",
            {key: [row[key] for row in rows[1:]] for key in spared},
            file="what-ifs",
            key_columns=(NAME, CARS_SPARED, RELEASES_SPARED),
            note="Brackets hold nine draws in ten. Below 0, the what-if makes things worse. "
            + _about_the_draws(accident, found.real, units),
        ),
        Table(
            "What happens in each",
            {key: [row[key] for row in rows] for key in totals},
            file="outcomes",
            key_columns=(NAME, CARS, RELEASING),
            note=note,
        ),
    ]


def _about_the_draws(accident: Accident, event: Event, units: Units) -> str:
    spans = joined(
        f"a {key_name(key)} of {units.amount(key, drawn.ends)}"
        for key, drawn in _drawn(event).items()
    )
    if (count := accident.observed.get("cars_derailed")) is None:
        return f"Nine draws in ten have {spans}. An observed count would narrow them."
    text = f"Only draws that derail the {count} observed are kept; nine in ten have {spans}."
    if accident.case and accident.case.report:
        text += " The values tuned for this case only centre the draws; the count decides."
    return text


def _headline(found: Comparison, observed: Mapping[str, int], units: Units) -> str:
    real, spared = found.real.amounts, found.spared
    ranked = sorted(spared, key=lambda name: -spared[name].cars.median)
    safest = max(ranked, key=lambda name: _releases(spared[name]))
    if ranked.index(safest) >= MOST_NAMED:
        ranked.remove(safest)
        ranked.insert(MOST_NAMED - 1, safest)
    named, others = ranked[:MOST_NAMED], ranked[MOST_NAMED:]
    sentences = [_real_event(real, observed)]
    sentences += [f"“{name}” {_effect(spared[name], real, units)}." for name in named]
    if others:
        worse = joined((f"“{name}”" for name in others if _is_worse(spared[name])), most=3)
        ending = f", of which {worse} would have made things worse" if worse else ""
        sentences.append(f"The table has {len(others)} more{ending}.")
    return " ".join(sentences)


def _real_event(real: Amounts, observed: Mapping[str, int]) -> str:
    count = counted(real.cars.median, "vehicle")
    text = f"In the real event, {count} derailed"
    if "cars_derailed" not in observed:
        text = f"With no count observed, the real event derails {count}"
        if real.cars.low < real.cars.high:
            text += f" ({real.cars.low} to {real.cars.high})"
    if (releasing := _releases(real)) >= LEAST_SHOWN:
        text += f", and the model expects {releasing:.1f} tank cars to release"
        if "tank_cars_releasing" in observed:
            text += f" ({observed['tank_cars_releasing'] or 'none'} did)"
    return f"{text}."


def _releases(amounts: Amounts) -> float:
    return amounts.releases.median if amounts.releases else 0.0


def _is_worse(spared: Amounts) -> bool:
    return min(spared.cars.median, _releases(spared)) <= -LEAST_SHOWN


def _effect(spared: Amounts, real: Amounts, units: Units) -> str:
    changes = {"vehicles": spared.cars, "releases": spared.releases or Interval(0, 0, 0)}
    fewer, more = (
        joined(
            _change(change, noun)
            for noun, change in changes.items()
            if sign * change.median >= LEAST_SHOWN
        )
        for sign in (1, -1)
    )
    if _releases(spared) >= LEAST_SHOWN:
        # The number seen to release may be fewer than those spared.
        share = min(_releases(spared) / _releases(real), 1)
        fewer += f", which is {percent(share)} of the releases expected"
    if fewer:
        return (
            f"would have spared {fewer}, but added {more}" if more else f"would have spared {fewer}"
        )
    if more:
        return f"would have made things worse, by {more}"
    if energy_ft_lb := spared.energy_ft_lb.median:
        energy = (
            f"{units.amount(FT_LB, abs(energy_ft_lb))} {'less' if energy_ft_lb > 0 else 'more'}"
        )
        return f"would have derailed about as many, with {energy} into the pile"
    if any(any(change.ends) for change in changes.values()):
        return "would have changed next to nothing"
    return "would have changed nothing"


def _change(change: Interval, noun: str) -> str:
    """The size of a change, whichever its sign, with its range."""
    sign = -1 if change.median < 0 else 1
    low, high = sorted(round(sign * end, 1) + 0.0 for end in change.ends)
    return f"{abs(change.median):.1f} {noun} ({low:.1f} to {high:.1f})"


def _figures(found: Comparison, units: Units) -> list[Figure]:
    styles = palette(found.what_ifs) | {REAL: {"color": BLACK, "linewidth": 3}}
    events = dict([(REAL, found.real), *found.what_ifs.items()][:MOST_CURVES])
    which = "each what-if"
    if len(events) <= len(found.what_ifs):
        which = f"the first {MOST_CURVES - 1} what-ifs"
    return [
        Figure(
            "spared",
            "What each what-if would have spared. A whisker holds nine draws in ten.",
            partial(_spared_bars, found.spared, styles, found.has_releases),
        ),
        Figure(
            "speed",
            f"A typical draw of the real event, and the same draw under {which}.",
            partial(_speeds, events, styles, units),
        ),
        Figure(
            "cars",
            "How the pile grows in that draw. A whisker holds nine draws in ten.",
            partial(_growing_piles, events, styles),
        ),
    ]


def _spared_bars(spared: Mapping[str, Amounts], styles: Styles, has_releases: bool) -> Axes:
    """A bar for each what-if, with a whisker for its range. The vehicles, and then the releases."""
    panes = panels(1.2 + 0.5 * len(spared))
    if has_releases:
        figure: Any = panes[0].get_figure()
        panes[0].remove()
        panes = list(figure.subplots(ncols=2, sharey=True))
    rows, colours = np.arange(len(spared)), [styles[name]["color"] for name in spared]
    for ax, key in zip(panes, (CARS_SPARED, RELEASES_SPARED), strict=False):
        changes = [_spared(amounts)[key] for amounts in spared.values()]
        median, low, high = np.array([(change.median, *change.ends) for change in changes]).T
        ax.barh(rows, median, 0.6, color=colours, xerr=[median - low, high - median], capsize=3)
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
        length_ft = np.append(0, scenario.consist.length_ft[scenario.point_of_derailment - 1 :])
        past = np.interp(history.distance_ft, length_ft.cumsum(), np.arange(len(length_ft)))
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
