"""From derailed strings to releases: the stages that mainline and yards share."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from kinematics.units import Floats
from risk_chain.stages.releases import exact_releases, independent_releases
from risk_chain.stages.tank_cars import AtRandom, ByPosition

Releases = Literal["exact", "independent"]


@dataclass(frozen=True)
class Frequencies:
    """Expected derailments by the number of tank cars derailed, and by the number releasing.

    There is a row for each segment or yard activity, and column 0 is none.
    """

    tank_cars: Floats
    releases: Floats

    @classmethod
    def stacked(cls, parts: Sequence["Frequencies"], tanks: int) -> "Frequencies":
        def stack(name: str) -> Floats:
            blocks = [getattr(part, name) for part in parts]
            padded = [np.pad(each, ((0, 0), (0, tanks + 1 - each.shape[1]))) for each in blocks]
            return np.concatenate([np.zeros((0, tanks + 1)), *padded])

        return cls(stack("tank_cars"), stack("releases"))


def frequencies(
    derailments: Floats,
    strings: Sequence[Floats],
    placement: ByPosition | AtRandom,
    release_probabilities: Floats,
    releases: Releases = "exact",
    dependence: float = 0.0,
) -> Frequencies:
    runs = np.array([placement.runs(each) for each in strings])
    if releases == "exact":
        pmf = exact_releases(runs, release_probabilities, dependence)
    else:
        derails = np.array([placement.derail_probabilities(each) for each in strings])
        pmf = independent_releases(derails * release_probabilities)
    return Frequencies(derailments[:, None] * runs.sum(axis=1), derailments[:, None] * pmf)
