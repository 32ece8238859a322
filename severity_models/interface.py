"""The one thing that the risk chain and the scorer know about a severity model."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike

from kinematics.inputs.scenario import check_point_of_derailment
from kinematics.notices import InputError, Notice
from kinematics.units import Floats
from severity_models.conditions import Conditions
from severity_models.derailments import Derailments
from severity_models.shapes import Predictors, Shape, distributions


@runtime_checkable
class SeverityModel(Protocol):
    """Any object with this method is a severity model.

    It may also have `citation`, `valid_range`, `ignores` (any of "grade", "brakes", "blockage" and
    "cause"), and `pmf_by_pod(conditions)` where that is faster than one POD at a time.
    """

    def pmf(self, conditions: Conditions, point_of_derailment: int) -> ArrayLike:
        """P(x vehicles derail) for x = 1 to the residual length."""


class BatchModel(ABC):
    """A model that answers for many derailments at once."""

    # What a sentence calls it.
    title = ""
    citation: str
    valid_range: str
    ignores: tuple[str, ...] = ()

    def has_met(self, cause: str) -> bool:
        """False for a cause that a fitted model has no record of."""
        return True

    @abstractmethod
    def probability(self, derailments: Derailments, sizes: Floats) -> Floats:
        """P(size) with a row for each derailment. Sizes past the residual length are discarded."""

    def pmfs(self, derailments: Derailments) -> Floats:
        sizes = np.arange(1.0, derailments.residual_length.max() + 1)
        possible = sizes <= derailments.residual_length[:, None]
        return np.where(possible, self.probability(derailments, sizes), 0.0)

    def pmf(self, conditions: Conditions, point_of_derailment: int) -> Floats:
        check_point_of_derailment(point_of_derailment, len(conditions.consist))
        return self.pmfs(Derailments.at(conditions, np.array([point_of_derailment])))[0]

    def pmf_by_pod(self, conditions: Conditions) -> Floats:
        return self.pmfs(_every_pod(conditions))


class ShapedModel(BatchModel):
    """A model that works out a few numbers for each derailment, and a distribution from those."""

    shape: Shape

    @abstractmethod
    def predictors(self, derailments: Derailments) -> Predictors:
        """Everything that `shape` reads."""

    def probability(self, derailments: Derailments, sizes: Floats) -> Floats:
        return self.shape(self.predictors(derailments), np.atleast_2d(sizes).T).T

    def pmfs(self, derailments: Derailments) -> Floats:
        return distributions(self.shape, self.predictors(derailments))


def pmf_by_pod(model: SeverityModel, conditions: Conditions) -> Floats:
    """A square matrix: row k is the distribution for POD k + 1, column x for x + 1 vehicles."""
    if not hasattr(model, "pmf_by_pod"):
        return pmfs(model, _every_pod(conditions))
    vehicles = len(conditions.consist)
    matrix = np.asarray(model.pmf_by_pod(conditions), float)
    if matrix.shape != (vehicles, vehicles) or np.tril(matrix[:, ::-1], -1).any():
        raise InputError.of(
            "bad_distribution",
            "the severity model's pmf_by_pod must give a {vehicles} by {vehicles} matrix "
            "that is 0 beyond each residual length",
            vehicles=vehicles,
        )
    return _checked(matrix)


def pmf_by_segment(
    model: SeverityModel, conditions: Conditions, speed_mph: ArrayLike, grade_percent: ArrayLike
) -> Floats:
    """The `pmf_by_pod` matrices of one train at many speeds and grades, one for each segment.

    It runs on the calling thread, and a segment's matrix does not depend on the other segments.
    The grades take the place of any track.
    """
    speeds, grades = np.broadcast_arrays(
        np.atleast_1d(speed_mph).astype(float), np.asarray(grade_percent, float)
    )
    conditions = replace(conditions, track=None)
    if not isinstance(model, BatchModel):
        segments = (
            replace(conditions, speed_mph=float(speed), grade_percent=float(grade))
            for speed, grade in zip(speeds, grades, strict=True)
        )
        return np.array([pmf_by_pod(model, segment) for segment in segments])
    vehicles = len(conditions.consist)
    rows = pmfs(model, Derailments.along(conditions, speeds, grades))
    return rows.reshape(-1, vehicles, vehicles)


def pmfs(model: SeverityModel, derailments: Derailments) -> Floats:
    """One distribution a row, padded with zeros to the longest residual length."""
    if isinstance(model, BatchModel):
        return _checked(model.pmfs(derailments))
    matrix = np.zeros((len(derailments), derailments.residual_length.max()))
    for index, length in enumerate(derailments.residual_length):
        position = int(derailments.point_of_derailment[index])
        row = np.asarray(model.pmf(derailments.conditions(index), position), float)
        if row.shape != (length,):
            raise InputError.of(
                "bad_distribution",
                "the severity model gave {given} probabilities for a residual length of {length}",
                given=row.size,
                length=length,
            )
        matrix[index, :length] = row
    return _checked(matrix)


def model_title(name: str, model: SeverityModel) -> str:
    """A model in plain words, for a headline. The user's own model keeps its name."""
    return model.title if isinstance(model, BatchModel) and model.title else f"“{name}”"


def model_notes(models: Mapping[str, SeverityModel]) -> list[str]:
    """Where each model comes from, and what it rests on."""
    return [
        f"{name}: {getattr(model, 'citation', 'your own model')}. "
        f"Basis: {getattr(model, 'valid_range', 'not stated')}."
        for name, model in models.items()
    ]


def model_notices(
    models: Mapping[str, SeverityModel], causes: Sequence[str] = (), given: Collection[str] = ()
) -> list[Notice]:
    """What each model cannot take into account.

    `given` holds those of "grade", "brakes" and "train handling" that the user has set. To ignore
    one of those, or a cause, earns a warning.
    """
    notices = []
    for name, model in models.items():
        ignores = getattr(model, "ignores", ())
        ignored = [input_name for input_name in ignores if input_name in ("grade", "brakes")]
        if "train handling" in given and "brakes" in ignores:
            ignored.append("train handling")
        if causes and "cause" in ignores:
            ignored.append("cause")
        if ignored:
            say = Notice.warning if {"cause", *given} & {*ignored} else Notice.note
            notices.append(
                say(
                    "input_ignored",
                    "Under '{model}' these were ignored, since the model has no such input: "
                    "{ignored}.",
                    model=name,
                    ignored=ignored,
                )
            )
        if isinstance(model, BatchModel) and "cause" not in ignores:
            notices += [
                Notice.warning(
                    "cause_not_met",
                    "'{model}' was fitted to no record of the cause {cause}, so it falls back on "
                    "the cause's group, or on no cause.",
                    model=name,
                    cause=cause,
                )
                for cause in causes
                if not model.has_met(cause)
            ]
    return notices


def _every_pod(conditions: Conditions) -> Derailments:
    return Derailments.at(conditions, np.arange(1, len(conditions.consist) + 1))


def _checked(matrix: Floats) -> Floats:
    if not (matrix.min() >= 0 and np.abs(matrix.sum(axis=1) - 1).max() < 1e-6):
        raise InputError.of(
            "bad_distribution", "the severity model's probabilities must be 0 or more and sum to 1"
        )
    return matrix
