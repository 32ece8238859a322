"""The one interval and the one ranking that every analysis reports."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike

Name = TypeVar("Name")

# Values this close are a tie: the risk chain is no more exact on a surveyed route.
TIE = 1e-3


@dataclass(frozen=True)
class Interval:
    """A figure with its range. Nine outcomes in ten lie from `low` to `high`."""

    median: float
    low: float
    high: float

    @classmethod
    def of(cls, samples: ArrayLike, method: Literal["linear", "nearest"] = "linear") -> Self:
        """With "nearest", each figure is one of the samples, so whole cars stay whole."""
        return cls(*np.percentile(np.asarray(samples), [50, 5, 95], method=method).tolist())

    @property
    def ends(self) -> tuple[float, float]:
        return self.low, self.high


def ranks(values: Mapping[Name, float], *, lowest_first: bool) -> dict[Name, int]:
    """Each name's rank from 1, in order. Those that tie with a group's first share its rank."""
    found: dict[Name, int] = {}
    first, rank = math.nan, 0
    in_order = sorted(values, key=values.__getitem__, reverse=not lowest_first)
    for place, name in enumerate(in_order, 1):
        if not math.isclose(values[name], first, rel_tol=TIE):
            first, rank = values[name], place
        found[name] = rank
    return found


def leaders(values: Mapping[Name, float], *, lowest_first: bool) -> list[Name]:
    """The name that ranks first and all that tie with it, in their given order."""
    ranked = ranks(values, lowest_first=lowest_first)
    return [name for name in values if ranked[name] == 1]
