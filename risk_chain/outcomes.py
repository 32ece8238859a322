"""From derailed strings to the number of tank cars that release, under each release model.

A *case* is one speed and grade. Each model first tallies a few cases' strings, which are large, and
then turns the tallies of many cases into distributions at once.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from kinematics.units import Floats
from risk_chain.energy.law import LN_ENERGY_RANGE, probit, stress
from risk_chain.energy.strings import StringEnergy
from risk_chain.energy.table import ReleaseTable
from risk_chain.inputs.release import EnergyLaw
from risk_chain.inputs.tables import Design, Tables
from risk_chain.stages.positions import position_probabilities
from risk_chain.stages.releases import independent_releases, release_probabilities
from risk_chain.stages.tank_cars import TankCars

# About what the processor's cache holds.
BLOCK_RUNS = 60_000


@dataclass(frozen=True)
class Frequencies:
    """Expected derailments by the number of tank cars derailed, and by the number releasing.

    There is a row for each segment or yard activity, and column 0 is none.
    """

    tank_cars: Floats
    releases: Floats

    @classmethod
    def none(cls, rows: int, tanks: int) -> "Frequencies":
        return cls(np.zeros((rows, tanks + 1)), np.zeros((rows, tanks + 1)))


class Outcomes(ABC):
    """A tally is `width` long. `cells` is all the room that a case needs, and bounds a batch."""

    width: int
    cells: int

    @abstractmethod
    def tally(self, strings: Floats, speed_mph: Floats, grade_percent: Floats) -> Iterator[Floats]:
        """A row for each case, in one block or several."""

    @abstractmethod
    def distributions(self, tallies: Floats, speed_mph: Floats) -> tuple[Floats, Floats]:
        """Of the tank cars derailed and of those releasing, given a derailment."""

    @abstractmethod
    def by_position(
        self, strings: Floats, speed_mph: Floats, grade_percent: Floats, designs: Sequence[Design]
    ) -> Floats:
        """The chance that a car would derail and release, by case, design and position."""


@dataclass
class ByDesign(Outcomes):
    """The `constant` and `speed` models: a derailed car's chance does not depend on its string."""

    tank_cars: TankCars
    designs: Sequence[Design]
    tables: Tables
    by_speed: bool
    dependence: float = 0.0

    def __post_init__(self) -> None:
        self.width = self.tank_cars.kinds
        widest = np.bincount(self.tank_cars.length_of_kind).max()
        mixed_draw = self.tank_cars.tanks * (len(self.designs) > 1)
        self.cells = int(4 * max(widest, mixed_draw) * (self.tank_cars.tanks + 1))

    def _chances(self, designs: Sequence[Design], speed_mph: Floats) -> Floats:
        return release_probabilities(designs, speed_mph if self.by_speed else None, self.tables)

    def tally(self, strings: Floats, speed_mph: Floats, grade_percent: Floats) -> Iterator[Floats]:
        yield self.tank_cars.by_kind(strings)

    def distributions(self, tallies: Floats, speed_mph: Floats) -> tuple[Floats, Floats]:
        chances = self._chances(self.designs, speed_mph)
        releases = self.tank_cars.releases(tallies, chances, self.dependence)
        return self.tank_cars.tank_cars_derailed(tallies), releases

    def by_position(
        self, strings: Floats, speed_mph: Floats, grade_percent: Floats, designs: Sequence[Design]
    ) -> Floats:
        derails = np.array([position_probabilities(matrix) for matrix in strings])
        return self._chances(designs, speed_mph)[:, :, None] * derails[:, None, :]


class IndependentPositions(ByDesign):
    """The report's method (Eq. 3-13): as if each position derailed apart from its neighbours."""

    def __post_init__(self) -> None:
        super().__post_init__()
        self.width += self.tank_cars.tanks

    def tally(self, strings: Floats, speed_mph: Floats, grade_percent: Floats) -> Iterator[Floats]:
        derails = [self.tank_cars.derail_probabilities(matrix) for matrix in strings]
        yield np.hstack([self.tank_cars.by_kind(strings), derails])

    def distributions(self, tallies: Floats, speed_mph: Floats) -> tuple[Floats, Floats]:
        by_kind, derails = np.hsplit(tallies, [self.tank_cars.kinds])
        chances = self._chances(self.designs, speed_mph)[:, self.tank_cars.design]
        return self.tank_cars.tank_cars_derailed(by_kind), independent_releases(derails * chances)


class ByEnergy(Outcomes):
    """The `energy` model: each string puts its own stress on the tank cars in it."""

    def __init__(
        self, tank_cars: TankCars, designs: Sequence[Design], law: EnergyLaw, energy: StringEnergy
    ) -> None:
        self._tank_cars, self._designs, self._law, self._energy = tank_cars, designs, law, energy
        self._runs = runs = tank_cars.runs
        self._cell = runs.first * len(tank_cars.carries) + runs.size - 1
        self._tanks = tank_cars.length_of_kind[runs.kind]
        self._ln_weight_lb = energy.ln_weight_lb(runs.first, runs.size)
        extremes = stress(law, LN_ENERGY_RANGE, tank_cars.tanks)
        self._table = ReleaseTable(tank_cars, _probits(designs), law.correlation, extremes)
        self.cells = self.width = tank_cars.kinds * len(self._table.levels)

    def _runs_in_blocks(
        self, strings: Floats, speed_mph: Floats, grade_percent: Floats
    ) -> Iterator[tuple[Floats, Floats]]:
        """Each run's chance and stress, with a row for each case, a few cases at a time."""
        per_lb = self._energy.ln_relative_energy_per_lb(speed_mph, grade_percent)
        rows, cases = strings.reshape(len(strings), -1), max(1, BLOCK_RUNS // len(self._cell))
        for start in range(0, len(rows), cases):
            part = slice(start, start + cases)
            ln_energy = np.take(per_lb[part], self._runs.first, axis=1) + self._ln_weight_lb
            probability = np.take(rows[part], self._cell, axis=1) * self._runs.chance
            yield probability, stress(self._law, ln_energy, self._tanks)

    def tally(self, strings: Floats, speed_mph: Floats, grade_percent: Floats) -> Iterator[Floats]:
        blocks = self._runs_in_blocks(strings, speed_mph, grade_percent)
        return (self._table.spread(self._runs.kind, *block) for block in blocks)

    def distributions(self, tallies: Floats, speed_mph: Floats) -> tuple[Floats, Floats]:
        by_kind = tallies.reshape(len(tallies), self._tank_cars.kinds, -1).sum(axis=2)
        return self._tank_cars.tank_cars_derailed(by_kind), self._table.releases(tallies)

    def by_position(
        self, strings: Floats, speed_mph: Floats, grade_percent: Floats, designs: Sequence[Design]
    ) -> Floats:
        from scipy.special import ndtr

        def released(probability: Floats) -> Floats:
            matrix = np.asarray(np.bincount(self._cell, probability, strings[0].size), float)
            return position_probabilities(matrix.reshape(strings[0].shape))

        return np.array(
            [
                [released(probability * ndtr(design + stresses)) for design in _probits(designs)]
                for block in self._runs_in_blocks(strings, speed_mph, grade_percent)
                for probability, stresses in zip(*block, strict=True)
            ]
        )


def _probits(designs: Sequence[Design]) -> Floats:
    return probit([design.release_probability for design in designs])
