"""Risk at very many speeds and grades, from its values at a few.

The plane of speed and grade is cut into cells. In a cell with many points, the risk is taken as
quadratic each way between nine nodes. That is checked against the exact risk at some of the cell's
own points, and a cell that fails is cut in two. A cell with few points is worked out exactly.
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
# The points nearest these places in a cell are checked: a quadratic errs most there.
CHECKED_PLACES = np.array([[0.21, 0.21], [0.79, 0.21], [0.21, 0.79]])
# A cell with no more points than this would cost as much to interpolate.
FEW_POINTS = 10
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


def interpolation(points: Floats, exact: Figures, is_close: Check) -> tuple[Any, Floats]:
    """A sparse matrix of weights, and nodes: `weights @ exact(nodes)` stands for `exact(points)`.

    The points are distinct. `is_close` says of each row of estimates whether it will do.
    """
    from scipy.sparse import eye_array, hstack

    # Its columns put the weights of some of the points in their own rows.
    in_place = eye_array(len(points), format="csc")
    all_weights, all_nodes, is_exact = [], [], np.zeros(len(points), bool)
    waiting, size, cuts = np.arange(len(points)), FIRST_CELL, cycle(CUTS)
    while len(waiting):
        corners, cell = distinct(points[waiting] // size)
        is_done = (np.bincount(cell) <= FEW_POINTS)[cell]
        is_exact[waiting[is_done]] = True
        # There is no node at a standstill, so the slowest cells can only be cut.
        tried = np.flatnonzero(~is_done & (corners[cell, 0] > 0))
        if len(tried):
            at, cell = points[waiting[tried]], cell[tried]
            place = at / size - corners[cell]
            nodes, weights = _on_nodes(corners * size, size, cell, place)
            checked = _nearest_in_each_cell(cell, place)
            at_nodes, truth = np.split(exact(np.vstack([nodes, at[checked]])), [len(nodes)])
            failed = cell[checked[~is_close(weights[checked] @ at_nodes, truth)]]
            passed = ~np.isin(cell, failed)
            all_weights.append(in_place[:, waiting[tried[passed]]] @ weights[passed])
            all_nodes.append(nodes)
            is_done[tried[passed]] = True
        waiting, size = waiting[~is_done], size / next(cuts)
    weights = hstack([*all_weights, in_place[:, is_exact]], format="csr")
    return weights, np.vstack([*all_nodes, points[is_exact]])


def _on_nodes(corners: Floats, size: Floats, cell: Ints, place: Floats) -> tuple[Floats, Any]:
    """The nodes that are needed, and each point's weights on them. `place` runs from 0 to 1."""
    from scipy.sparse import csr_array

    lagrange = [(1 - place) * (1 - 2 * place), 4 * place * (1 - place), place * (2 * place - 1)]
    by_speed, by_grade = np.transpose(lagrange, (2, 1, 0))
    weights = (by_speed[:, :, None] * by_grade[:, None, :]).ravel()
    nodes, node = distinct((corners[:, None] + size * _NODES).reshape(-1, 2))
    columns, starts = node.reshape(-1, 9)[cell].ravel(), 9 * np.arange(len(cell) + 1)
    needed = np.flatnonzero(np.bincount(columns[weights != 0], minlength=len(nodes)))
    on_nodes = csr_array((weights, columns, starts), (len(cell), len(nodes)))[:, needed]
    on_nodes.eliminate_zeros()
    return nodes[needed], on_nodes


def _nearest_in_each_cell(cell: Ints, place: Floats) -> Ints:
    """To each of the checked places."""
    nearest = []
    for checked in CHECKED_PLACES:
        # No distance within a cell reaches 2, so this sorts by cell and then by distance.
        order = np.argsort(2 * cell + np.hypot(*(place - checked).T))
        nearest.append(order[np.flatnonzero(np.diff(cell[order], prepend=-1))])
    return np.unique(nearest)
