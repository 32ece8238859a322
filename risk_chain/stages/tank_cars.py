"""Stage 4: how many tank cars a derailed string holds, and which.

The tank cars of one string are its *run*. Runs of the same designs in the same order release alike,
so they are one *kind*. Kinds are numbered from the shortest run up, and kind 0 has no tank car.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from kinematics.inputs import InputError
from kinematics.units import Flags, Floats, Ints
from risk_chain.stages.positions import position_probabilities
from risk_chain.stages.releases import one_car_fewer, one_more_car, up_to

MAX_RANDOM_RUNS = 10_000_000


class Runs(NamedTuple):
    """Every string with each kind of run that it can hold, and the chance that it does."""

    first: Ints
    size: Ints
    kind: Ints
    chance: Floats


class TankCars(ABC):
    """`design` numbers each loaded tank car's design from 0; by default they are all alike."""

    length_of_kind: Ints

    def __init__(self, carries: Flags, design: Ints | None = None) -> None:
        self.carries, self.tanks = carries, int(carries.sum())
        self.design = np.zeros(self.tanks, np.int64) if design is None else design
        self._first, beyond = np.triu_indices(len(carries) + 1, 1)
        self._size = beyond - self._first

    @property
    def kinds(self) -> int:
        return len(self.length_of_kind)

    @cached_property
    def kinds_by_length(self) -> list[slice]:
        starts = np.searchsorted(self.length_of_kind, np.arange(self.tanks + 2)).tolist()
        return list(map(slice, starts[:-1], starts[1:]))

    @property
    def kinds_in_turn(self) -> list[slice]:
        """The kinds of each length, in the order that `releases_by_length` takes them."""
        return self.kinds_by_length

    def cells(self, most: int) -> int:
        """The size of a table of releases from every kind, counted up to `most` cars."""
        return int((np.minimum(self.length_of_kind, most) + 1).sum())

    def told_apart(self, marks: Floats) -> tuple[Self, Ints]:
        """With cars of one design numbered apart where their `marks` (columns) differ.

        The second result has one car's index for each new number.
        """
        sorts = np.vstack([self.design, marks])
        _, example, design = np.unique(sorts, axis=1, return_index=True, return_inverse=True)
        is_same = np.array_equal(design.ravel(), self.design)
        return self if is_same else type(self)(self.carries, design.ravel()), example

    def tank_cars_derailed(self, by_kind: Floats) -> Floats:
        return np.add.reduceat(by_kind, [kinds.start for kinds in self.kinds_by_length], axis=-1)

    def releases(
        self,
        by_kind: Floats,
        probabilities: Floats,
        dependence: float = 0.0,
        most: int | None = None,
    ) -> Floats:
        """The number releasing, summed exactly over every run. One row of chances serves all."""
        pmf = np.zeros((len(by_kind), self.tanks + 1))
        by_length = self.releases_by_length(probabilities, dependence, most)
        for kinds, of_run in zip(self.kinds_in_turn, by_length, strict=True):
            pmf[:, : of_run.shape[-1]] += np.einsum("...k,...kr->...r", by_kind[:, kinds], of_run)
        return up_to(pmf, most)

    @property
    @abstractmethod
    def runs(self) -> Runs: ...

    @abstractmethod
    def by_kind(self, strings: Floats) -> Floats:
        """The chance of each kind of run, with a row for each matrix of strings."""

    @abstractmethod
    def releases_by_length(
        self, probabilities: Floats, dependence: float = 0.0, most: int | None = None
    ) -> Iterator[Floats]:
        """For the runs of each length: the number releasing, by row, kind and count.

        `probabilities` has a column for each design. `most` ends the count, as in `up_to`, and is
        for independent cars only.
        """

    def mixed_by_length(
        self, weights: Floats, probabilities: Floats, most: int
    ) -> Iterator[Floats]:
        """As `releases_by_length`, with a row for each mixture of the rows of `probabilities`."""
        for of_run in self.releases_by_length(probabilities, most=most):
            yield np.tensordot(weights, of_run, 1)

    @abstractmethod
    def derail_probabilities(self, strings: Floats) -> Floats:
        """For each tank car, with a row for each matrix of strings."""


class ByPosition(TankCars):
    """Tank cars ride where the consist puts them, so a string takes a run of consecutive ones."""

    def __init__(self, carries: Flags, design: Ints | None = None) -> None:
        super().__init__(carries, design)
        # Each kind is a shorter kind with one more car: the shorter kind's number, and the design.
        self._growth: list[tuple[Ints, Ints]] = []
        kind_of_run = np.zeros((self.tanks + 1, self.tanks + 1), np.int64)
        shorter, counts = np.zeros(self.tanks + 1, np.int64), [1]
        for length in range(1, self.tanks + 1):
            grown = shorter[:-1] * self.tanks + self.design[length - 1 :]
            distinct, shorter = np.unique(grown, return_inverse=True)
            self._growth.append(np.divmod(distinct, self.tanks))
            kind_of_run[: len(shorter), length] = sum(counts) + shorter
            counts.append(len(distinct))
        self.length_of_kind = np.repeat(np.arange(self.tanks + 1), counts)
        ahead = np.concatenate([[0], np.cumsum(carries)])
        tanks_ahead = ahead[self._first]
        kind = kind_of_run[tanks_ahead, ahead[self._first + self._size] - tanks_ahead]
        order = np.argsort(kind, kind="stable")
        self._first, self._size, self._kind = self._first[order], self._size[order], kind[order]
        self._cell = self._first * len(carries) + self._size - 1
        self._first_of_kind = np.searchsorted(self._kind, np.arange(self.kinds))
        # In a train of tank cars alone, no string is of kind 0.
        self._is_held = np.bincount(self._kind) > 0

    @cached_property
    def runs(self) -> Runs:
        return Runs(self._first, self._size, self._kind, np.ones(len(self._kind)))

    def by_kind(self, strings: Floats) -> Floats:
        cells = np.take(strings.reshape(len(strings), -1), self._cell, axis=1)
        return np.add.reduceat(cells, self._first_of_kind, axis=1) * self._is_held

    def releases_by_length(
        self, probabilities: Floats, dependence: float = 0.0, most: int | None = None
    ) -> Iterator[Floats]:
        of_run = np.ones((len(probabilities), 1, 1))
        yield of_run
        for shorter, design in self._growth:
            of_run = one_more_car(of_run[:, shorter], probabilities[:, design], dependence)
            of_run = up_to(of_run, most)
            yield of_run

    def derail_probabilities(self, strings: Floats) -> Floats:
        return position_probabilities(strings)[:, self.carries]


class AtRandom(TankCars):
    """Tank cars may be anywhere, so their number is hypergeometric (Liu et al. 2014, Eq. 4)."""

    def __init__(self, carries: Flags, design: Ints | None = None) -> None:
        super().__init__(carries, design)
        self.length_of_kind = np.arange(self.tanks + 1)
        self._sizes = np.arange(1, len(carries) + 1)
        self._count_given_size = drawn_at_random(len(carries), self.tanks, self._sizes)

    @cached_property
    def runs(self) -> Runs:
        possible = self._count_given_size > 0
        if possible.sum(axis=1) @ self._sizes[::-1] > MAX_RANDOM_RUNS:
            raise InputError.of(
                "too_long_for_random_placement",
                "this train is too long for placement = 'random' under the energy release model; "
                "give the tank cars' positions, or set release.model = 'speed'",
            )
        string, kind = np.nonzero(possible[self._size - 1])
        size = self._size[string]
        return Runs(self._first[string], size, kind, self._count_given_size[size - 1, kind])

    @property
    def kinds_in_turn(self) -> list[slice]:
        return self.kinds_by_length[::-1]

    def by_kind(self, strings: Floats) -> Floats:
        return strings.sum(axis=1) @ self._count_given_size

    def releases_by_length(
        self, probabilities: Floats, dependence: float = 0.0, most: int | None = None
    ) -> Iterator[Floats]:
        return self._spared_in_turn(self._of_every_car(probabilities, dependence), most)

    def mixed_by_length(
        self, weights: Floats, probabilities: Floats, most: int
    ) -> Iterator[Floats]:
        # Mixing first leaves far fewer rows to work on.
        return self._spared_in_turn(weights @ self._of_every_car(probabilities), most)

    def _of_every_car(self, probabilities: Floats, dependence: float = 0.0) -> Floats:
        if dependence and self.design.any():
            raise InputError.of(
                "dependence_needs_one_design",
                "release.dependence with placement = 'random' needs one tank design",
            )
        pmf = np.ones((len(probabilities), 1))
        for design in self.design:
            pmf = one_more_car(pmf, probabilities[:, design], dependence)
        return pmf

    def _spared_in_turn(self, pmf: Floats, most: int | None) -> Iterator[Floats]:
        """From every tank car derailing, as one at a time is spared at random."""
        yield up_to(pmf[:, None], most)
        for _ in range(self.tanks):
            pmf = one_car_fewer(pmf)
            yield up_to(pmf[:, None], most)

    def derail_probabilities(self, strings: Floats) -> Floats:
        share = strings.sum(axis=1) @ self._sizes / len(self.carries)
        return np.outer(np.minimum(share, 1.0), np.ones(self.tanks))


def drawn_at_random(vehicles: int, tanks: int, sizes: Ints) -> Floats:
    """P(column tank cars are among that many vehicles), with a row for each size."""
    from scipy.special import gammaln

    def ln_choose(items: int, chosen: Ints) -> Floats:
        # gammaln is infinite at 0 and below, which makes an impossible choice exp(−inf) = 0.
        return gammaln(items + 1) - gammaln(chosen + 1) - gammaln(items - chosen + 1)

    counts, drawn = np.arange(tanks + 1), sizes[:, None]
    others = ln_choose(vehicles - tanks, drawn - counts)
    return np.exp(ln_choose(tanks, counts) + others - ln_choose(vehicles, drawn))
