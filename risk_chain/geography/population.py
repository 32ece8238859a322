"""The people who live along a route, from a census's centres of population.

A census gives each area's people at one point. They are spread round it in a normal blob, whose
standard deviation is half the mean distance to the two nearest other centres.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree
from scipy.special import chndtr

from kinematics.units import FT_PER_MILE, Flags, Floats, Ints
from risk_chain.geography.globe import EARTH_RADIUS_MILES, in_space
from risk_chain.geography.polylines import Polylines, Stretches, cut_columns
from risk_chain.inputs.commodities import NEAR_FT
from risk_chain.inputs.route import MAX_SEGMENTS, Route, Segment
from risk_chain.interpolation import distinct

# A blob is cut off at this many standard deviations, which loses 0.03% of its people.
BLOB_EDGE = 4.0
# The spread of a centre that has no neighbour, and the least spread of any.
LONE_SPREAD_MILES, LEAST_SPREAD_MILES = 0.5, 0.005
SURROUNDING_CENTRES = 500
# A route is cut into pieces no longer than this, unless that would make too many.
PIECE_MILES, MOST_PIECES, MOST_SAMPLES = 0.25, 40_000, 1_000_000
MOST_PER_SQ_MI = Segment.ranges["population_per_sq_mi"].high
_POINTS_AT_ONCE = 10_000


class _Blobs(NamedTuple):
    """Centres of about one spread, so that one search radius suits them all."""

    tree: KDTree
    people: Floats
    spread_miles: Floats


@dataclass(frozen=True, eq=False)
class Census:
    """`points` are the longitudes and latitudes of the centres."""

    points: Floats
    people: Floats

    @cached_property
    def _centres(self) -> _Blobs:
        """Rows at one place are one centre."""
        places, which = distinct(self.points)
        tree = KDTree(in_space(places), balanced_tree=False)
        spread_miles = np.array([LONE_SPREAD_MILES])
        if tree.n > 1:
            spread_miles = tree.query(tree.data, [2, min(3, tree.n)])[0].mean(axis=1) / 2
        people = np.bincount(which, self.people).astype(float)
        return _Blobs(tree, people, np.maximum(spread_miles, LEAST_SPREAD_MILES))

    @cached_property
    def _by_spread(self) -> list[_Blobs]:
        tree, people, spread_miles = self._centres
        size = np.floor(2 * np.log2(spread_miles))
        groups = ((size == value) & (people > 0) for value in np.unique(size[people > 0]))
        return [
            _Blobs(KDTree(tree.data[like], balanced_tree=False), people[like], spread_miles[like])
            for like in groups
        ]

    def residents_within(self, points: ArrayLike, radius_miles: float) -> Floats:
        """In a circle round each point."""
        places = in_space(np.reshape(points, (-1, 2)))
        residents = np.zeros(len(places))
        for start in range(0, len(places), _POINTS_AT_ONCE):
            part = slice(start, start + _POINTS_AT_ONCE)
            for circle, people in self._shares(KDTree(places[part]), radius_miles):
                residents[part] += np.bincount(circle, people, len(residents[part]))
        return residents

    def _shares(self, circles: KDTree, radius_miles: float) -> Iterator[tuple[Ints, Floats]]:
        """Each circle that a blob reaches, and how many of the blob's people are inside it."""
        for tree, people, spread_miles in self._by_spread:
            reach_miles = radius_miles + BLOB_EDGE * spread_miles.max()
            pairs = circles.sparse_distance_matrix(tree, reach_miles, output_type="ndarray")
            spread = spread_miles[pairs["j"]]
            radius, distance = radius_miles / spread, pairs["v"] / spread
            inside = (distance < radius).astype(float)
            astride = np.abs(distance - radius) < BLOB_EDGE
            # The squared distance of a blob's resident from a point is a noncentral chi-square.
            inside[astride] = chndtr(radius[astride] ** 2, 2, distance[astride] ** 2)
            yield pairs["i"], inside * people[pairs["j"]]

    def density_within(self, points: ArrayLike, radius_miles: float) -> Floats:
        """People a square mile, in a circle round each point."""
        return self.residents_within(points, radius_miles) / (np.pi * radius_miles**2)

    def covers(self, points: ArrayLike) -> Flags:
        """False where no blob reaches, and the nearer centres all lie to one side.

        The file gives no boundary. Empty country within it has people all round, however far.
        """
        points = np.reshape(points, (-1, 2))
        covered = np.zeros(len(points), bool)
        # Most points are settled by their first few neighbours.
        for neighbours in (8, SURROUNDING_CENTRES):
            doubtful = np.flatnonzero(~covered)
            for part in np.array_split(doubtful, len(doubtful) // 2000 + 1):
                covered[part] = self._among_centres(points[part], neighbours)
        return covered

    def _among_centres(self, points: Floats, neighbours: int) -> Flags:
        tree, _, spread_miles = self._centres
        places = in_space(points)
        away_miles, nearest = tree.query(places, range(1, min(neighbours, tree.n) + 1))
        reached = (away_miles <= BLOB_EDGE * spread_miles[nearest]).any(axis=1)
        east = np.cross([0, 0, 1], places)
        north = np.cross(places, east) / EARTH_RADIUS_MILES
        offsets = tree.data[nearest] - places[:, None]
        bearings = np.sort(
            np.arctan2(offsets @ east[..., None], offsets @ north[..., None])[..., 0]
        )
        gaps = np.diff(bearings, append=bearings[:, :1] + 2 * np.pi)
        return reached | (gaps.max(axis=1) < np.pi)


class Populated(NamedTuple):
    """`outside` flags the segments that the census does not cover.

    `residents` live within reach of the track, counted along it as if it ran straight.
    """

    route: Route
    outside: Flags
    residents: float


def populated(route: Route, census: Census, reach_miles: float) -> Populated:
    """Each drawn segment with no density of its own, in short pieces that have the census's."""
    is_blank = route.gives("coordinates") & ~route.gives("population_per_sq_mi")
    blank = np.flatnonzero(is_blank)
    lines = Polylines.of(route.coordinates[blank].tolist())
    spare_segments = min(MOST_PIECES, MAX_SEGMENTS - len(route))
    longest_miles = max(PIECE_MILES, lines.miles.sum() / max(spare_segments, 1e-9))
    pieces, counts = lines.pieces(Stretches.whole(np.arange(len(blank))), longest_miles)

    all_counts = np.ones(len(route), np.int64)
    all_counts[blank] = counts
    stretches = Stretches.whole(np.arange(len(route))).divided(all_counts)
    columns, is_piece = cut_columns(route.columns, stretches), is_blank[stretches.line]
    middles = lines.middles(pieces)
    columns["coordinates"][is_piece] = lines.cut(pieces).split()
    radii_miles = {"population_per_sq_mi": reach_miles}
    if not math.isclose(reach_miles, NEAR_FT / FT_PER_MILE, rel_tol=0.01):
        radii_miles["near_population_per_sq_mi"] = NEAR_FT / FT_PER_MILE
    for key, radius_miles in radii_miles.items():
        density = census.density_within(middles, radius_miles)
        columns[key][is_piece] = np.minimum(density, MOST_PER_SQ_MI)
    outside = is_piece.copy()
    outside[is_piece] = ~census.covers(middles)
    residents = np.nansum(columns["population_per_sq_mi"] * columns["miles"]) * 2 * reach_miles
    return Populated(Route.from_columns(**columns), outside, float(residents))


def mean_density(
    census: Census, lines: Polylines, stretches: Stretches, reach_miles: float
) -> Floats:
    """Along each stretch. A very large network is sampled more thinly than a route is."""
    miles = float(stretches.share @ lines.miles[stretches.line])
    pieces, counts = lines.pieces(
        stretches, max(PIECE_MILES, reach_miles / 2, miles / MOST_SAMPLES)
    )
    density = census.density_within(lines.middles(pieces), reach_miles)
    return np.add.reduceat(density, np.cumsum(counts) - counts) / counts
