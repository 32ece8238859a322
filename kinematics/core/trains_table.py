"""Consists laid out as the kernel reads them, with running totals for every point of derailment."""

from collections.abc import Sequence

import numpy as np

from kinematics.brakes import brake_onset_s, pressure_curve
from kinematics.core.layout import VEHICLE
from kinematics.inputs.defaults import default_blockage_force_lb
from kinematics.inputs.retarders import Brakes
from kinematics.inputs.train import Consist, from_here_back

_TOTALS = (
    ("weight_lb_per_ft", "weight_behind_lb"),
    ("axles_per_ft", "axles_behind"),
    ("vehicles_per_ft", "vehicles_behind"),
    ("cars_per_ft", "cars_behind"),
    ("locomotive_lb_per_ft", "locomotive_behind_lb"),
)


class TrainsTable:
    """One row a vehicle, train after train. A run starts at the row of its point of derailment."""

    def __init__(self, consists: Sequence[Consist], brakes: Brakes) -> None:
        sizes = np.array([len(consist) for consist in consists])
        first_rows = np.cumsum(sizes) - sizes
        self.vehicles = np.zeros(sizes.sum(), VEHICLE)
        for first_row, consist in zip(first_rows, consists, strict=True):
            _fill(self.vehicles[first_row : first_row + len(consist)], consist)
        self.curve = pressure_curve(brakes)
        self.brake_onset_s = np.concatenate([brake_onset_s(each, brakes) for each in consists])
        self.default_blockage_lb = np.concatenate([*map(default_blockage_force_lb, consists)])


def _fill(rows: np.ndarray, consist: Consist) -> None:
    amounts = np.column_stack(
        [
            consist.weight_lb,
            consist.axles,
            np.ones(len(consist)),
            ~consist.is_locomotive,
            consist.weight_lb * consist.is_locomotive,
        ]
    )
    behind = from_here_back(amounts)[1:]
    for column, (per_ft, total_behind) in enumerate(_TOTALS):
        rows[per_ft] = amounts[:, column] / consist.length_ft
        rows[total_behind][:-1] = behind[:, column]
    rows["length_ft"] = consist.length_ft
    rows["is_last"][-1] = 1


def as_one_body(rows: np.ndarray, track_ft: float) -> np.ndarray:
    """A table in which the train of `rows` sheds nothing while it runs `track_ft`."""
    body = np.zeros(1, VEHICLE)
    for per_ft, total_behind in _TOTALS:
        body[total_behind] = rows[total_behind][0] + rows[per_ft][0] * rows["length_ft"][0]
    body["length_ft"] = track_ft
    body["is_last"] = 1
    return body
