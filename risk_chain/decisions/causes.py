"""A shipment's risk, shared among the causes of its derailments.

A cause's part is its share of derailments (report, Tables 1 to 3) times the harm that one of its
derailments does. The parts are scaled to add up to each segment's risk, so they change no total.
"""

from collections.abc import Mapping
from functools import cache

import numpy as np

from kinematics.inputs import InputError, published
from kinematics.units import Floats, Ints
from risk_chain.chain import assess
from risk_chain.decisions.harm import Harm, harm_by_segment
from risk_chain.inputs.release import Releases
from risk_chain.inputs.route import Route
from risk_chain.inputs.shipment import Shipment, train_class
from risk_chain.legs import Leg, legs_of
from risk_chain.results import ShipmentRisk
from risk_chain.stages.rates import rates_by_cause
from severity_models import SeverityModel
from severity_models.causes import cause_codes, cause_groups, first_match

IN_YARDS = "In yards (any cause)"
# The causes are weighed at this many speeds at most, and their shares taken as linear between.
MOST_SPEEDS = 3
# A cause of less than this share of derailments is modelled as unknown. That halves the work.
RARE_SHARE = 0.01
_AMOUNTS = ("derailments", "cars_releasing", "gallons", "casualties")
_CARS_RELEASING = _AMOUNTS.index("cars_releasing")


def knows_causes(severity: SeverityModel) -> bool:
    return "cause" not in getattr(severity, "ignores", ("cause",))


def cause_assumptions(models: Mapping[str, SeverityModel]) -> list[str]:
    by_model = [
        f"Under {name}, the harm of each cause's derailments is modelled from its FRA cause codes. "
        "The report does not list the codes of its cause groups, so that mapping is model-labelled."
        if knows_causes(model)
        else f"{name} has no cause in it, so each cause is weighed by the mean number of cars that "
        "it derailed in 1996-2018 (the report's Table 22)."
        for name, model in models.items()
    ]
    return [
        "Derailments are shared among causes as they were for the train type in 1996-2018, "
        "whatever the track class or the segment's own rate. A segment that names a cause gives "
        "it all its risk.",
        *by_model,
    ]


def risk_by_cause(
    shipment: Shipment, risk: ShipmentRisk, severity: SeverityModel, releases: Releases, harm: Harm
) -> dict[str, dict[str, float]]:
    """For each cause, worst first: expected derailments, cars releasing, and so on, with `harm`."""
    amounts = {name: getattr(risk.segments, f"expected_{name}") for name in _AMOUNTS}
    amounts[harm] = harm_by_segment(harm, shipment, risk)
    by_segment = np.column_stack(list(amounts.values()))
    found: dict[str, Floats] = {}

    def add(cause: str, parts: Floats) -> None:
        found[cause] = found.get(cause, 0.0) + parts

    causes, which = shipment.route.distinct("cause")
    named = np.array([_group(cause or shipment.cause) for cause in causes])[which]
    for cause in filter(None, np.unique(named).tolist()):
        add(cause, by_segment[named == cause].sum(axis=0))
    for leg in legs_of(shipment):
        if len(unnamed := np.flatnonzero(named[leg.part] == "")):
            shared = _shared_out(leg, unnamed, by_segment[leg.part][unnamed], severity, releases)
            for cause, parts in shared.items():
                add(cause, parts)
    if shipment.yards:
        add(IN_YARDS, np.array([getattr(risk.yards, f"expected_{n}", 0.0) for n in amounts]))
    rows = {
        cause: dict(zip(amounts, parts.tolist(), strict=True)) for cause, parts in found.items()
    }
    return dict(sorted(rows.items(), key=lambda row: (-row[1][harm], -row[1]["derailments"])))


@cache
def _group(cause: str | None) -> str:
    """The cause group that holds a segment's own cause, or else that cause as it was given."""
    return (first_match(cause, cause_groups()) or cause) if cause else ""


def _shared_out(
    leg: Leg, chosen: Ints, amounts: Floats, severity: SeverityModel, releases: Releases
) -> dict[str, Floats]:
    """`amounts` has a row for each chosen segment: `_AMOUNTS`, and then any measure of people."""
    shipment, speed_mph = leg.shipment, leg.speed_mph[chosen]
    by_cause = rates_by_cause(leg.consist, shipment.service, shipment.tables)
    rates = {cause: rate for cause, rate in by_cause.items() if rate}
    if knows_causes(severity):
        speeds_mph = np.unique(speed_mph)
        if len(speeds_mph) > MOST_SPEEDS:
            speeds_mph = np.linspace(speeds_mph[0], speeds_mph[-1], MOST_SPEEDS)
        cars_releasing = amounts[:, _CARS_RELEASING]
        weights = cars_releasing if cars_releasing.any() else None
        grade_percent = float(np.average(leg.mean_grade_percent[chosen], weights=weights))
        least = RARE_SHARE * sum(rates.values())
        causes = [_if_known(cause) if rate >= least else None for cause, rate in rates.items()]
        per_derailment = _modelled(leg, causes, speeds_mph, grade_percent, severity, releases)
    else:
        speeds_mph, per_derailment = speed_mph[:1], _observed(shipment, list(rates))
    # People go with the cars releasing.
    columns = [*range(len(_AMOUNTS)), _CARS_RELEASING][: amounts.shape[1]]
    parts = per_derailment[:, :, columns] * np.array(list(rates.values()))[:, None, None]
    shares = np.divide(parts, parts.sum(axis=0), out=np.zeros_like(parts), where=parts > 0)
    nearness = np.array([np.interp(speed_mph, speeds_mph, at) for at in np.eye(len(speeds_mph))])
    return dict(zip(rates, (shares * (nearness @ amounts)).sum(axis=1), strict=True))


def _modelled(
    leg: Leg,
    causes: list[str | None],
    speeds_mph: Floats,
    grade_percent: float,
    severity: SeverityModel,
    releases: Releases,
) -> Floats:
    """The harm of a derailment, by cause, speed and amount: the chain, on a mile for each."""
    route = Route.from_columns(
        np.ones(len(causes) * len(speeds_mph)),
        speed_mph=np.tile(speeds_mph, len(causes)),
        cause=[cause for cause in causes for _ in speeds_mph],
        grade_percent=grade_percent,
        derailments_per_million_train_miles=1,
    )
    shipment = leg.shipment
    gone = {
        block for blocks in shipment.route[: leg.part.start].set_offs.values() for block in blocks
    }
    train = tuple(group for group in shipment.train if group.block not in gone)
    changes = {"train": train, "train_type": shipment.service, "route": route}
    found = assess(
        shipment.model_copy(update=changes | {"yards": None, "hazard": ()}), severity, releases
    )
    amounts = np.column_stack([getattr(found.segments, f"expected_{name}") for name in _AMOUNTS])
    return amounts.reshape(len(causes), len(speeds_mph), -1)


def _observed(shipment: Shipment, causes: list[str]) -> Floats:
    """For a model with no cause in it: harm goes with the cars that each cause really derailed."""
    sizes = _mean_cars_derailed()[train_class(shipment.service)]
    cars = [sizes.get(cause, sizes["all"]) for cause in causes]
    return np.array([[[1.0, size, size, size]] for size in cars])


@cache
def _mean_cars_derailed() -> dict[str, dict[str, float]]:
    return published("risk_chain", "cause_sizes")


def _if_known(cause: str) -> str | None:
    """The user's own table of causes may have names that no model knows."""
    try:
        cause_codes(cause)
    except InputError:
        return None
    return cause
