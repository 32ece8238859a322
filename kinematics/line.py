"""Distance along a line of track: its posts, the way that they run, and its named places.

Routes, surveyed points and profiles are all lines. Distance is measured in the order of travel, and
always rises. Posts are the line's own marks, and may rise or fall.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from kinematics.notices import Notice
from kinematics.units import FT, FT_PER_MILE, MILES, Floats
from kinematics.words import joined, trimmed

# A stretch is "near" a named place that lies within this distance along the line.
NEAR_MILES = 10.0

ScaleName = Literal["milepost", "miles", "ft"]
# What stands before the number, in US units and in SI.
_PREFIXES = {"milepost": ("milepost", "km post"), "miles": ("mile", "km")}


def direction_of(posts: Floats) -> float:
    """1 where the posts rise in the order of travel, and −1 where they fall."""
    return 1.0 if posts[-1] >= posts[0] else -1.0


def turning_point(posts: Floats) -> int | None:
    """The index of the first post that steps back, if one does."""
    backward = np.flatnonzero(direction_of(posts) * np.diff(posts) < 0)
    return int(backward[0]) + 1 if len(backward) else None


def running_total(lengths: ArrayLike) -> Floats:
    """The distance to the start of each stretch, and then to the end of the last."""
    return np.append(0.0, np.cumsum(lengths))


def gaps_filled(distance: Floats, values: Floats) -> Floats:
    """Each NaN is taken from the points either side, or from the nearest one at an end."""
    known = ~np.isnan(values)
    return np.where(known, values, np.interp(distance, distance[known], values[known]))


def lengths_agree(one_miles: Any, other_miles: Any) -> Any:
    """Posts are rounded, and are seldom exactly a mile apart."""
    return abs(one_miles - other_miles) <= 0.051 + 0.01 * abs(other_miles)


@dataclass(frozen=True)
class Posts:
    """One place, or the two ends of a stretch, on a line's own scale. It serves as a fact."""

    scale: ScaleName
    miles: tuple[float, ...]

    def words(self, si: bool = False, flags: bool = False) -> str:
        """As in "milepost 49.5", "km 12 to 19.5" or "5,280 ft"."""
        if self.scale == "ft":
            unit = FT.shown(si)
            ends = (f"{miles * FT_PER_MILE / unit.size:,.0f}" for miles in self.miles)
            return f"{' to '.join(ends)} {unit.symbol}"
        posts = [miles / MILES.shown(si).size for miles in self.miles]
        decimals = 2
        if len(posts) == 2:
            decimals = 1 if abs(posts[1] - posts[0]) >= 0.5 else 3
        ends = (trimmed(round(post, decimals), 8) for post in posts)
        return f"{_PREFIXES[self.scale][si]} {' to '.join(ends)}"


@dataclass(frozen=True)
class Scale:
    """Posts that run evenly from an origin. `direction` is −1 where they fall."""

    name: ScaleName
    origin_ft: float
    direction: float

    def past_origin_ft(self, posts_ft: Floats) -> Floats:
        return self.direction * (posts_ft - self.origin_ft)

    def post_at(self, past_origin_ft: float) -> Posts:
        post_ft = self.origin_ft + self.direction * past_origin_ft
        return Posts(self.name, (float(post_ft) / FT_PER_MILE,))


class Place(NamedTuple):
    """Consecutive segments of one name."""

    name: str
    part: slice


@dataclass(frozen=True, eq=False)
class Line:
    """Segments end to end. A name may be blank, and a milepost NaN. A `part` is a slice of them."""

    miles: Floats
    names: Sequence[str | None]
    from_milepost: Floats
    to_milepost: Floats

    @cached_property
    def edges_miles(self) -> Floats:
        return running_total(self.miles)

    @cached_property
    def named(self) -> list[Place]:
        places, start = [], 0
        for name, members in groupby(self.names):
            stop = start + len(list(members))
            if name:
                places.append(Place(name, slice(start, stop)))
            start = stop
        return places

    @cached_property
    def _starts_and_stops(self) -> tuple[list[int], list[int]]:
        parts = [place.part for place in self.named]
        return [part.start for part in parts], [part.stop for part in parts]

    def name_of(self, part: slice) -> str:
        """The places in a stretch, or else one that is near, or the two either side."""
        starts, stops = self._starts_and_stops
        first, after = bisect_right(stops, part.start), bisect_left(starts, part.stop)
        if inside := list(dict.fromkeys(place.name for place in self.named[first:after])):
            return joined(inside) if len(inside) < 3 else f"{inside[0]} to {inside[-1]}"
        edges = self.edges_miles
        middle = (edges[part.start] + edges[part.stop]) / 2
        away_miles = {
            place.name: max(edges[place.part.start] - middle, middle - edges[place.part.stop])
            for place in self.named[max(first - 1, 0) : first + 1]
        }
        if min(away_miles.values(), default=np.inf) <= NEAR_MILES:
            return f"near {min(away_miles, key=away_miles.__getitem__)}"
        return f"between {joined(away_miles)}" if len(away_miles) == 2 else ""

    def span_of(self, part: slice) -> Posts:
        """By the line's own posts, or else by the distance from its start."""
        posts = float(self.from_milepost[part.start]), float(self.to_milepost[part.stop - 1])
        if np.isnan(posts).any():
            return Posts("miles", tuple(self.edges_miles[[part.start, part.stop]].tolist()))
        return Posts("milepost", posts)

    def described(self, part: slice) -> Notice:
        """As in "mile 12 to 19.5 (near Ashby)"."""
        name = self.name_of(part)
        template = "{span} ({name})" if name else "{span}"
        return Notice.note("stretch", template, span=self.span_of(part), name=name)
