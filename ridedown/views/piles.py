"""A replay's loaded tank cars, in words, tiles, JSON, a table and a figure."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from kinematics.units import MPH, Floats
from kinematics.words import counted, in_runs, percent, trimmed
from ridedown.output.answer import Figure, Table, Tile
from ridedown.output.columns import EXPECTED_GALLONS, Column, Units
from ridedown.output.plotting import BLACK, BLUE, SKY, Axes, axes, legend, whole_numbers
from ridedown.reading.accidents import Accident
from risk_chain.energy.pile import HitHardest, Pile

_RELEASING = Column("expected_releasing", "Expected to release")
_RELEASING_INTERVAL = Column("releasing_interval", "Nine times in ten")
_SPILL = EXPECTED_GALLONS.headed("Expected spill")
_SEEN = Column("observed_releasing", "Seen to release")


@dataclass(frozen=True)
class Piles:
    """The ride-down's own pile, and one of the observed length where that is known."""

    accident: Accident
    computed: Pile
    observed: Pile | None
    hardest: HitHardest

    @property
    def carried(self) -> int:
        return int(self.accident.scenario.consist.is_loaded_tank.sum())

    @property
    def seen_releasing(self) -> int | None:
        return self.accident.observed.get("tank_cars_releasing")

    @property
    def distinct(self) -> dict[str, Pile]:
        if self.observed is None or self.observed.vehicles == self.computed.vehicles:
            return {"computed": self.computed}
        return {"computed": self.computed, "observed": self.observed}

    def data(self) -> dict[str, Any]:
        return _figures(self.computed) | {
            "cars_hit_hardest": self.hardest.cars,
            "observed_string": self.observed and _figures(self.observed),
        }

    def sentences(self, units: Units) -> list[str]:
        if not self.computed.tank_cars:
            if self.observed and self.observed.releases:
                count = counted(self.observed.tank_cars, "loaded tank car")
                return [f"No loaded tank car derails, but the observed string held {count}."]
            return ["No loaded tank car derails."] if self.carried else []
        cars, speed_mph = self.hardest
        which = f"{'car' if len(cars) == 1 else 'cars'} {in_runs(cars)}"
        if len(cars) < self.computed.tank_cars:
            which = f"; {which} {'is' if len(cars) == 1 else 'are'} hit hardest,"
        else:
            which = f" ({which}),"
        count = counted(self.computed.tank_cars, "loaded tank car")
        first = f"That includes {count}{which} at {units.amount(MPH, speed_mph, 2)}."
        return [first, *self._releases(self.computed)]

    def _releases(self, pile: Pile) -> list[str]:
        if (releases := pile.releases) is None:
            return []
        low, high = releases.interval
        if releases.expected_releasing < 1 or pile.tank_cars == 1:
            chance = percent(releases.chance_of_any)
            text = f"The chance that {'it' if pile.tank_cars == 1 else 'any'} releases is {chance}"
        else:
            count = round(releases.expected_releasing)
            text = f"About {count} {'is' if count == 1 else 'are'} likely to release"
        if high > max(low, 1):
            text += f" ({low} to {high} cars, nine times in ten)"
        if self.seen_releasing is not None:
            text += f"; {self.seen_releasing or 'none'} did"
        return [f"{text}."]

    def tiles(self) -> list[Tile]:
        if not self.carried:
            return []
        count = self.computed.tank_cars
        label = "loaded tank car derails" if count == 1 else "loaded tank cars derail"
        tiles = [Tile(str(count), label, f"of {self.carried} in the train")]
        if releases := self.computed.releases:
            detail = "range {} to {}".format(*releases.interval)
            if self.seen_releasing is not None:
                detail += f"; {self.seen_releasing} observed"
            expected = trimmed(releases.expected_releasing, 2)
            tiles.append(Tile(expected, "expected to release", detail))
        return tiles

    def table(self) -> Table:
        rows = []
        for how, pile in self.distinct.items():
            source = "Computed" if how == "computed" else f"If {pile.vehicles} derail"
            rows.append({"source": source} | _figures(pile))
            del rows[-1]["releases_pmf"]
        if self.seen_releasing is not None:
            derailed = self.accident.record.get("hazmat_cars_derailed")
            rows.append({"source": "Observed", "derailed": derailed, _SEEN: self.seen_releasing})
        if not (self.seen_releasing or any(row["derailed"] for row in rows)):
            return Table("Loaded tank cars", {})
        return Table.of_rows("Loaded tank cars", rows, file="tank-cars")

    def figures(self) -> list[Figure]:
        pmfs = {
            f"If {pile.vehicles} {'derails' if pile.vehicles == 1 else 'derail'}, as {how}": (
                pile.releases.releases_pmf
            )
            for how, pile in self.distinct.items()
            if pile.releases
        }
        draw = partial(_releases_plot, pmfs, self.seen_releasing)
        return [Figure("releases", "How many of the tank cars release.", draw)] if pmfs else []


def _figures(pile: Pile) -> dict[str, Any]:
    keys = (_RELEASING, _RELEASING_INTERVAL, _SPILL, "releases_pmf")
    values: tuple[Any, ...]
    if found := pile.releases:
        values = (
            found.expected_releasing,
            found.interval,
            found.expected_gallons,
            found.releases_pmf,
        )
    else:
        values = (None, None, None, None) if pile.tank_cars else (0.0, (0, 0), 0.0, [1.0])
    return {"derailed": pile.tank_cars, **dict(zip(keys, values, strict=True))}


def _releases_plot(pmfs: Mapping[str, Floats], seen: int | None) -> Axes:
    ax = axes(None, "Tank cars releasing", "Chance (%)")
    width = 0.8 / len(pmfs)
    for index, (name, pmf) in enumerate(pmfs.items()):
        middles = np.arange(len(pmf)) + (index + 0.5) * width - 0.4
        ax.bar(middles, 100 * pmf, width, color=(BLUE, SKY)[index], label=name)
    if seen is not None:
        ax.axvline(seen, color=BLACK, linestyle="--", linewidth=1.2, label="Seen to release")
    ax.grid(False, axis="x")
    whole_numbers(ax.xaxis)
    return legend(ax)
