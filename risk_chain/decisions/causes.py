"""A shipment's risk, shared among the causes of its derailments.

A cause's part is its share of derailments (report, Tables 1 to 3) times the harm that one of its
derailments does. The parts are scaled to add up to each segment's risk, so they change no total.
"""

from collections.abc import Mapping, Sequence
from functools import cache

import numpy as np

from kinematics.inputs import published
from kinematics.notices import InputError
from kinematics.units import Floats, Ints
from risk_chain.chain import assess
from risk_chain.decisions.harm import Harm, harm_by_segment, harm_in_yards
from risk_chain.inputs.release import Releases
from risk_chain.inputs.route import Route
from risk_chain.inputs.shipment import Shipment, train_class
from risk_chain.legs import Leg, legs_of
from risk_chain.results import SegmentRisks, ShipmentRisk
from risk_chain.stages.rates import rates_by_cause
from severity_models import SeverityModel
from severity_models.causes import cause_codes, cause_groups, first_match

IN_YARDS = "In yards (any cause)"
# The causes are weighed at this many speeds at most, and their shares taken as linear between.
MOST_SPEEDS = 3
# A cause of less than this share of derailments is modelled as unknown. That halves the work.
RARE_SHARE = 0.01
_ALWAYS_SHARED = ("derailments", "cars_releasing", "gallons", "casualties")
# A count of people is the population times one of these, and so is shared as that one is.
_GOES_WITH = {
    "residents": "zone_sq_mi",
    "people_affected": "cars_releasing",
    "people_exposed": "cars_releasing",
}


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
    shipment: Shipment,
    risk: ShipmentRisk,
    severity: SeverityModel,
    releases: Releases,
    harms: Sequence[Harm],
) -> dict[str, dict[str, float]]:
    """Each cause's derailments, cars releasing and so on, worst first by `harms[0]`."""
    amounts = {name: getattr(risk.segments, f"expected_{name}") for name in _ALWAYS_SHARED}
    amounts |= {harm: harm_by_segment(harm, shipment, risk) for harm in harms}
    found: dict[str, dict[str, float]] = {}

    def add(cause: str, name: str, part: float) -> None:
        found.setdefault(cause, dict.fromkeys(amounts, 0.0))[name] += float(part)

    causes, which = shipment.route.distinct("cause")
    groups = [_group(cause or shipment.cause) for cause in causes]
    for name, by_segment in amounts.items():
        for group, part in zip(groups, np.bincount(which, by_segment), strict=True):
            if group:
                add(group, name, part)
        if shipment.yards:
            add(IN_YARDS, name, harm_in_yards(name, risk))
    has_no_cause = np.array([not group for group in groups])[which]
    for leg in legs_of(shipment):
        if len(chosen := np.flatnonzero(has_no_cause[leg.part])):
            shares = _Shares(leg, chosen, risk.segments, severity, releases)
            for name, by_segment in amounts.items():
                for cause, part in shares.of(name, by_segment[leg.part][chosen]).items():
                    add(cause, name, part)
    return dict(sorted(found.items(), key=lambda row: (-row[1][harms[0]], -row[1]["derailments"])))


@cache
def _group(cause: str | None) -> str:
    """The cause group that holds a segment's own cause, or else that cause as it was given."""
    return (first_match(cause, cause_groups()) or cause) if cause else ""


class _Shares:
    """How the causes share each amount on the chosen segments of a leg."""

    def __init__(
        self, leg: Leg, chosen: Ints, risks: SegmentRisks, model: SeverityModel, releases: Releases
    ) -> None:
        by_cause = rates_by_cause(leg.consist, leg.shipment.service, leg.shipment.tables)
        self._rates = {cause: rate for cause, rate in by_cause.items() if rate}
        speed_mph = leg.mean_derailment_mph[chosen]
        if knows_causes(model):
            speeds_mph = np.unique(speed_mph)
            if len(speeds_mph) > MOST_SPEEDS:
                speeds_mph = np.linspace(speeds_mph[0], speeds_mph[-1], MOST_SPEEDS)
            cars_releasing = risks.expected_cars_releasing[leg.part][chosen]
            weights = cars_releasing if cars_releasing.any() else None
            grade_percent = float(np.average(leg.mean_grade_percent[chosen], weights=weights))
            least = RARE_SHARE * sum(self._rates.values())
            causes = [_if_known(c) if rate >= least else None for c, rate in self._rates.items()]
            self._weights = _modelled(leg, causes, speeds_mph, grade_percent, model, releases)
        else:
            speeds_mph = speed_mph[:1]
            self._weights = _observed(leg, list(self._rates), risks)
        self._nearness = np.array(
            [np.interp(speed_mph, speeds_mph, one_speed) for one_speed in np.eye(len(speeds_mph))]
        )

    def of(self, name: str, by_segment: Floats) -> dict[str, float]:
        rates = np.array(list(self._rates.values()))
        parts = self._weights[_GOES_WITH.get(name, name)] * rates[:, None]
        shares = np.divide(parts, parts.sum(axis=0), out=np.zeros_like(parts), where=parts > 0)
        return dict(zip(self._rates, shares @ (self._nearness @ by_segment), strict=True))


def _modelled(
    leg: Leg,
    causes: list[str | None],
    speeds_mph: Floats,
    grade_percent: float,
    severity: SeverityModel,
    releases: Releases,
) -> dict[str, Floats]:
    """Each amount of a derailment, by cause and speed: the chain, on a mile for each."""
    route = Route.from_columns(
        np.ones(len(causes) * len(speeds_mph)),
        speed_mph=np.tile(speeds_mph, len(causes)),
        cause=[cause for cause in causes for _ in speeds_mph],
        grade_percent=grade_percent,
        derailments_per_million_train_miles=1,
    )
    shipment = leg.shipment
    set_offs = shipment.route[: leg.part.start].set_offs
    gone = {block for blocks in set_offs.values() for block in blocks}
    changes = {
        "train": tuple(group for group in shipment.train if group.block not in gone),
        "train_type": shipment.service,
        "route": route,
        "derailment_speed": "given",
        "yards": None,
    }
    trial = shipment.model_copy(update=changes)
    found = assess(trial, severity, releases, means_only=True).segments
    return {
        name: getattr(found, f"expected_{name}").reshape(len(causes), len(speeds_mph))
        for name in (*_ALWAYS_SHARED, "zone_sq_mi")
    }


def _observed(leg: Leg, causes: list[str], risks: SegmentRisks) -> dict[str, Floats]:
    """For a model with no cause in it: harm goes with the cars that each cause really derailed."""
    sizes = _mean_cars_derailed()[train_class(leg.shipment.service)]
    size = np.array([[sizes.get(cause, sizes["all"]) / sizes["all"]] for cause in causes])
    derailments, spills = (
        getattr(risks, name)[leg.part].sum() for name in ("expected_derailments", "expected_spills")
    )
    # A zone needs one car to release, so twice the cars are two chances of it.
    chance_of_none = max(0.0, 1 - spills / (derailments or 1.0))
    return dict.fromkeys(_ALWAYS_SHARED, size) | {
        "derailments": np.ones_like(size),
        "zone_sq_mi": 1 - chance_of_none**size,
    }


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
