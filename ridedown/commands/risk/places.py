"""Where on a route something is: so far from its start, and at or near a named place."""

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from ridedown.output.numerals import trimmed
from ridedown.output.units import Units
from ridedown.output.words import joined
from risk_chain.inputs.shipment import Segment

NEAR_MILES = 10.0


class Place(NamedTuple):
    """Consecutive segments of one name."""

    name: str
    part: slice


class Places:
    def __init__(self, route: Sequence[Segment]) -> None:
        self._route = route
        self.miles = np.array([each.miles for each in route])
        self.edges_miles = np.append(0.0, np.cumsum(self.miles))
        self.named, start = [], 0
        for name, members in groupby(each.name for each in route):
            stop = start + len(list(members))
            if name:
                self.named.append(Place(name, slice(start, stop)))
            start = stop
        self._starts = np.array([each.part.start for each in self.named], int)
        self._stops = np.array([each.part.stop for each in self.named], int)

    def name_of(self, part: slice) -> str:
        """The places in a stretch, or else one that is near, or the two either side."""
        first = np.searchsorted(self._stops, part.start, "right")
        after = np.searchsorted(self._starts, part.stop)
        if inside := list(dict.fromkeys(each.name for each in self.named[first:after])):
            return joined(inside) if len(inside) < 3 else f"{inside[0]} to {inside[-1]}"
        at = self.edges_miles
        middle = (at[part.start] + at[part.stop]) / 2
        away_miles = {
            each.name: max(at[each.part.start] - middle, middle - at[each.part.stop])
            for each in self.named[max(first - 1, 0) : first + 1]
        }
        if min(away_miles.values(), default=np.inf) <= NEAR_MILES:
            return f"near {min(away_miles, key=away_miles.__getitem__)}"
        return f"between {joined(away_miles)}" if len(away_miles) == 2 else ""

    def span_of(self, part: slice, units: Units) -> str:
        """By the route's own posts, or else as in "mile 12 to 19.5" from its start."""
        posts = [self._route[part.start].from_milepost, self._route[part.stop - 1].to_milepost]
        scale, ends = ("km post" if units.si else "milepost"), np.array(posts, float)
        if np.isnan(ends).any():
            scale, ends = ("km" if units.si else "mile"), self.edges_miles[[part.start, part.stop]]
        start, stop = units.shown("miles", ends)
        decimals = 1 if abs(stop - start) >= 0.5 else 3
        return f"{scale} {' to '.join(trimmed(round(each, decimals)) for each in (start, stop))}"

    def described(self, part: slice, units: Units) -> str:
        name = self.name_of(part)
        return self.span_of(part, units) + (name and f" ({name})")
