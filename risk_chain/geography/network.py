"""A network of lines, which join at a shared vertex or node number, and not where they cross."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Self

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra
from scipy.spatial import KDTree

from kinematics.notices import InputError, Notice
from kinematics.units import FT_PER_MILE, MILES, Flags, Floats, Ints
from risk_chain.geography.globe import Point, apart, great_circle_miles, in_space, position
from risk_chain.geography.polylines import Polylines, Stretches

# Vertices are compared to about a centimetre, and loose ends to a yard, which allows for rounding.
VERTEX_DEGREES, ROUNDING_MILES = 1e-7, 3 / FT_PER_MILE
# Ends this close were surely meant to meet: about 100 ft. They are sought among so many lines.
JOIN_MILES, MOST_LINES_SEARCHED = 0.02, 20_000
# A stop farther from every line is refused.
FARTHEST_STOP_MILES = 5.0
# If a stop's nearest line is cut off from the others, one twice as far and this much more serves.
NEXT_LINE_MILES = 0.1


@dataclass(frozen=True)
class Stop:
    """A place that a path must reach. `key` is what the user calls it, such as "origin"."""

    key: str
    point: Point


@dataclass(frozen=True, eq=False)
class Network:
    """Each junction and each end of a line is a mark: its distance along `lines`, and its node."""

    lines: Polylines
    mark_miles: Floats
    mark_nodes: Ints

    @classmethod
    def of(cls, lines: Polylines, node_numbers: Floats | None = None) -> Self:
        """`node_numbers` has the two numbers of each line, or NaN."""
        east, north = np.rint(lines.points[:, :2] / VERTEX_DEGREES).astype(np.int64).T
        _, vertex, counts = np.unique((north << 32) + east, return_inverse=True, return_counts=True)
        is_mark = counts[vertex] > 1
        is_mark[lines.ends] = True
        ends = lines.ends.ravel()
        loose = ends[counts[vertex[ends]] == 1]
        touching = KDTree(in_space(lines.points[loose, :2])).query_pairs(
            ROUNDING_MILES, output_type="ndarray"
        )
        joins = [loose[touching]]
        if node_numbers is not None:
            joins.append(_numbered_alike(lines, node_numbers))
        node = _components(vertex[np.concatenate(joins)], len(counts))[vertex[is_mark]]
        return cls(lines, lines.along_miles[is_mark], np.unique(node, return_inverse=True)[1])

    @cached_property
    def _links(self) -> tuple[Stretches, Ints]:
        line, share = self.lines.locate(self.mark_miles)
        first = np.flatnonzero((np.diff(line) == 0) & (np.diff(self.mark_nodes) != 0))
        nodes = np.column_stack([self.mark_nodes[first], self.mark_nodes[first + 1]])
        return Stretches(line[first], share[first], share[first + 1]), nodes

    @property
    def links(self) -> Stretches:
        """From each mark to the next on its line."""
        return self._links[0]

    @property
    def link_nodes(self) -> Ints:
        return self._links[1]

    @property
    def node_count(self) -> int:
        return int(self.mark_nodes.max()) + 1

    @cached_property
    def part_of_line(self) -> Ints:
        """Lines that can be reached from one another have one number."""
        first_marks = np.searchsorted(
            self.mark_miles, self.lines.along_miles[self.lines.ends[:, 0]]
        )
        return _components(self.link_nodes, self.node_count)[self.mark_nodes[first_marks]]

    def through(self, stops: Sequence[Stop]) -> tuple["Network", list[int], Floats]:
        """The network with a node for each stop, those nodes, and how far each is from its stop."""
        approaches = [self._approaches(stop) for stop in stops]
        parts = [self.part_of_line[self.lines.locate(along)[0]] for along, _ in approaches]
        shared = set.intersection(*(set(own.tolist()) for own in parts))
        if not shared:
            raise self._not_connected(stops, [int(own[0]) for own in parts])

        def nearest_on(part: int) -> Floats:
            firsts = (np.argmax(own == part) for own in parts)
            return np.array([found[:, at] for found, at in zip(approaches, firsts, strict=True)]).T

        along_miles, away_miles = min(map(nearest_on, sorted(shared)), key=lambda at: at[1].sum())
        nodes = self.node_count + np.arange(len(stops))
        mark_miles = np.append(self.mark_miles, along_miles)
        order = np.argsort(mark_miles, kind="stable")
        marked = Network(self.lines, mark_miles[order], np.append(self.mark_nodes, nodes)[order])
        return marked, nodes.tolist(), away_miles

    def _approaches(self, stop: Stop) -> Floats:
        """The miles along, and the miles away, of the places that could serve, nearest first."""
        found = np.array(self.lines.approaches(np.array(stop.point), FARTHEST_STOP_MILES))
        if not found.size:
            raise self._far_from_every_line(stop)
        found = found[:, np.argsort(found[1], kind="stable")]
        return found[:, found[1] <= 2 * found[1, 0] + NEXT_LINE_MILES]

    def _far_from_every_line(self, stop: Stop) -> InputError:
        longitude, latitude = stop.point
        facts = {"key": stop.key, "point": position(stop.point)}
        for kind, meant, fault in (
            ("swapped_coordinates", (latitude, longitude), "The longitude comes first"),
            ("sign_of_longitude", (-longitude, latitude), "A longitude west is below 0"),
        ):
            if len(self.lines.approaches(np.array(meant), FARTHEST_STOP_MILES)[0]):
                template = "the {key}, {point}, is far from every line, but {meant} is not. {fault}"
                return InputError.of(kind, template, meant=position(meant), fault=fault, **facts)
        away_miles = great_circle_miles(self.lines.points[:, :2], stop.point)
        return InputError.of(
            "far_from_lines",
            "the {key}, {point}, is {away:3} from the nearest line that can be used, at {nearest}. "
            "Give a point within {limit:2} of a line, as [longitude, latitude]",
            away=MILES(float(away_miles.min())),
            nearest=position(self.lines.points[away_miles.argmin()]),
            limit=MILES(FARTHEST_STOP_MILES),
            **facts,
        )

    def _not_connected(self, stops: Sequence[Stop], parts: list[int]) -> InputError:
        other = next(index for index, part in enumerate(parts) if part != parts[0])
        own, others = self.part_of_line == parts[0], self.part_of_line == parts[other]
        return InputError.of(
            "not_connected",
            "no lines connect the {one}, {one_point}, with the {other}, {other_point}. {gap}",
            one=stops[0].key,
            one_point=position(stops[0].point),
            other=stops[other].key,
            other_point=position(stops[other].point),
            gap=self._near_miss(own) or self._near_miss(others) or self.gap_between(own, others),
        )

    def _near_miss(self, own: Flags) -> Notice | None:
        """Where these lines all but meet any other: one ends on the other, or just short of it."""
        points = self.lines.points[np.repeat(own, np.diff(self.lines.offsets)), :2]
        is_near = self.lines.overlapping(points.min(axis=0) - 0.001, points.max(axis=0) + 0.001)
        others = is_near & ~own & (self.lines.miles > 0)
        if not others.any() or max(own.sum(), others.sum()) > MOST_LINES_SEARCHED:
            return None
        sides = [self.lines.take(np.flatnonzero(side)) for side in (own, others)]
        ends = [side.points[side.ends.ravel(), :2] for side in sides]
        away_miles = np.append(sides[1].nearest(ends[0])[1], sides[0].nearest(ends[1])[1])
        if away_miles.min() > JOIN_MILES:
            return None
        return Notice.note(
            "near_miss",
            "One break is at {point}, where a line ends {apart:2} from another and shares no "
            "vertex with it. Snap such ends to their lines in a GIS",
            point=position(np.concatenate(ends)[away_miles.argmin()]),
            apart=apart(round(float(away_miles.min()) * FT_PER_MILE, 1) / FT_PER_MILE),
        )

    def gap_between(self, some: Flags, others: Flags) -> Notice:
        """Where two sets of lines have their closest vertices."""
        counts = np.diff(self.lines.offsets)
        sides = (self.lines.points[np.repeat(side, counts), :2] for side in (some, others))
        few, many = sorted(sides, key=len)
        # A search from far off is slow, so a sample first bounds how far it need look.
        tree, places = KDTree(in_space(many), balanced_tree=False), in_space(few)
        bound_miles = tree.query(places[:: len(places) // 500 + 1])[0].min() + 1e-6
        away_miles = tree.query(places, distance_upper_bound=bound_miles)[0]
        return Notice.note(
            "gap",
            "Their lines come closest at {point}, where they are {apart:3} apart. Lines join only "
            "where they share a vertex or a node number",
            point=position(few[away_miles.argmin()]),
            apart=apart(float(away_miles.min())),
        )

    def cheapest(self, stops: Sequence[int], forward: Floats, backward: Floats) -> Stretches:
        """The path through the nodes `stops`, given the cost of each link in either direction."""
        costs, count = np.append(forward, backward), self.node_count
        tails, heads = np.concatenate([self.link_nodes, self.link_nodes[:, ::-1]]).T
        # A sparse matrix would add up the costs of parallel tracks, so only the cheapest is kept.
        by_cost = np.argsort(costs, kind="stable")
        pairs, firsts = np.unique((tails * count + heads)[by_cost], return_index=True)
        arcs = by_cost[firsts]
        graph = csr_array((costs[arcs] + 1e-300, (tails[arcs], heads[arcs])), shape=(count, count))

        nodes = [stops[0]]
        for start, end in pairwise(stops):
            before = dijkstra(graph, indices=start, return_predecessors=True)[1]
            leg = [end]
            while leg[-1] != start:
                leg.append(int(before[leg[-1]]))
            nodes += leg[-2::-1]
        used = arcs[np.searchsorted(pairs, np.multiply(nodes[:-1], count) + nodes[1:])]
        backwards, links = np.divmod(used, len(forward))
        return self.run_together(Stretches.whole(links, backwards == 1).of(self.links))

    def run_together(self, path: Stretches) -> Stretches:
        """Without links of no length, and with those that run on along one line made one."""
        line, start, end = path.take(path.share * self.lines.miles[path.line] > 1e-6)
        if not len(line):
            return Stretches(line, start, end)
        runs_on = (np.diff(line) == 0) & (np.diff(end > start) == 0)
        runs_on &= np.isclose(end[:-1], start[1:])
        first, last = np.append(True, ~runs_on), np.append(~runs_on, True)
        return Stretches(line[first], start[first], end[last])


def _components(pairs: Ints, count: int) -> Ints:
    graph = csr_array((np.ones(len(pairs), bool), tuple(pairs.T)), shape=(count, count))
    return connected_components(graph, directed=False)[1].astype(np.int64)


def _numbered_alike(lines: Polylines, node_numbers: Floats) -> Ints:
    """Pairs of points that end lines at one numbered node."""
    numbers = node_numbers.ravel()
    order = np.argsort(numbers, kind="stable")
    alike = np.diff(numbers[order]) == 0
    pairs = np.column_stack([order[:-1][alike], order[1:][alike]])
    # A line that was redrawn the other way keeps its numbers, so the nearest two ends are meant.
    ends = lines.ends.ravel()
    ways = np.stack([ends[pairs ^ turned] for turned in ([0, 0], [0, 1], [1, 0], [1, 1])])
    points = lines.points[:, :2]
    nearest = great_circle_miles(points[ways[..., 0]], points[ways[..., 1]]).argmin(axis=0)
    return ways[nearest, np.arange(len(pairs))]
