"""The report's deterministic ride-down, as a distribution with all its weight on one size."""

from typing import Any

import numpy as np

from kinematics.batch import whole_cars
from kinematics.units import Floats
from severity_models.derailments import Derailments
from severity_models.interface import BatchModel

# The report's Table 36, outliers included: both delays and the blockage ramp, in seconds.
TABLE_36_TIMES_S = {"manifest": (4.0, 1.5), "loaded-unit": (9.0, 3.0), "empty-unit": (4.5, 1.5)}
TABLE_36_BLOCKAGE_LB = 400_000.0


class OneD(BatchModel):
    citation = "DOT/FRA/ORD-24/24, section 5.3; on FRA records, Table 36"
    valid_range = "pile-ups at 8 to 65 mph; it overstates derailments that stay upright"
    ignores = ("cause",)

    def probability(self, derailments: Derailments, sizes: Floats) -> Floats:
        inputs: dict[str, Any] = {}
        if derailments.trains.recorded:
            times_s = np.array([TABLE_36_TIMES_S[kind] for kind in derailments.train_type])
            inputs = {
                "delay_s": times_s[:, 0],
                "blockage_ramp_s": times_s[:, 1],
                "blockage_force_lb": TABLE_36_BLOCKAGE_LB,
            }
        return 1.0 * (whole_cars(derailments.ride_downs(**inputs).cars_past_pod)[:, None] == sizes)
