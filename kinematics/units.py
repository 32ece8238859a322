"""Unit constants, and the metric and railroad twins of every input key."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

M_PER_FT = 0.3048
KM_PER_MILE = 1.609344
KG_PER_LB = 0.45359237
LB_PER_TON = 2000.0
FT_PER_MILE = 5280.0
FPS_PER_MPH = FT_PER_MILE / 3600
GRAVITY_FPS2 = 9.80665 / M_PER_FT
KN_PER_LB = KG_PER_LB * 9.80665 / 1000
LITRES_PER_GALLON = 3.785411784

# The ending of a canonical key -> each twin ending and what one of its units is worth.
_TWIN_ENDINGS = {
    "_mph": {"_kmh": 1 / KM_PER_MILE},
    "_mph_per_s": {"_kmh_per_s": 1 / KM_PER_MILE},
    "_ft": {"_m": 1 / M_PER_FT},
    "weight_lb": {
        "weight_kips": 1000.0,
        "weight_tons": LB_PER_TON,
        "weight_kg": 1 / KG_PER_LB,
        "weight_tonnes": 1000 / KG_PER_LB,
    },
    "trailing_tons": {"trailing_tonnes": 1000 / KG_PER_LB / LB_PER_TON},
    "milepost": {"km_post": 1 / KM_PER_MILE},
    "force_lb": {"force_kips": 1000.0, "force_kn": 1 / KN_PER_LB},
    "_per_million_train_miles": {"_per_million_train_km": KM_PER_MILE},
    "miles": {"km": 1 / KM_PER_MILE},
    "_per_sq_mi": {"_per_sq_km": KM_PER_MILE**2},
    "area_sq_mi": {"area_sq_km": 1 / KM_PER_MILE**2},
    "gallons": {"litres": 1 / LITRES_PER_GALLON},
}


def spellings(key: str) -> dict[str, float]:
    """Every accepted spelling of `key`, itself first, with the factor that converts it to `key`."""
    for ending, twins in _TWIN_ENDINGS.items():
        if key.endswith(ending):
            stem = key.removesuffix(ending)
            return {key: 1.0} | {stem + twin: factor for twin, factor in twins.items()}
    return {key: 1.0}


def canonical(spelt: str) -> tuple[str, float]:
    """The canonical key of any spelling, and the factor that converts to it."""
    if not any(spelt.endswith(ending) for ending in _TWIN_ENDINGS):
        matches = [
            (twin, ending, factor)
            for ending, twins in _TWIN_ENDINGS.items()
            for twin, factor in twins.items()
            if spelt.endswith(twin)
        ]
        if matches:
            # "area_sq_km" also ends in "km": the longest ending is the one meant.
            twin, ending, factor = max(matches, key=lambda match: len(match[0]))
            return spelt.removesuffix(twin) + ending, factor
    return spelt, 1.0
