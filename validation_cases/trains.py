"""The small trains of the sources' worked examples."""

from typing import Any

import numpy as np

from kinematics.units import Floats
from risk_chain import Shipment

# The report's weights (section 3.1.2), by letter: locomotive, car, tank car.
_VEHICLES = {
    "L": {"kind": "locomotive", "weight_tons": 212.5},
    "C": {"kind": "car", "weight_tons": 143},
    "T": {"kind": "tank", "weight_tons": 143, "design": "DOT-117"},
}


def shipment_of(letters: str, speed_mph: float = 25, **keys: Any) -> Shipment:
    """One manifest train over one mile, unless `keys` say otherwise."""
    return Shipment.model_validate(
        {
            "train": [_VEHICLES[letter] for letter in letters],
            "train_type": "manifest",
            "route": [{"miles": 1, "speed_mph": speed_mph}],
            **keys,
        }
    )


def possible_strings(by_pod_and_size: Floats) -> Floats:
    """Row by row, the cells that fit in the train, as the report prints them."""
    return np.concatenate([row[: len(row) - index] for index, row in enumerate(by_pod_and_size)])
