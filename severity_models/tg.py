"""The published truncated geometric (TG) models."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from severity_models.causes import first_match
from severity_models.conditions import TRAIN_TYPES
from severity_models.derailments import Derailments
from severity_models.interface import ShapedModel
from severity_models.shapes import Predictors, truncated_geometric
from severity_models.terms import linear, term_values


class PublishedTG(ShapedModel):
    """One entry of `data/tg.toml`."""

    def __init__(self, entry: Mapping[str, Any]) -> None:
        self.shape = truncated_geometric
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
