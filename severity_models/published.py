"""The published severity models."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from kinematics.batch import whole_cars
from kinematics.units import Floats
from severity_models.causes import first_match
from severity_models.conditions import TRAIN_TYPES
from severity_models.derailments import Derailments
from severity_models.interface import BatchModel, ShapedModel
from severity_models.shapes import Predictors, truncated_geometric
from severity_models.terms import linear, term_values

# The report's Table 36, outliers included: both delays and the blockage ramp, in seconds.
TABLE_36_TIMES_S = {"manifest": (4.0, 1.5), "loaded-unit": (9.0, 3.0), "empty-unit": (4.5, 1.5)}
TABLE_36_BLOCKAGE_LB = 400_000.0


class PublishedTG(ShapedModel):
    """A truncated geometric (TG) model: one entry of `data/tg.toml`."""

    def __init__(self, entry: Mapping[str, Any]) -> None:
        self.shape = truncated_geometric
        self.title = entry["title"]
        self.citation, self.valid_range = entry["citation"], entry["valid_range"]
        self._by_train_type = {kind: entry.get(kind) or entry["any"] for kind in TRAIN_TYPES}
        self._by_cause: dict[str, float] = entry.get("by_cause", {})
        self.ignores = ("grade", "brakes", "blockage") + (() if self._by_cause else ("cause",))

    def predictors(self, derailments: Derailments) -> Predictors:
        logit = np.zeros(len(derailments))
        for train_type, coefficients in self._by_train_type.items():
            if (of_type := (derailments.trains.train_type == train_type)[derailments.train]).any():
                logit += of_type * linear(coefficients, term_values(derailments, coefficients))
        if effects := self._by_cause:
            logit += derailments.by_cause(lambda cause: effects[first_match(cause, effects) or ""])
        return {"string_ends": logit} | derailments.given


class OneD(BatchModel):
    """The report's deterministic ride-down, as a distribution with all its weight on one size."""

    title = "a single ride-down"
    citation = "DOT/FRA/ORD-24/24, section 5.3; on FRA records, Table 36"
    valid_range = "pile-ups of unit trains; it overstates derailments that stay upright"
    ignores = ("cause",)

    def probability(self, derailments: Derailments, sizes: Floats) -> Floats:
        inputs: dict[str, Any] = {}
        if derailments.trains.recorded:
            delay_s, ramp_s = np.transpose(
                [TABLE_36_TIMES_S[kind] for kind in derailments.train_type]
            )
            inputs = {
                "delay_s": delay_s,
                "blockage_ramp_s": ramp_s,
                "blockage_force_lb": TABLE_36_BLOCKAGE_LB,
            }
        derailed = whole_cars(derailments.ride_downs(**inputs).cars_past_pod)
        return (derailed[:, None] == sizes).astype(float)
