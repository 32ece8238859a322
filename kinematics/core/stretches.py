"""A train cut into stretches, along each of which everything changes at a steady rate.

A block of like vehicles is one stretch, so a run need not stop between them. On a profile the
stretches are short, and each has a straight line fitted to the grade that the train feels.
"""

from typing import NamedTuple

import numpy as np

from kinematics.core.layout import STRETCH, Amounts
from kinematics.inputs.train import Consist, from_here_back
from kinematics.profile import Profile
from kinematics.units import Floats, Ints

# The less of a train is left, the faster the mean grade under it can change.
SHARE_OF_TRAIN_LEFT = 1 / 16
SHORTEST_FT, LONGEST_FT = 3.0, 100.0
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(5)


class Stretches(NamedTuple):
    """STRETCH rows; and for each vehicle, its row and the feet from its front to that row's end."""

    rows: np.ndarray
    first_row: Ints
    left_ft: Floats


def shedding(consist: Consist, profile: Profile | None) -> Stretches:
    """The train as it passes the POD.

    The place of the derailment is fixed, so the track under what is left of the train depends only
    on which part of it is at the POD. One set of rows therefore serves every first vehicle.
    """
    amounts, length_ft = _amounts(consist), consist.length_ft
    per_ft = amounts / length_ft[:, None]
    fronts: Ints | slice = slice(None)
    track = np.zeros((len(consist), 4))
    if profile is not None:
        behind_ft = from_here_back(length_ft) - length_ft
        pieces = np.ceil(length_ft / _piece_ft(behind_ft)).astype(np.int64)
        fronts = np.cumsum(pieces) - pieces
        amounts = np.repeat(amounts / pieces[:, None], pieces, axis=0)
        per_ft, length_ft = np.repeat(per_ft, pieces, axis=0), np.repeat(length_ft / pieces, pieces)
        track = _track_lines(profile, consist, 0.0, length_ft, up_to_ft=0.0)
    behind = np.zeros_like(amounts)
    behind[:-1] = from_here_back(amounts[1:])
    rows, row, left_ft = _joined(length_ft, per_ft, behind, track)
    return Stretches(rows, row[fronts], left_ft[fronts])


def as_one_body(run_ft: float, rear_first: Consist, profile: Profile | None) -> Stretches:
    """The train shedding nothing while it runs `run_ft`, from where its rear is at the POD."""
    consist, length_ft, track = rear_first[::-1], np.array([run_ft]), np.zeros((1, 4))
    if profile is not None:
        train_ft = consist.length_ft.sum()
        pieces = int(np.ceil(run_ft / _piece_ft(train_ft)))
        length_ft = np.full(pieces, run_ft / pieces)
        track = _track_lines(profile, consist, train_ft, length_ft, up_to_ft=np.inf)
    behind = np.tile(_amounts(consist).sum(axis=0), (len(length_ft), 1))
    rows, row, left_ft = _joined(length_ft, np.zeros_like(behind), behind, track)
    return Stretches(rows, row[:1], left_ft[:1])


def _amounts(consist: Consist) -> Floats:
    """A row for each vehicle, and a column for each of its `Amounts`."""
    own_lb = consist.brake_force_lb
    if own_lb is None:
        own_lb = np.full(len(consist), np.nan)
    is_usual = np.isnan(own_lb)
    amounts = Amounts(
        weight_lb=consist.weight_lb,
        axles=consist.axles,
        vehicles=np.ones(len(consist)),
        cars=np.where(is_usual & ~consist.is_locomotive, 1.0, 0.0),
        locomotive_lb=np.where(is_usual & consist.is_locomotive, consist.weight_lb, 0.0),
        own_brake_lb=np.where(is_usual, 0.0, own_lb),
    )
    return np.array(amounts).T


def _piece_ft(train_ft: Floats) -> Floats:
    return np.clip(SHARE_OF_TRAIN_LEFT * train_ft, SHORTEST_FT, LONGEST_FT)


def _track_lines(
    profile: Profile, consist: Consist, front_ft: float, length_ft: Floats, up_to_ft: float
) -> Floats:
    """Least-squares lines through the grade and the curve felt, as the front runs each length.

    Such a line does the same work as the track over its stretch, so errors do not add up. The
    four columns are the grade and the curve of `layout.Stretch`, each with its change a foot.
    """
    half_ft = length_ft / 2
    middle_ft = front_ft + np.cumsum(length_ft) - half_ft
    columns = []
    for felt in profile.felt_by(consist, middle_ft[:, None] + half_ft[:, None] * _NODES, up_to_ft):
        mean, rise = felt @ _WEIGHTS / 2, felt @ (_WEIGHTS * _NODES) * 1.5
        # Without its rounding noise, a steady grade is one stretch, just as `grade_percent` is.
        mean, rise = np.round(mean, 7), np.round(rise, 7)
        columns += [mean + rise, -rise / half_ft]
    return np.column_stack(columns)


def _joined(
    length_ft: Floats, per_ft: Floats, behind: Floats, track: Floats
) -> tuple[np.ndarray, Ints, Floats]:
    """Rows with like neighbours joined; and each piece's row, and its feet to that row's end."""
    rates = np.hstack([per_ft, track])
    is_end = np.ones(len(length_ft), bool)
    _, grade_per_ft, _, curve_per_ft = track.T
    track_changes = (grade_per_ft != 0) | (curve_per_ft != 0)
    is_end[:-1] = (rates[1:] != rates[:-1]).any(axis=1) | track_changes[1:]
    row = np.cumsum(is_end) - is_end
    from_here_ft = np.append(from_here_back(length_ft), 0.0)
    ends_ft = from_here_ft[1:][is_end]
    columns = np.column_stack(
        [np.bincount(row, length_ft), ends_ft == 0, rates[is_end], behind[is_end]]
    )
    return np.ascontiguousarray(columns).view(STRETCH)[:, 0], row, from_here_ft[:-1] - ends_ft[row]
