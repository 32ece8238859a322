"""Stages 2 and 3: where a derailment starts, and the chance that each position derails.

The vehicles that derail are one *string*, which starts at the point of derailment (POD). A matrix
of strings has a row for each POD and a column for each length.
"""

import numpy as np

from kinematics.inputs import InputError
from kinematics.units import Floats
from risk_chain.inputs.shipment import train_class
from risk_chain.inputs.tables import PodShape, Tables, lookup
from severity_models import Conditions, SeverityModel, pmf_by_pod
from severity_models.causes import first_match
from severity_models.conditions import TrainType


def beta_pod(vehicles: int, shape: PodShape) -> Floats:
    """Report Eq. 3-6. Any weight that a shape puts ahead of the train goes to the first vehicle."""
    from scipy.special import betainc

    ends = np.arange(1, vehicles + 1) / vehicles
    stretched = np.clip((ends - shape.start) / (1 - shape.start), 0, 1)
    return np.diff(betainc(shape.alpha, shape.beta, stretched), prepend=0.0)


def length_memberships(vehicles: int) -> dict[str, float]:
    """Bagheri's Fig. 4, reconstructed as the lines through his Table 9 and his 41-car example."""
    short = float(np.clip((75 - vehicles) / 50, 0, 1))
    long = float(np.clip((vehicles - 75) / 50, 0, 1))
    return {"short": short, "medium": 1 - short - long, "long": long}


def pod_probabilities(
    model: str, vehicles: int, train_type: TrainType, cause: str | None, tables: Tables
) -> Floats:
    """The report's by train type, Liu's by cause, or Bagheri's by cause and length (his Eq. 6)."""
    rows = [row for row in tables.points_of_derailment if row.model == model]
    memberships: dict[str, float] | dict[None, float] = {None: 1.0}
    if model in ("report", "yard"):
        group: str | None = train_class(train_type)
    elif model == "liu-2014":
        group = first_match(cause, (row.group for row in rows)) or "all"
    else:
        group = first_match(cause, (row.group for row in rows))
        memberships = length_memberships(vehicles)
    if group is None:
        raise InputError.of(
            "pod_model_needs_cause",
            "pod_model = '{model}' needs a track or equipment cause on every segment"
            + (", not '{cause}'" if cause else ""),
            model=model,
            cause=cause,
        )
    blend = np.zeros(vehicles)
    for length_class, membership in memberships.items():
        wanted = {"model": model, "group": group, "length_class": length_class}
        blend += membership * beta_pod(vehicles, lookup("points_of_derailment", rows, **wanted))
    return blend


def derailed_strings(pod: Floats, severity: SeverityModel, conditions: Conditions) -> Floats:
    """P(the string starts at row + 1 and is column + 1 vehicles long | derailment)."""
    return pod[:, None] * pmf_by_pod(severity, conditions)


def position_probabilities(strings: Floats) -> Floats:
    """Report Eq. 3-10: a vehicle derails if the string starts at or ahead of it and reaches it."""
    at_least_this_long = np.cumsum(strings[..., ::-1], axis=-1)[..., ::-1]
    return np.minimum(sums_by_total(at_least_this_long)[..., : strings.shape[-1]], 1.0)


def sums_by_total(matrices: Floats) -> Floats:
    """Entry k is the sum of the cells whose row and column add up to k."""
    *leading, rows, columns = matrices.shape
    padded = np.zeros((*leading, rows, columns + rows))
    padded[..., :columns] = matrices
    # Read back one cell narrower, each row starts one place later than the row above.
    skewed = padded.reshape(*leading, -1)[..., :-rows].reshape(*leading, rows, -1)
    return np.asarray(skewed.sum(axis=-2))
