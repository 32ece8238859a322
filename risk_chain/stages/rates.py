"""Stage 1: derailments a mile."""

from kinematics.inputs import InputError
from kinematics.inputs.train import Consist
from kinematics.units import LB_PER_TON
from risk_chain.inputs.shipment import train_class
from risk_chain.inputs.tables import Tables, lookup
from severity_models.conditions import TrainType


def rates_by_cause(consist: Consist, train_type: TrainType, tables: Tables) -> dict[str, float]:
    """Report Eqs. 3-1 to 3-3: each cause's share of the rate for its traffic metric."""
    column = train_class(train_type)
    traffic = {
        "train-mile": 1.0,
        "car-mile": len(consist),
        "ton-mile": consist.weight_lb.sum() / LB_PER_TON,
    }
    per_billion = {
        metric: getattr(lookup("exposure_rates", tables.exposure_rates, metric=metric), column)
        for metric in {row.metric for row in tables.causes}
    }
    derailments = sum(getattr(row, column) for row in tables.causes)
    if derailments == 0:
        raise InputError.of(
            "no_derailments", "tables.causes counts no derailment of a {train} train", train=column
        )
    rates = dict.fromkeys((row.cause for row in tables.causes), 0.0)
    for row in tables.causes:
        share = getattr(row, column) / derailments
        rates[row.cause] += per_billion[row.metric] * 1e-9 * traffic[row.metric] * share
    return rates


def rate_by_train_type(consist: Consist, train_type: TrainType, tables: Tables) -> float:
    """Report Eq. 3-4: the sum over all causes."""
    return sum(rates_by_cause(consist, train_type, tables).values())


def rate_by_track_class(vehicles: int, track_class: str, tables: Tables) -> float:
    """The exponent of Bagheri et al. (2011), Eq. 5, for one mile."""
    row = lookup("track_classes", tables.track_classes, track_class=track_class)
    train_share = tables.track_class_train_share
    return (
        train_share * row.train_rate_per_million * 1e-6
        + (1 - train_share) * row.car_rate_per_billion * 1e-9 * vehicles
    )
