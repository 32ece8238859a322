"""A replay's loaded tank cars, in words, tiles, JSON, a table and a figure."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from kinematics.units import MPH, Floats
from kinematics.words import counted, in_runs, percent, readable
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
    """The ride-down's own pile, and one of the observed length where that is known.

    `interval` is the vehicles derailed in nine such pile-ups in ten.
    """

    accident: Accident
    computed: Pile
    observed: Pile | None
    interval: tuple[int, int]
    hardest: HitHardest

    @property
    def leading(self) -> Pile:
        """The pile to speak of: the real one, if the model could not have given it."""
        low, high = self.interval
        if self.observed and not low <= self.observed.vehicles <= high:
            return self.observed
        return self.computed

    @property
    def distinct(self) -> dict[str, Pile]:
        """The leading pile first."""
        if self.observed is None or self.observed.vehicles == self.computed.vehicles:
            return {"computed": self.computed}
        if self.leading is self.observed:
            return {"observed": self.observed, "computed": self.computed}
        return {"computed": self.computed, "observed": self.observed}

    @property
    def carried(self) -> int:
        return int(self.accident.scenario.consist.is_loaded_tank.sum())

    @property
    def seen_releasing(self) -> int | None:
        return self.accident.observed.get("tank_cars_releasing")

    def data(self) -> dict[str, Any]:
        return _figures(self.computed) | {
            "cars_hit_hardest": self.hardest.cars,
            "observed_string": self.observed and _figures(self.observed),
        }

    def range_words(self) -> str:
        low, high = self.interval
        return f"{low} to {high} in nine such pile-ups in ten" if low < high else ""

    def tank_sentence(self) -> str:
        pile = self.leading
        holds = "The real pile held" if pile is self.observed else "The pile holds"
        if not pile.tank_cars:
            if self.observed and self.observed.tank_cars:
                real = counted(self.observed.tank_cars, "loaded tank car")
                return f"The computed pile holds no loaded tank car, but the real one held {real}."
            return f"{holds} no loaded tank car." if self.carried else ""
        text = f"{holds} {counted(pile.tank_cars, 'loaded tank car')}"
        if (releases := pile.releases) is None:
            return f"{text}."
        if pile.tank_cars == 1 or releases.expected_releasing < 1:
            which = "it" if pile.tank_cars == 1 else "any"
            text += f", and the chance that {which} releases is {percent(releases.chance_of_any)}"
        else:
            count = round(releases.expected_releasing)
            text += f", of which about {count} {'is' if count == 1 else 'are'} likely to release"
            if len(set(releases.interval)) > 1:
                text += f" ({readable(releases.interval)})"
        if self.seen_releasing is not None:
            text += f"; {self.seen_releasing or 'none'} did"
        return f"{text}."

    def hardest_sentence(self, units: Units) -> str:
        cars, speed_mph = self.hardest
        if self.leading is not self.computed or not cars:
            return ""
        speed = units.amount(MPH, speed_mph, 2)
        if len(cars) == 1:
            verb = "derails" if self.computed.tank_cars == 1 else "is hit hardest,"
            return f"Car {cars[0]} {verb} at {speed}."
        verb = "derail" if self.computed.tank_cars == len(cars) else "are hit hardest,"
        return f"Cars {in_runs(cars)} {verb} at {speed}."

    def tiles(self) -> list[Tile]:
        if not self.carried:
            return []
        pile = self.leading
        where = "in the real pile" if pile is self.observed else "in the pile"
        label = f"loaded tank {'car' if pile.tank_cars == 1 else 'cars'} {where}"
        tiles = [Tile(str(pile.tank_cars), label, f"of {self.carried} in the train")]
        if releases := pile.releases:
            details = []
            if pile.tank_cars == 1 or releases.expected_releasing < 1:
                value, label = percent(releases.chance_of_any), "chance of a release"
            else:
                value, label = str(round(releases.expected_releasing)), "likely to release"
                if len(set(releases.interval)) > 1:
                    details.append(f"{readable(releases.interval)}, nine times in ten")
            if self.seen_releasing is not None:
                details.append(f"{self.seen_releasing} observed")
            tiles.append(Tile(value, label, "; ".join(details)))
        return tiles

    def table(self, note: str) -> Table:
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
        return Table.of_rows("Loaded tank cars", rows, file="tank-cars", note=note)

    def figures(self) -> list[Figure]:
        pmfs = {
            f"If {pile.vehicles} {'derails' if pile.vehicles == 1 else 'derail'}, as {how}": (
                pile.releases.releases_pmf
            )
            for how, pile in self.distinct.items()
            if pile.releases
        }
        if not pmfs:
            return []
        draw = partial(_releases_plot, pmfs, self.seen_releasing)
        # For one tank car, the plot would only repeat its chance.
        says_more = max(map(len, pmfs.values())) > 2
        return [Figure("releases", "How many of the tank cars release.", draw, on_page=says_more)]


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
