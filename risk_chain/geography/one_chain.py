"""Lines that form one chain, put in the order of travel however they were listed and drawn."""

import numpy as np
from scipy.spatial import KDTree

from kinematics.line import running_total
from kinematics.notices import InputError
from kinematics.units import Flags, Floats, Ints
from risk_chain.geography.globe import great_circle_miles, in_space, position
from risk_chain.geography.network import JOIN_MILES, Network
from risk_chain.geography.polylines import Polylines, Stretches

# Track doubles back where it passes this close to a place that is this much farther along it.
BESIDE_MILES, LATER_MILES = 0.06, 0.3


def chain_of(lines: Polylines, node_numbers: Floats | None = None) -> Stretches:
    """Lines listed one after another are travelled in that order, and others as most are drawn.

    A chain may have gaps only if its parts are listed one after another.
    """
    listed = _as_listed(lines)
    if (gaps_miles(lines, listed) <= JOIN_MILES).all():
        return listed
    network = Network.of(lines, node_numbers)
    parts = _walks(network)
    spans = [(part.line.min(), part.line.max()) for part in parts]
    for (_, last), (first, _), part in zip(spans, spans[1:], parts[1:], strict=False):
        if first < last:
            inside = np.isin(np.arange(len(lines)), part.line)
            raise InputError.of(
                "not_one_chain",
                "the lines do not form one chain. {gap}. Close the gap, or list the lines in the "
                "order of travel",
                gap=network.gap_between(inside, ~inside),
            )
    if len(parts) > 1:
        # Each part is turned as a whole, to lead on from the one before.
        ends = [lines.cut(part).points[[0, -1], :2] for part in parts]
        turned = _as_listed(Polylines.of(ends)).start == 1
        parts = [
            _backwards(part) if turn else part for part, turn in zip(parts, turned, strict=True)
        ]
    return network.run_together(Stretches(*map(np.concatenate, zip(*parts, strict=True))))


def _backwards(path: Stretches) -> Stretches:
    return Stretches(path.line[::-1], path.end[::-1], path.start[::-1])


def _as_listed(lines: Polylines) -> Stretches:
    """Each line is turned, or not, so that the gaps between them add up to the least."""
    ends = lines.points[lines.ends, :2]
    # By whether the line before is turned, and then whether this one is.
    gaps = great_circle_miles(ends[:-1, ::-1, None], ends[1:, None, :]) + np.array([0, 1e-6])
    ahead, behind, choices = 0.0, 1e-6, []
    for (on_ahead, on_behind), (back_ahead, back_behind) in gaps.tolist():
        ways = (ahead + on_ahead, behind + back_ahead), (ahead + on_behind, behind + back_behind)
        choices.append([turned < straight for straight, turned in ways])
        ahead, behind = map(min, ways)
    turned = [behind < ahead]
    for choice in reversed(choices):
        turned.append(choice[turned[-1]])
    return Stretches.whole(np.arange(len(lines)), np.array(turned[::-1]))


def gaps_miles(lines: Polylines, path: Stretches) -> Floats:
    """From the end of each stretch to the start of the next."""
    starts, ends = lines.points_at(path.line, path.start), lines.points_at(path.line, path.end)
    return great_circle_miles(ends[:-1, :2], starts[1:, :2])


def _walks(network: Network) -> list[Stretches]:
    """Each unbroken chain, in the order of its first line."""
    links, lines = network.links, network.lines
    following = _following_ends(network).tolist()
    seen, walks = np.zeros(len(links.line), bool), []
    loose = [end for end, other in enumerate(following) if other < 0]
    # What is left after the loose ends is a ring.
    for end in (*loose, *range(0, len(following), 2)):
        entered = []
        while end >= 0 and not seen[end // 2]:
            seen[end // 2] = True
            entered.append(end)
            end = following[end ^ 1]
        if entered:
            link, is_turned = np.divmod(entered, 2)
            walk = Stretches.whole(link, is_turned == 1).of(links)
            if (walk.end - walk.start) @ lines.miles[walk.line] < 0:
                walk = _backwards(walk)
            walks.append(walk)
    return sorted(walks, key=lambda walk: walk.line.min())


def _following_ends(network: Network) -> Ints:
    """Link `i` has the ends `2i` and `2i + 1`. For each, the end that it meets, or −1."""
    line, start, end = network.links
    nodes = network.link_nodes.ravel()
    points = network.lines.points_at(np.repeat(line, 2), np.column_stack([start, end]).ravel())
    branches: Flags = np.bincount(nodes) > 2
    if branches.any():
        raise InputError.of(
            "lines_branch",
            "the lines branch at {places:#place}, the first at {point}, so they are a network. "
            "Say where the train runs, in a [path] with an origin and a destination",
            places=int(branches.sum()),
            point=position(points[np.argmax(branches[nodes])]),
        )
    following, order = np.full(len(nodes), -1), np.argsort(nodes, kind="stable")
    meet = np.flatnonzero(np.diff(nodes[order]) == 0)
    following[order[meet]], following[order[meet + 1]] = order[meet + 1], order[meet]

    loose = np.flatnonzero(following < 0)
    places = in_space(points[loose, :2])
    pairs = KDTree(places).query_pairs(JOIN_MILES, output_type="ndarray")
    closest_first = np.linalg.norm(places[pairs[:, 0]] - places[pairs[:, 1]], axis=1).argsort()
    for one, other in loose[pairs[closest_first]].tolist():
        if following[one] < 0 and following[other] < 0 and one // 2 != other // 2:
            following[one], following[other] = other, one
    return following


def doubling_back(route: Polylines) -> tuple[float, Floats | None]:
    """The miles that run back beside earlier track, as a second track would, and where first."""
    whole = Stretches.whole(np.arange(len(route)))
    pieces, _ = route.pieces(whole, max(BESIDE_MILES, route.miles.sum() / 200_000))
    miles, points = pieces.share * route.miles[pieces.line], route.middles(pieces)
    # A survey may have many points to the piece, which would be one another's only neighbours.
    steps, firsts = np.unique(running_total(miles)[:-1] // (BESIDE_MILES / 2), return_index=True)
    places, along_miles = in_space(points[firsts]), steps * BESIDE_MILES / 2
    beside = KDTree(places).query(places, 10, distance_upper_bound=BESIDE_MILES)[1]
    behind_miles = along_miles[:, None] - np.append(along_miles, np.inf)[beside]
    again = (behind_miles > LATER_MILES).any(axis=1)
    first = points[firsts[again][0]] if again.any() else None
    return float(np.add.reduceat(miles, firsts)[again].sum()), first
