"""Invented shipments, with only the keys that every release takes."""

from typing import Any

import numpy as np

LOCOMOTIVES = {"count": 3, "kind": "locomotive", "weight_tons": 210}
BUFFER = {"count": 5, "weight_tons": 120}
TANK = {"kind": "tank", "weight_tons": 140, "design": "DOT-117"}


def shipment(train: str, segments: int, release: str) -> dict[str, Any]:
    """108 vehicles over segments that all differ. "mixed" has two designs and no two cars alike."""
    rng = np.random.default_rng(0)
    cars = [BUFFER, TANK | {"count": 100}]
    if train == "mixed":
        designs = ("DOT-117", "DOT-111")
        cars = [
            TANK | {"design": designs[index % 2]}
            if index % 5
            else {"weight_tons": rng.uniform(30, 143)}
            for index in range(105)
        ]
    route = [
        {
            "miles": rng.uniform(0.2, 4),
            "speed_mph": rng.uniform(10, 60),
            "grade_percent": rng.uniform(-1.5, 1.5),
            "track_class": int(rng.integers(2, 6)),
            "population_per_sq_mi": rng.lognormal(4, 1.5),
        }
        for _ in range(segments)
    ]
    return {
        "train": [LOCOMOTIVES, *cars],
        "route": route,
        "release": {"speed_dependent": True} if release == "speed" else {"model": release},
        "hazard": {"area_sq_mi": 0.8},
    }


def mixed_designs(tanks: int) -> dict[str, Any]:
    """Tank cars of three designs in no order, on one segment."""
    designs = np.random.default_rng(0).choice(["DOT-111", "CPC-1232", "DOT-117"], tanks).tolist()
    train = [LOCOMOTIVES | {"count": 1}, *(TANK | {"design": design} for design in designs)]
    return {"train": train, "route": [{"miles": 400, "speed_mph": 25}]}
