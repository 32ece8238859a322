"""The measure of harm that plans are compared by.

*People affected* live in the user's hazard area round each releasing car. With no hazard area,
*people exposed* live in one square mile round it; any other area would give the same order.
Both count the mainline only, since a yard has no population.
"""

from collections.abc import Iterable, Mapping
from typing import Literal

import numpy as np

from kinematics.notices import Notice
from kinematics.units import Floats
from risk_chain.inputs.shipment import Shipment
from risk_chain.results import Risk, ShipmentRisk

Harm = Literal["people_affected", "people_exposed", "casualties", "cars_releasing"]
LARGE_SPILL_CARS = 5


def harm_for(shipments: Iterable[Shipment], otherwise: Harm = "casualties") -> Harm:
    """People, if every route gives its population and somebody lives on one of them."""
    plans = list(shipments)
    if not all(plan.gives_population for plan in plans) or not any(
        plan.population_per_sq_mi.any() for plan in plans
    ):
        return otherwise
    return "people_affected" if all(plan.hazard for plan in plans) else "people_exposed"


def harm_by_segment(harm: Harm, shipment: Shipment, risk: ShipmentRisk) -> Floats:
    if harm == "people_exposed":
        return risk.segments.expected_cars_releasing * shipment.population_per_sq_mi
    return np.asarray(getattr(risk.segments, f"expected_{harm}"), float)


def total_harm(harm: Harm, shipment: Shipment, risk: ShipmentRisk) -> float:
    """For all the trains, and with the yards unless the harm is to people."""
    in_yards: float = getattr(risk.yards, f"expected_{harm}", 0.0)
    return float(harm_by_segment(harm, shipment, risk).sum()) + in_yards


def release_frequency(risk: Risk, cars: int = 1) -> float:
    """The expected number of derailments in which that many cars release, or more."""
    return risk.expected_derailments * float(risk.releases_pmf[cars:].sum())


def ranking_notices(plans: Mapping[str, Shipment], harm: Harm) -> list[Notice]:
    """Where the plans are not alike enough for their ranking to be fair."""

    def lacking(key: str) -> list[str]:
        """The plans without something that another plan has."""
        names = [f"“{name}”" for name, shipment in plans.items() if not getattr(shipment, key)]
        return names if len(names) < len(plans) else []

    notices = []
    if names := lacking("trains_per_year"):
        template = (
            "Some plans are for a year's trains, but not {plans:3}. Their figures are for "
            "different periods, so give every plan trains_per_year."
        )
        notices.append(Notice.warning("periods_differ", template, plans=names))
    if names := lacking("gives_population"):
        template = (
            "No population is given for {plans:3}, so the plans are ranked by casualties, which "
            "ignore who lives along each route."
        )
        notices.append(Notice.warning("plan_without_population", template, plans=names))
    if harm == "casualties":
        if names := lacking("yards"):
            template = "Yards were not modelled for {plans:3}, which flatters its rank."
            notices.append(Notice.warning("plan_without_yards", template, plans=names))
        return notices
    if names := lacking("hazard"):
        template = (
            "No hazard area is given for {plans:3}, so the plans are ranked as if all had the same."
        )
        notices.append(Notice.warning("plan_without_hazard", template, plans=names))
    if len(plans) > 1 and any(shipment.yards for shipment in plans.values()):
        template = "A yard has no population, so the ranking by people leaves yards out."
        notices.append(Notice.warning("yards_not_ranked", template))
    return notices
