"""A replay's loaded tank cars in words, tiles, a table and a figure."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from ridedown.commands.replay import plots
from ridedown.commands.replay.tank_cars import TankCars, nine_in_ten
from ridedown.output.answer import Figure, Table, Tile
from ridedown.output.numerals import trimmed
from ridedown.output.units import Units, readable
from ridedown.output.words import counted, joined, percent

if TYPE_CHECKING:
    from risk_chain.energy.one_derailment import TankCarOutcome


def sentences(tanks: TankCars, units: Units) -> list[str]:
    if not tanks.derailed:
        has_tanks = tanks.accident.scenario.consist.is_loaded_tank.any()
        if tanks.as_observed:
            count = counted(tanks.as_observed.derailed, "loaded tank car")
            return [f"No loaded tank car derails, but the observed string held {count}."]
        return ["No loaded tank car derails."] * bool(has_tanks)
    cars, speed_mph = tanks.hit_hardest()
    ends = units.shown("speed_mph", [speed_mph.min(), speed_mph.max()])
    speeds = " to ".join(dict.fromkeys(trimmed(round(each, 1), 2) for each in ends))
    which = f"{'car' if len(cars) == 1 else 'cars'} {_spans(cars)}"
    if len(cars) < tanks.derailed:
        which = f"; {which} {'is' if len(cars) == 1 else 'are'} hit hardest,"
    else:
        which = f" ({which}),"
    first = (
        f"That includes {counted(tanks.derailed, 'loaded tank car')}{which} at "
        f"{units.with_unit('speed_mph', speeds)}."
    )
    return [first, _releases(tanks, tanks.computed)] if tanks.computed else [first]


def _releases(tanks: TankCars, outcome: TankCarOutcome) -> str:
    low, high = nine_in_ten(outcome.releases_pmf)
    if outcome.expected_releasing < 1 or outcome.derailed == 1:
        chance = percent(outcome.releases_pmf[1:].sum())
        text = f"The chance that {'it' if outcome.derailed == 1 else 'any'} releases is {chance}"
    else:
        count = round(outcome.expected_releasing)
        text = f"About {count} {'is' if count == 1 else 'are'} likely to release"
    text += f" ({low} to {high} cars, nine times in ten)" * (high > max(low, 1))
    seen = tanks.observed_releasing
    return f"{text}." if seen is None else f"{text}; {seen or 'none'} did."


def tiles(tanks: TankCars) -> list[Tile]:
    carried = int(tanks.accident.scenario.consist.is_loaded_tank.sum())
    label = "loaded tank car derails" if tanks.derailed == 1 else "loaded tank cars derail"
    tiles = [Tile(str(tanks.derailed), label, f"of {carried} in the train")] * bool(carried)
    if outcome := tanks.computed:
        detail = "range {} to {}".format(*nine_in_ten(outcome.releases_pmf))
        if tanks.observed_releasing is not None:
            detail += f"; {tanks.observed_releasing} observed"
        tiles.append(Tile(trimmed(outcome.expected_releasing, 2), "expected to release", detail))
    return tiles


def table(tanks: TankCars) -> Table:
    strings = {"Computed": (tanks.run.cars_derailed, tanks.computed)}
    if tanks.observed_size not in (0, tanks.run.cars_derailed):
        strings[f"If {tanks.observed_size} derail"] = (tanks.observed_size, tanks.as_observed)
    rows = [{"source": name} | tanks.figures_for(*each) for name, each in strings.items()]
    for row in rows:
        del row["releases_pmf"]
    if tanks.observed_releasing is not None:
        derailed = tanks.accident.record.get("hazmat_cars_derailed")
        seen = {"derailed": derailed, "observed_releasing": tanks.observed_releasing}
        rows.append({"source": "Observed", **seen})
    has_any = any(row["derailed"] for row in rows) or tanks.observed_releasing
    return Table.of_rows(
        "Loaded tank cars",
        rows if has_any else [],
        file="tank-cars" if has_any else None,
        headings={
            "expected_releasing": "Expected to release",
            "releasing_interval": "Nine times in ten",
            "observed_releasing": "Seen to release",
            "expected_gallons": "Expected spill",
        },
    )


def figures(tanks: TankCars) -> list[Figure]:
    pmfs = {
        f"If {size} {'derails' if size == 1 else 'derail'}, as {how}": outcome.releases_pmf
        for how, size, outcome in (
            ("computed", tanks.run.cars_derailed, tanks.computed),
            ("observed", tanks.observed_size, tanks.as_observed),
        )
        if outcome and (how == "computed" or size != tanks.run.cars_derailed)
    }
    draw = partial(plots.releases, pmfs, tanks.observed_releasing)
    return [Figure("releases", "How many of the tank cars release.", draw)] * bool(pmfs)


def _spans(cars: list[int], most: int = 4) -> str:
    """As in "21 to 26 and 31"."""
    runs = np.split(np.array(cars), np.flatnonzero(np.diff(cars) > 1) + 1)
    if len(runs) > most:
        rest = sum(map(len, runs[most - 1 :]))
        return f"{_spans(cars[:-rest]).replace(' and ', ', ')} and {readable(rest)} more"
    return joined(str(run[0]) + f"–{run[-1]}" * (len(run) > 1) for run in runs)
