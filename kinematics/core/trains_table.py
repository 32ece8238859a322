"""Consists laid out as the kernel reads them, ready for any point of derailment."""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from kinematics.brakes import brake_onset_s, pressure_curve
from kinematics.core.stretches import Stretches, shedding
from kinematics.inputs.defaults import default_blockage_force_lb
from kinematics.inputs.retarders import Brakes
from kinematics.inputs.train import Consist
from kinematics.profile import Profile
from kinematics.units import Floats


class TrainsTable:
    """Train after train. Every array but `rows` and `curve` has one entry a vehicle.

    A run starts in the `first_row` of its first derailed vehicle, with `left_ft` of that row to go.
    """

    def __init__(
        self,
        consists: Sequence[Consist],
        brakes: Brakes,
        profile: Profile | None = None,
        lay_out: Callable[[Consist, Profile | None], Stretches] = shedding,
    ) -> None:
        self._consists, self._profile = consists, profile
        laid_out = [lay_out(consist, profile) for consist in consists]
        rows, first_rows, left_ft = zip(*laid_out, strict=True)
        offsets = np.cumsum([0, *map(len, rows[:-1])])
        # As plain numbers, since numpy is slow to join many arrays of records.
        self.rows = np.concatenate([part.view(float) for part in rows]).view(rows[0].dtype)
        self.first_row = np.concatenate([*map(np.add, first_rows, offsets)])
        self.left_ft = np.concatenate(left_ft)
        self.curve = pressure_curve(brakes)
        self.brake_onset_s = np.concatenate([brake_onset_s(train, brakes) for train in consists])

    @cached_property
    def default_blockage_lb(self) -> Floats:
        return np.concatenate([*map(default_blockage_force_lb, self._consists)])

    @cached_property
    def track_at_start(self) -> Floats:
        """The exact grade and curve under the residual train as each vehicle derails: two rows."""
        if self._profile is None:
            return np.zeros((2, len(self.first_row)))
        return np.hstack(
            [
                self._profile.felt_by(
                    train, np.cumsum(train.length_ft) - train.length_ft, up_to_ft=0.0
                )
                for train in self._consists
            ]
        )
