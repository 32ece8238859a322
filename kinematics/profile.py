"""A track profile as arrays, and the grade and curvature that a train on it feels."""

from dataclasses import dataclass

import numpy as np

from kinematics.inputs.train import Consist
from kinematics.reprs import short_repr
from kinematics.units import Floats


@short_repr
@dataclass(frozen=True, eq=False)
class Profile:
    """`distance_ft` rises in the direction of travel, and is 0 at the point of derailment.

    Elevation is linear between points. A curve holds from its point to the next.
    """

    distance_ft: Floats
    elevation_ft: Floats
    curve_degrees: Floats

    def elevation_at(self, distance_ft: Floats) -> Floats:
        return np.interp(distance_ft, self.distance_ft, self.elevation_ft)

    def between(self, from_ft: float, to_ft: float) -> "Profile":
        """The part that lies between two distances, cut off exactly there."""
        from_ft, to_ft = np.clip([from_ft, to_ft], *self.distance_ft[[0, -1]])
        inside = (self.distance_ft > from_ft) & (self.distance_ft < to_ft)
        distance_ft = np.concatenate([[from_ft], self.distance_ft[inside], [to_ft]])
        points = np.searchsorted(self.distance_ft, distance_ft, side="right") - 1
        elevation_ft = self.elevation_at(distance_ft)
        elevation_ft[1:-1] = self.elevation_ft[inside]
        return Profile(distance_ft, elevation_ft, self.curve_degrees[points])

    def felt_by(
        self, consist: Consist, front_ft: Floats, up_to_ft: float = np.inf
    ) -> tuple[Floats, Floats]:
        """Mean grade in percent and mean degree of curve, by weight, for each place of the front.

        Each vehicle's weight is spread along its length. What is past `up_to_ft` does not count.
        """
        behind_ft = np.append(0.0, np.cumsum(consist.length_ft))
        # A vehicle feels its weight a foot times the rise from its rear to its front. Summed over
        # the train, only the couplers at which the weight a foot changes are left.
        jumps = np.diff(consist.weight_lb / consist.length_ft, prepend=0.0, append=0.0)
        turned = np.append(0.0, np.cumsum(self.curve_degrees[:-1] * np.diff(self.distance_ft)))
        # As one complex number, the two share a search of the profile.
        gained = 100 * (self.elevation_ft - self.elevation_at(np.zeros(1))) + 1j * turned
        weight_lb, felt = np.zeros(np.shape(front_ft)), np.zeros(np.shape(front_ft), complex)
        for jump, offset_ft in zip(jumps[jumps != 0], behind_ft[jumps != 0], strict=True):
            coupler_ft = np.minimum(front_ft - offset_ft, up_to_ft)
            weight_lb += jump * coupler_ft
            felt += jump * np.interp(coupler_ft, self.distance_ft, gained)
        return felt.real / weight_lb, felt.imag / weight_lb
