"""Releases from a long train of mixed tank cars, whose kinds of run are too many to list.

Cut a train of n vehicles into about √n pieces. A string that starts in one piece and ends in a
later one holds the rear of the first, every piece between, and the front of the last. Those parts
release independently. So all the strings between two pieces are summed by two matrix products,

    to_rear.T @ chance_of_string @ from_front

where a row of `to_rear` or `from_front` is the distribution of releases from one such part. The
pieces between are then added one at a time. Strings within one piece are the same problem, smaller.
The sum is exact, and has no negative term. Leading axes are for cases, and broadcast.
"""

import math

import numpy as np

from kinematics.units import Floats
from risk_chain.stages.positions import sums_by_total
from risk_chain.stages.releases import one_more_car, up_to

# Smaller chances are dropped, since their products can slow a processor a hundredfold.
NEGLIGIBLE = 1e-100


def by_pieces(strings: Floats) -> Floats:
    """A value for each string, by its pair of pieces and then its first and last vehicle there."""
    first, last = np.triu_indices(strings.shape[-1])
    by_ends = np.zeros(strings.shape)
    by_ends[..., first, last] = strings[..., first, last - first]
    return _cut(by_ends)


def releases_by_pieces(strings: Floats, chances: Floats, most: int) -> Floats:
    """The number releasing, up to `most`. `strings` is from `by_pieces`; `chances` by vehicle."""
    return _padded(_summed(strings, chances, most), most + 1)


def _summed(strings: Floats, chances: Floats, most: int) -> Floats:
    if chances.shape[-1] == 1:
        return one_more_car(strings[..., 0, 0], chances[..., 0])
    size = strings.shape[-1]
    pieces = -(-chances.shape[-1] // size)
    cars = _padded(chances, pieces * size).reshape(*chances.shape[:-1], pieces, size)
    # The strings that end in a piece are listed together, by the piece that they start in.
    ending_in = np.cumsum(np.arange(pieces))
    within = _cut(strings[..., ending_in + np.arange(pieces), :, :])
    pmf = _summed(within, cars, most).sum(axis=-2)

    from_front = _car_by_car(cars, most)
    to_rear = _car_by_car(cars[..., ::-1], most)[..., ::-1, :].swapaxes(-1, -2).copy()
    # For each piece, the releases so far from the strings that start in it, from the rear forward.
    by_start = np.zeros((*pmf.shape[:-1], pieces, 1))
    for last in range(pieces - 1, 0, -1):
        front = from_front[..., [last], :, :]
        ending = strings[..., ending_in[last] : ending_in[last] + last, :, :]
        ending_here = sums_by_total(to_rear[..., :last, :, :] @ (ending @ front))
        passing_through = _convolved(by_start[..., :last, :], front[..., -1, :])
        by_start = up_to(_sum(ending_here, passing_through), most)
        by_start[by_start < NEGLIGIBLE] = 0.0
        pmf = _sum(pmf, by_start[..., -1, :])
    return pmf


def _cut(by_ends: Floats) -> Floats:
    *cases, vehicles, _ = by_ends.shape
    size = math.isqrt(vehicles)
    pieces = -(-vehicles // size)
    padded = np.zeros((*cases, pieces * size, pieces * size))
    padded[..., :vehicles, :vehicles] = by_ends
    last, first = np.tril_indices(pieces)
    in_pieces = padded.reshape(*cases, pieces, size, pieces, size).swapaxes(-2, -3)
    return np.ascontiguousarray(in_pieces[..., first, last, :, :])


def _car_by_car(chances: Floats, most: int) -> Floats:
    """The releases from the first car, the first two, and so on, with a row for each."""
    cars = chances.shape[-1]
    rows, pmf = np.zeros((*chances.shape, min(cars, most) + 1)), np.ones(1)
    for car in range(cars):
        pmf = up_to(one_more_car(pmf, chances[..., car]), most)
        rows[..., car, : pmf.shape[-1]] = pmf
    rows[rows < NEGLIGIBLE] = 0.0
    return rows


def _convolved(long: Floats, short: Floats) -> Floats:
    """The distribution of the sum of two counts, by a matrix product on each stretch of `long`."""
    step = short.shape[-1] - 1
    stretches = -(-long.shape[-1] // step)
    # Row k is `short` moved k places on. The index wraps round into the zeros behind it.
    shifted = _padded(short, 2 * step)[..., np.arange(2 * step) - np.arange(step)[:, None]]
    stacked = _padded(long, stretches * step).reshape(*long.shape[:-1], stretches, step)
    products = stacked @ np.ascontiguousarray(shifted)
    total = np.zeros((*products.shape[:-2], stretches + 1, step))
    total[..., :-1, :] = products[..., :step]
    total[..., 1:, :] += products[..., step:]
    return total.reshape(*total.shape[:-2], -1)[..., : long.shape[-1] + step]


def _sum(one: Floats, other: Floats) -> Floats:
    width = max(one.shape[-1], other.shape[-1])
    return _padded(one, width) + _padded(other, width)


def _padded(values: Floats, width: int) -> Floats:
    if values.shape[-1] == width:
        return values
    padded = np.zeros((*values.shape[:-1], width))
    padded[..., : values.shape[-1]] = values
    return padded
