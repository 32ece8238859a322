"""49 CFR 174.85, for tank cars in one train as it runs one leg.

*Crewed* vehicles are locomotives, working or not, and occupied cabooses. Every tank car is taken to
be placarded, and an empty one to hold a residue.
"""

from dataclasses import dataclass

import numpy as np

from kinematics.units import Flags, Ints

# Paragraph (d), restriction 1: no nearer than the sixth car.
BUFFER_CARS = 5

CHECKED = (
    "Under 49 CFR 174.85, a loaded tank car rides no nearer than the sixth car from a locomotive "
    "or caboose. In a train too short for that, it rides near the middle, and no nearer than the "
    "second car. An empty tank car is never next to a locomotive or caboose. Every tank car is "
    "taken to be placarded, and every caboose to be occupied."
)
NOT_CHECKED = (
    "These parts of 49 CFR 174.85 are not checked: a tank car next to an open-top car whose load "
    "protrudes or could shift, next to a loaded flat car, or next to a running engine or open "
    "flame on another car; the separation of placard groups from one another; and the rules for "
    "placarded cars that are not tank cars, such as those with explosives or radioactive material."
)


@dataclass(frozen=True)
class Limits:
    """What the rule says of each position.

    `off_middle` is all 0 unless the train is too short for the full buffer. The loaded tank cars
    must then take the positions where it is least.
    """

    cars_from_crew: Ints
    no_loaded_tank: Flags
    no_empty_tank: Flags
    off_middle: Ints


def limits(crewed: Flags, loaded_tanks: int, buffer_cars: int | None = None) -> Limits:
    """A `buffer_cars` of the user's own replaces the rule's buffer, and its middle too."""
    between = cars_between(crewed)
    buffer, off_middle = BUFFER_CARS, np.zeros(len(crewed), np.int64)
    if buffer_cars is not None:
        buffer = buffer_cars
    elif (between >= BUFFER_CARS).sum() < loaded_tanks:
        # The middle is as far as can be from the crews and the two ends. An end counts as half a
        # car farther off, so that an odd buffer car goes on the crew's side.
        ahead = np.arange(len(crewed))
        half_cars = np.minimum(2 * between, 2 * np.minimum(ahead, ahead[::-1]) + 1)
        buffer, off_middle = 1, np.maximum(2 * BUFFER_CARS - half_cars, 0)
    return Limits(between, between < buffer, between < min(buffer, 1), off_middle)


def cars_between(crewed: Flags) -> Ints:
    """From each position to the nearest crewed vehicle; -1 at such a vehicle itself."""
    apart = np.abs(np.arange(len(crewed))[:, None] - np.flatnonzero(crewed))
    return np.asarray(apart.min(axis=1, initial=np.iinfo(np.int32).max), np.int64) - 1
