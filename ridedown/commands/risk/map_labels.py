"""The names and the scale bar of a map whose axes are in miles."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from kinematics.units import Flags, Floats
from ridedown.output.numerals import trimmed
from ridedown.output.plotting import Axes, plain
from ridedown.output.units import Units

MOST_NAMES = 24
# The room that a letter and a line of a name take, and their distance from the place.
LETTER_IN, LINE_IN, AWAY_IN = 0.08, 0.19, 0.15
_SIDES = np.array([(0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (-1, -1), (-1, 1), (1, -1)])


def name_places(
    ax: Axes, places: Iterable[tuple[str, Floats]], tracks: Sequence[Floats], miles_per_in: float
) -> None:
    """In the order given. Each name takes the side that hides least track, or is left out."""
    track = np.concatenate([_dotted(each, 0.04 * miles_per_in) for each in tracks])
    frame = np.transpose([ax.get_xlim(), ax.get_ylim()])
    taken: dict[str, Floats] = {}
    for name, at in places:
        rows = plain(name, 18).split("\n")
        half = np.array([LETTER_IN * max(map(len, rows)), LINE_IN * len(rows)]) / 2 * miles_per_in
        centres = at + _SIDES * (half + AWAY_IN * miles_per_in)
        free = [
            box
            for box in np.stack([centres - half, centres + half], axis=1)
            if _inside(box, frame).all() and not any(_meet(box, old) for old in taken.values())
        ]
        if free and name not in taken and len(taken) < MOST_NAMES:
            taken[name] = box = min(free, key=lambda box: _inside(track, box).sum())
            # A pointer, since a dot would hide the colour of a short segment.
            edge = np.clip(at, *box)
            ax.plot(*np.transpose([at + 0.3 * (edge - at), edge]), color="black", lw=0.7, zorder=5)
            x, y = box.mean(axis=0)
            ax.text(x, y, "\n".join(rows), size=9.5, ha="center", va="center", zorder=6)


def _inside(points: Floats, box: Floats) -> Flags:
    return np.asarray(((box[0] <= points) & (points <= box[1])).all(axis=1))


def _meet(box: Floats, other: Floats) -> bool:
    return bool((box[0] < other[1]).all() and (box[1] > other[0]).all())


def _dotted(points: Floats, step_miles: float) -> Floats:
    """Points at even steps along a line."""
    along = np.append(0, np.hypot(*np.diff(points, axis=0).T).cumsum())
    steps = np.arange(0, along[-1] + step_miles, step_miles)
    return np.column_stack([np.interp(steps, along, each) for each in points.T])


def scale_bar(ax: Axes, miles_per_in: float, units: Units) -> None:
    about = units.shown("miles", 1.2 * miles_per_in)
    decade = 10.0 ** math.floor(math.log10(about))
    length = max(each * decade for each in (1, 2, 5) if each * decade <= about)
    x, y = (low + 0.1 * miles_per_in for low, _ in (ax.get_xlim(), ax.get_ylim()))
    end = x + length / units.shown("miles", 1.0)
    ax.plot([x, end], [y, y], color="black", lw=1.5, marker="|", markersize=7)
    text = units.with_unit("miles", trimmed(length))
    ax.text(end + 0.08 * miles_per_in, y, text, size=9.5, va="center")
