"""From derailed strings to the number of tank cars that release, under each release model.

A *case* is one speed and grade, and has one matrix of strings. Every result here is for one
derailment, with a row for each case.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from threading import Lock
from typing import NamedTuple, Self

import numpy as np

from kinematics.units import Floats
from risk_chain.energy.law import LN_ENERGY_RANGE, RandomEffect, probit, stress
from risk_chain.energy.strings import StringEnergy
from risk_chain.energy.table import MOST_CELLS_KEPT, ReleaseTable, levels_spanning
from risk_chain.inputs.release import EnergyLaw
from risk_chain.stages.pieces import by_pieces, releases_by_pieces
from risk_chain.stages.positions import position_probabilities
from risk_chain.stages.releases import independent_releases, up_to
from risk_chain.stages.tank_cars import ByPosition, TankCars

# About what the processor's cache holds.
BLOCK_RUNS = 60_000
# A train whose kinds of run would fill a larger table is summed by pieces instead.
MOST_CELLS_BY_DESIGN, MOST_CELLS_BY_ENERGY = 1_000_000, 20_000_000
# By pieces, the random effect's nodes are spaced as for a run of this many cars, and reach this
# many standard deviations. That is coarse for one long run, but cancels among many lengths.
NODES_AS_FOR_CARS, NODES_REACH = 12, 4.5
# So many strings are summed by pieces at a time.
PIECES_CELLS = 1_000_000


@dataclass(frozen=True)
class Frequencies:
    """Expected derailments, with a row for each segment or yard activity.

    The columns are by the number of tank cars derailed or releasing, and column 0 is none.
    `counted` and `any_of` answer the `Count.asked` of the same names.
    """

    tank_cars: Floats
    releases: Floats
    counted: list[Floats]
    any_of: Floats

    @classmethod
    def of(cls, distributions: Sequence[Floats], counted: int = 0) -> Self:
        """From `Outcomes.distributions`, of which so many were asked for as `counted`."""
        tank_cars, releases, *asked = distributions
        any_of = np.array([pmf[:, 1:].sum(axis=1) for pmf in asked[counted:]])
        return cls(tank_cars, releases, asked[:counted], any_of.reshape(-1, len(releases)).T)

    def times(self, derailments: float) -> Self:
        return type(self)(
            derailments * self.tank_cars,
            derailments * self.releases,
            [derailments * frequency for frequency in self.counted],
            derailments * self.any_of,
        )


class Count(NamedTuple):
    """Releases to be counted, up to `most`. `share` is the chance that each tank car's counts."""

    share: Floats
    most: int

    @classmethod
    def asked(
        cls, tanks: int, counted: Sequence[Floats] = (), any_of: Sequence[Floats] = ()
    ) -> list[Self]:
        """Every release, then those `counted` in full, then whether there is `any_of` the rest."""
        in_full = [cls(share, tanks) for share in (np.ones(tanks), *counted)]
        return in_full + [cls(share, min(tanks, 1)) for share in any_of]


class Outcomes(ABC):
    """Tank cars are of one *sort* if they share their design, and their share in every count."""

    def __init__(self, tank_cars: TankCars, counts: Sequence[Count]) -> None:
        self._counts = counts
        self._cars, example = tank_cars.told_apart(np.array([count.share for count in counts]))
        self._design_of_sort = tank_cars.design[example]
        self._shares = [count.share[example] for count in counts]
        self._cells = sum(self._cars.cells(count.most) for count in counts)
        self._can_be_cut = isinstance(self._cars, ByPosition)
        self.widths = [tank_cars.tanks + 1, *(count.most + 1 for count in counts)]

    @property
    @abstractmethod
    def operations(self) -> float:
        """Roughly what one case costs, in simple steps of arithmetic."""

    @abstractmethod
    def distributions(
        self, strings: Floats, speed_mph: Floats, grade_percent: Floats
    ) -> list[Floats]:
        """Of the tank cars derailed, and then of each count."""

    @abstractmethod
    def by_position(self, strings: Floats, speed_mph: Floats, grade_percent: Floats) -> Floats:
        """The chance that a car would derail and release, by case, design and position."""

    def _by_pieces(self, strings: Floats, chances: Floats) -> list[Floats]:
        """Each count, from strings that `by_pieces` has sorted. `chances` is by sort."""
        found, by_vehicle = [], np.zeros((*chances.shape[:-1], len(self._cars.carries)))
        for count in self._counts:
            by_vehicle[..., self._cars.carries] = chances[..., self._cars.design] * count.share
            found.append(releases_by_pieces(strings, by_vehicle, count.most))
        return found

    @property
    def _operations_by_pieces(self) -> float:
        return sum(
            len(self._cars.carries) ** 2 * (10 if count.most > 1 else 1) for count in self._counts
        )


class ByDesign(Outcomes):
    """The `constant` and `speed` models: a derailed car's chance does not depend on its string.

    `chances_at` gives a column for each design, and a row for each speed or one row for all.
    """

    def __init__(
        self,
        tank_cars: TankCars,
        counts: Sequence[Count],
        chances_at: Callable[[Floats], Floats],
        dependence: float = 0.0,
    ) -> None:
        super().__init__(tank_cars, counts)
        self._chances_at, self._dependence = chances_at, dependence
        self._is_cut = self._can_be_cut and not dependence and self._cells > MOST_CELLS_BY_DESIGN

    @property
    def operations(self) -> float:
        return 5 * (self._operations_by_pieces if self._is_cut else self._cells)

    def distributions(
        self, strings: Floats, speed_mph: Floats, grade_percent: Floats
    ) -> list[Floats]:
        by_kind = self._cars.by_kind(strings)
        chances = self._chances_at(speed_mph)[:, self._design_of_sort]
        return [self._cars.tank_cars_derailed(by_kind), *self._counted(strings, by_kind, chances)]

    def _counted(self, strings: Floats, by_kind: Floats, chances: Floats) -> list[Floats]:
        if self._is_cut:
            return self._by_pieces(by_pieces(strings), chances)
        return [
            self._cars.releases(by_kind, chances * share, self._dependence, count.most)
            for count, share in zip(self._counts, self._shares, strict=True)
        ]

    def by_position(self, strings: Floats, speed_mph: Floats, grade_percent: Floats) -> Floats:
        return self._chances_at(speed_mph)[:, :, None] * position_probabilities(strings)[:, None, :]


class IndependentPositions(ByDesign):
    """The report's method (Eq. 3-13): as if each position derailed apart from its neighbours."""

    def _counted(self, strings: Floats, by_kind: Floats, chances: Floats) -> list[Floats]:
        releases = self._cars.derail_probabilities(strings) * chances[:, self._cars.design]
        return [
            up_to(independent_releases(releases * count.share), count.most)
            for count in self._counts
        ]


class ByEnergy(Outcomes):
    """The `energy` model: each string puts its own stress on the tank cars in it."""

    def __init__(
        self,
        tank_cars: TankCars,
        counts: Sequence[Count],
        published_chances: Floats,
        law: EnergyLaw,
        energy: StringEnergy,
        means_only: bool = False,
    ) -> None:
        super().__init__(tank_cars, counts)
        self._probits, self._law, self._energy = probit(published_chances), law, energy
        self._runs = runs = self._cars.runs
        self._cell = runs.first * len(tank_cars.carries) + runs.size - 1
        self._tanks = self._cars.length_of_kind[runs.kind]
        self._ln_weight_lb = energy.ln_weight_lb(runs.first, runs.size)
        self._extremes = stress(law, LN_ENERGY_RANGE, tank_cars.tanks)
        self._cells *= len(levels_spanning(self._extremes, law.correlation))
        self._is_cut = self._can_be_cut and self._cells > MOST_CELLS_BY_ENERGY
        as_for_cars = 1 if means_only else NODES_AS_FOR_CARS
        self._effect = RandomEffect(law.correlation, self._extremes, as_for_cars, NODES_REACH)
        self._building = Lock()

    @cached_property
    def _tables(self) -> list[ReleaseTable]:
        probits, correlation = self._probits[self._design_of_sort], self._law.correlation
        return [
            ReleaseTable(self._cars, probits, correlation, self._extremes, share, count.most)
            for count, share in zip(self._counts, self._shares, strict=True)
        ]

    @property
    def operations(self) -> float:
        if self._is_cut:
            return len(self._effect.nodes) * self._operations_by_pieces
        return 30 * len(self._cell) + self._cells * (0.25 if self._cells <= MOST_CELLS_KEPT else 15)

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

    def distributions(
        self, strings: Floats, speed_mph: Floats, grade_percent: Floats
    ) -> list[Floats]:
        derailed = self._cars.tank_cars_derailed(self._cars.by_kind(strings))
        blocks = self._runs_in_blocks(strings, speed_mph, grade_percent)
        if self._is_cut:
            by_run = np.concatenate([of_block for _, of_block in blocks])
            stresses = np.zeros(strings.shape)
            stresses.reshape(len(strings), -1)[:, self._cell] = by_run
            return [derailed, *self._over_the_nodes(by_pieces(strings), by_pieces(stresses))]
        with self._building:
            tables = self._tables
        weights = np.concatenate([tables[0].spread(self._runs.kind, *block) for block in blocks])
        return [derailed, *(table.releases(weights) for table in tables)]

    def _over_the_nodes(self, strings: Floats, stresses: Floats) -> list[Floats]:
        effect, found, at_a_time = self._effect, [], max(1, PIECES_CELLS // strings.size)
        chances = effect.release_probabilities(self._probits[self._design_of_sort])
        for start in range(0, len(chances), at_a_time):
            nodes = slice(start, start + at_a_time)
            at_nodes = effect.weights_of(nodes, stresses)
            at_nodes *= strings
            found.append(self._by_pieces(at_nodes, chances[nodes, None]))
        return [np.concatenate(by_node).sum(axis=0) for by_node in zip(*found, strict=True)]

    def by_position(self, strings: Floats, speed_mph: Floats, grade_percent: Floats) -> Floats:
        from scipy.special import ndtr

        found = []
        for probability, stresses in self._runs_in_blocks(strings, speed_mph, grade_percent):
            released = np.zeros((len(stresses), len(self._probits), *strings.shape[1:]))
            chances = ndtr(self._probits[:, None] + stresses[:, None])
            released[..., self._runs.first, self._runs.size - 1] = probability[:, None] * chances
            found.append(position_probabilities(released))
        return np.concatenate(found)


def frequencies_of(
    tank_cars: TankCars,
    strings: Floats,
    chances: Floats,
    dependence: float = 0.0,
    counted: Sequence[Floats] = (),
    any_of: Sequence[Floats] = (),
) -> Frequencies:
    """For one derailment, from its matrix of strings and one row of chances by design."""
    counts, unused = Count.asked(tank_cars.tanks, counted, any_of), np.zeros(1)
    outcomes = ByDesign(tank_cars, counts, lambda speed_mph: chances, dependence)
    return Frequencies.of(outcomes.distributions(strings[None], unused, unused), len(counted))
