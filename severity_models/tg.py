"""The published truncated geometric (TG) models."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from kinematics.units import Floats
from severity_models.causes import first_match
from severity_models.conditions import TRAIN_TYPES
from severity_models.derailments import Derailments
from severity_models.interface import BatchModel
from severity_models.shapes import truncated_geometric
from severity_models.terms import linear, term_values


class PublishedTG(BatchModel):
    """One entry of `data/tg.toml`."""

    def __init__(self, entry: Mapping[str, Any]) -> None:
        self.citation, self.valid_range = entry["citation"], entry["valid_range"]
        self._by_train_type = {kind: entry.get(kind) or entry["any"] for kind in TRAIN_TYPES}
        self._by_cause: dict[str, float] = entry.get("by_cause", {})
        self.ignores = ("grade", "brakes", "blockage") + (() if self._by_cause else ("cause",))

    def probability(self, derailments: Derailments, sizes: Floats) -> Floats:
        logit = np.zeros(len(derailments))
        for train_type, coefficients in self._by_train_type.items():
            if (of_type := derailments.train_type == train_type).any():
                logit += of_type * linear(coefficients, term_values(derailments, coefficients))
        if self._by_cause:
            for cause in np.unique(derailments.cause):
                group = first_match(str(cause), self._by_cause) or ""
                logit += (derailments.cause == cause) * self._by_cause[group]
        return truncated_geometric(
            logit[:, None], sizes, derailments.residual_length[:, None].astype(float)
        )
