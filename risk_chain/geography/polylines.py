"""Many drawn lines in a few arrays, and the stretches that can be cut from them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from kinematics.line import running_total
from kinematics.units import Flags, Floats, Ints
from risk_chain.geography.globe import MILES_PER_DEGREE, in_space, steps_miles

# A vertex this close to a cut is the cut.
_ROUNDING_MILES = 1e-7
# The keys of a segment that hold at its start and at its end.
AT_THE_ENDS = (("from_milepost", "to_milepost"), ("start_elevation_ft", "end_elevation_ft"))


class Stretches(NamedTuple):
    """Parts of lines. `start` and `end` are shares of a line's length: 1 to 0 runs it backwards."""

    line: Ints
    start: Floats
    end: Floats

    @classmethod
    def whole(cls, lines: Ints, backwards: Flags | bool = False) -> Self:
        start = np.where(backwards, 1.0, np.zeros(len(lines)))
        return cls(lines, start, 1 - start)

    @property
    def share(self) -> Floats:
        return np.abs(self.end - self.start)

    def take(self, chosen: Ints | Flags) -> "Stretches":
        return Stretches(self.line[chosen], self.start[chosen], self.end[chosen])

    def of(self, parents: "Stretches") -> "Stretches":
        """These are stretches of `parents`. The same, as stretches of the parents' own lines."""
        line, start, end = parents.take(self.line)
        return Stretches(line, between(start, end, self.start), between(start, end, self.end))

    def divided(self, counts: Ints) -> "Stretches":
        """Each in so many equal pieces."""
        parent, place = _numbered_within(counts)
        return Stretches(parent, place / counts[parent], (place + 1) / counts[parent]).of(self)


def between(start: Floats, end: Floats, share: Floats) -> Floats:
    """Exact at both ends."""
    return (1 - share) * start + share * end


def _numbered_within(counts: Ints) -> tuple[Ints, Ints]:
    """For groups of these sizes, each member's group and its place in the group."""
    group = np.repeat(np.arange(len(counts)), counts)
    return group, np.arange(len(group)) - (np.cumsum(counts) - counts)[group]


@dataclass(frozen=True, eq=False)
class Polylines:
    """Line `i` is `points[offsets[i]:offsets[i + 1]]`: longitude, latitude and perhaps a height."""

    points: Floats
    offsets: Ints

    @classmethod
    def of(cls, lines: Sequence[Floats]) -> Self:
        return cls(np.concatenate(lines), running_total(list(map(len, lines))).astype(np.int64))

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def split(self) -> NDArray[Any]:
        """The longitudes and latitudes of each line, as a route holds them."""
        flat = self.points[:, :2]
        lines = (flat[start:stop] for start, stop in pairwise(self.offsets.tolist()))
        return np.fromiter(lines, object, len(self))

    @cached_property
    def ends(self) -> Ints:
        """For each line, the index of its first point and of its last."""
        return np.column_stack([self.offsets[:-1], self.offsets[1:] - 1])

    @cached_property
    def along_miles(self) -> Floats:
        """To each point, through all the lines in turn. A spare mile keeps two lines apart."""
        steps = steps_miles(self.points[:, :2])
        steps[self.offsets[1:-1] - 1] = 1.0
        return running_total(steps)

    @cached_property
    def miles(self) -> Floats:
        return np.diff(self.along_miles[self.ends]).ravel()

    def overlapping(self, low: Floats, high: Floats) -> Flags:
        """The lines whose own bounds meet the box between these two corners."""
        points, starts = self.points[:, :2], self.offsets[:-1]
        start_below = np.minimum.reduceat(points, starts) <= high
        end_above = np.maximum.reduceat(points, starts) >= low
        return np.asarray((start_below & end_above).all(axis=1))

    def locate(self, along_miles: Floats) -> tuple[Ints, Floats]:
        """The line at each distance, and the share of it that lies behind."""
        first = self.along_miles[self.offsets[:-1]]
        line = np.searchsorted(first, along_miles + 0.5) - 1
        share = (along_miles - first[line]) / np.maximum(self.miles[line], 1e-300)
        return line, np.clip(share, 0, 1)

    def _distance_to(self, line: Ints, share: Floats) -> Floats:
        first, last = self.along_miles[self.ends[line]].T
        return np.clip(between(first, last, share), first, last)

    def points_at(self, line: Ints, share: Floats) -> Floats:
        along_miles = self._distance_to(line, share)
        return np.column_stack(
            [np.interp(along_miles, self.along_miles, axis) for axis in self.points.T]
        )

    def middles(self, stretches: Stretches) -> Floats:
        return self.points_at(stretches.line, (stretches.start + stretches.end) / 2)[:, :2]

    def cut(self, stretches: Stretches) -> "Polylines":
        """A line for each stretch, drawn from its start to its end."""
        start = self._distance_to(stretches.line, stretches.start)
        end = self._distance_to(stretches.line, stretches.end)
        first = np.searchsorted(self.along_miles, np.minimum(start, end) + _ROUNDING_MILES)
        after = np.searchsorted(self.along_miles, np.maximum(start, end) - _ROUNDING_MILES)
        counts = np.maximum(after - first, 0) + 2
        stretch, place = _numbered_within(counts)
        vertex = np.where(
            (start <= end)[stretch], first[stretch] + place - 1, after[stretch] - place
        )
        cut = Polylines(
            self.points.take(vertex, axis=0, mode="clip"), running_total(counts).astype(np.int64)
        )
        cut.points[cut.ends[:, 0]] = self.points_at(stretches.line, stretches.start)
        cut.points[cut.ends[:, 1]] = self.points_at(stretches.line, stretches.end)
        return cut

    def take(self, lines: Ints) -> "Polylines":
        counts = np.diff(self.offsets)[lines]
        line, place = _numbered_within(counts)
        points = self.points[self.offsets[lines][line] + place]
        return Polylines(points, running_total(counts).astype(np.int64))

    @cached_property
    def _steps(self) -> Ints:
        """The points from which a step of some length leads on along the same line."""
        leads_on = np.diff(self.along_miles) > _ROUNDING_MILES
        leads_on[self.offsets[1:-1] - 1] = False
        return np.flatnonzero(leads_on)

    def steps(self) -> Stretches:
        """From each point to the next."""
        line, start = self.locate(self.along_miles[self._steps])
        return Stretches(line, start, self.locate(self.along_miles[self._steps + 1])[1])

    def pieces(self, stretches: Stretches, longest_miles: float) -> tuple[Stretches, Ints]:
        """The stretches in equal pieces, and how many each has."""
        miles = stretches.share * self.miles[stretches.line]
        counts = np.maximum(np.ceil(miles / longest_miles), 1).astype(np.int64)
        return stretches.divided(counts), counts

    def _closest_on_steps(self, steps: Ints, points: Floats) -> tuple[Floats, Floats]:
        """Where each step comes closest to its point: the miles along, and the miles away."""
        start, end = in_space(self.points[steps, :2]), in_space(self.points[steps + 1, :2])
        run, offset = end - start, in_space(points) - start
        share = np.clip((offset * run).sum(-1) / np.maximum((run**2).sum(-1), 1e-18), 0, 1)
        # A long step is a chord under the ground, so its own point is put back on the surface.
        on_line = between(self.points[steps, :2], self.points[steps + 1, :2], share[..., None])
        away_miles = np.linalg.norm(in_space(on_line) - in_space(points), axis=-1)
        return between(self.along_miles[steps], self.along_miles[steps + 1], share), away_miles

    def approaches(self, point: Floats, within_miles: float) -> tuple[Floats, Floats]:
        """Where each step that passes near the point does so: the miles along, and away."""
        north_miles = (self.points[self._steps, 1] - point[1]) * MILES_PER_DEGREE
        step_miles = np.diff(self.along_miles)[self._steps]
        steps = self._steps[np.abs(north_miles) <= within_miles + step_miles]
        along_miles, away_miles = self._closest_on_steps(steps, point)
        return along_miles[away_miles <= within_miles], away_miles[away_miles <= within_miles]

    def nearest(self, points: Floats) -> tuple[Ints, Floats]:
        """The nearest line to each point, and the miles to it. Of two that tie, the later."""
        from scipy.spatial import KDTree

        # A long step is found by its pieces.
        pieces, counts = self.pieces(self.steps(), max(0.25, self.miles.sum() / 100_000))
        tree = KDTree(in_space(self.middles(pieces)))
        found = tree.query(in_space(points), range(1, min(8, tree.n) + 1))[1]
        steps = np.repeat(self._steps, counts)[found]
        away_miles = self._closest_on_steps(steps, points[:, None])[1]
        least_miles = away_miles.min(axis=1)
        ties = away_miles <= least_miles[:, None] + 1e-6
        return np.where(ties, pieces.line[found], -1).max(axis=1), least_miles


def cut_columns(columns: Mapping[str, NDArray[Any]], stretches: Stretches) -> dict[str, Any]:
    """The keys of segments, for stretches of them. A grade and a post follow the line as drawn."""
    segment, start, end = stretches
    cut = {key: column[segment] for key, column in columns.items()}
    cut["miles"] = cut["miles"] * stretches.share
    if "grade_percent" in cut:
        cut["grade_percent"] = cut["grade_percent"] * np.sign(end - start) + 0.0
    for first, last in AT_THE_ENDS:
        if first in cut and last in cut:
            at_start, at_end = cut[first], cut[last]
            for key, share in ((first, start), (last, end)):
                # One end alone is kept as it is, to be refused by whoever checks the route.
                cut[key] = np.where(
                    np.isnan(at_start + at_end), cut[key], between(at_start, at_end, share)
                )
    if "set_off" in cut:
        cut["set_off"][np.diff(segment, append=-1) == 0] = None
    return cut
