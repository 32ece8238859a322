"""Lines that form one chain, put in the order of travel."""

import numpy as np
from scipy.spatial import KDTree

from kinematics.notices import InputError
from kinematics.units import Floats
from risk_chain.geography.globe import great_circle_miles, in_space, position
from risk_chain.geography.polylines import Polylines, Stretches

# The ends of two lines of a chain meet if they are this close: about 100 ft.
JOIN_MILES = 0.02


def chain_of(lines: Polylines) -> Stretches:
    """At a break in the chain, a loose end that meets another loose end belongs next to it."""
    listed = _as_listed(lines)
    breaks = np.flatnonzero(gaps_miles(lines, listed) > JOIN_MILES)
    starts, ends = np.append(0, breaks + 1), np.append(breaks, len(lines) - 1)
    owners = np.append(starts, ends)
    loose = lines.points_at(owners, np.append(listed.start[starts], listed.end[ends]))[:, :2]
    for one, other in KDTree(in_space(loose)).query_pairs(JOIN_MILES):
        if len(breaks) and owners[one] != owners[other]:
            raise InputError.of(
                "out_of_order",
                "the lines that meet at {point} are out of order; list them in the order of travel",
                point=position(loose[one]),
            )
    return listed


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
