"""Risk at very many speeds and grades, from its values at a few.

The plane of speed and grade is cut into cells. In a cell with many points, the risk is taken as
quadratic each way between nine nodes. That is checked against the exact risk at three more places,
and a cell that fails is cut in two. A cell with few points is worked out exactly.
"""

from collections.abc import Callable
from itertools import cycle
from typing import Any

import numpy as np

from kinematics.units import Flags, Floats, Ints

# In mph and percent. The severity models have corners at multiples of 5 mph and on level track.
FIRST_CELL = np.array([2.5, 0.5])
# What a failed cell's sides are divided by, in turn. Risk bends more with speed than with grade.
CUTS = ((2, 1), (1, 2))
# Where a cell is checked. A quadratic errs most near here, and these are nodes if the cell is cut.
CHECKED_PLACES = np.array([[0.25, 0.25], [0.75, 0.25], [0.25, 0.75]])
_NODES = np.array([[speed, grade] for speed in (0, 0.5, 1) for grade in (0, 0.5, 1)])

# Rows of figures, from points that are rows of a speed and a grade.
Figures = Callable[[Floats], Floats]
Check = Callable[[Floats, Floats], Flags]


def distinct(points: Floats) -> tuple[Floats, Ints]:
    """Each point once, in order, and which of those each given point is."""
    # Complex numbers sort as pairs, and ten times as fast as rows do.
    found, which = np.unique(points[:, 0] + 1j * points[:, 1], return_inverse=True)
    return np.column_stack([found.real, found.imag]), which


def first_cells(points: Floats) -> int:
    return len(distinct(points // FIRST_CELL)[0])


def interpolation(points: Floats, exact: Figures, is_close: Check, few: int) -> tuple[Any, Floats]:
    """A sparse matrix of weights, and nodes: `weights @ exact(nodes)` stands for `exact(points)`.

    The points are distinct. `is_close` says of each row of estimates whether it will do. A cell
    with only a `few` points is not interpolated.
    """
    from scipy.sparse import eye_array, hstack

    # Its columns put the weights of some of the points in their own rows.
    in_place = eye_array(len(points), format="csc")
    all_weights, all_nodes, is_exact = [], [], np.zeros(len(points), bool)
    waiting, size, cuts = np.arange(len(points)), FIRST_CELL, cycle(CUTS)
    while len(waiting):
        corners, cell = distinct(points[waiting] // size)
        is_done = (np.bincount(cell) <= few)[cell]
        is_exact[waiting[is_done]] = True
        # There is no node at a standstill, so the slowest cells can only be cut.
        tried = np.flatnonzero(~is_done & (corners[cell, 0] > 0))
        if len(tried):
            cell = cell[tried]
            place = points[waiting[tried]] / size - corners[cell]
            checked, checked_place = _checks(cell, place)
            nodes, weights = _on_nodes(corners, checked, checked_place)
            truth = exact(size * (corners[checked] + checked_place))
            failed = checked[~is_close(weights @ exact(size * nodes), truth)]
            passed = ~np.isin(cell, failed)
            nodes, weights = _on_nodes(corners, cell[passed], place[passed])
            all_weights.append(in_place[:, waiting[tried[passed]]] @ weights)
            all_nodes.append(size * nodes)
            is_done[tried[passed]] = True
        waiting, size = waiting[~is_done], size / next(cuts)
    weights = hstack([*all_weights, in_place[:, is_exact]], format="csr")
    return weights, np.vstack([*all_nodes, points[is_exact]])


def _on_nodes(corners: Floats, cell: Ints, place: Floats) -> tuple[Floats, Any]:
    """The nodes that are needed, and each point's weights on them. A cell's side is 1."""
    from scipy.sparse import csr_array

    lagrange = [(1 - place) * (1 - 2 * place), 4 * place * (1 - place), place * (2 * place - 1)]
    by_speed, by_grade = np.transpose(lagrange, (2, 1, 0))
    weights = (by_speed[:, :, None] * by_grade[:, None, :]).ravel()
    nodes, node = distinct((corners[:, None] + _NODES).reshape(-1, 2))
    columns, starts = node.reshape(-1, 9)[cell].ravel(), 9 * np.arange(len(cell) + 1)
    needed = np.flatnonzero(np.bincount(columns[weights != 0], minlength=len(nodes)))
    on_nodes = csr_array((weights, columns, starts), (len(cell), len(nodes)))[:, needed]
    on_nodes.eliminate_zeros()
    return nodes[needed], on_nodes


def _checks(cell: Ints, place: Floats) -> tuple[Ints, Floats]:
    """Cells and places to check. Where a cell's points are all on one edge, so are its checks."""
    cells, which = np.unique(cell, return_inverse=True)
    is_spread = np.column_stack([np.bincount(which, along) > 0 for along in place.T])
    return cells.repeat(len(CHECKED_PLACES)), (is_spread[:, None] * CHECKED_PLACES).reshape(-1, 2)
