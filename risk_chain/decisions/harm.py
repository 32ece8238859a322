"""The measure of harm that plans are compared by.

*Residents* are the people in the evacuation zone, counted once for each spill. Kawprasert and
Barkan (2010) count them again for each releasing car: *people affected* in the user's hazard area,
or without one, *people exposed* in one square mile. All three cover the mainline only, since a
yard has no population. *Casualties* are the report's, among its own fixed population.
"""

from collections.abc import Iterable, Mapping
from typing import Literal

import numpy as np

from kinematics.notices import Notice
from kinematics.units import Floats
from risk_chain.inputs.shipment import Shipment
from risk_chain.results import Risk, ShipmentRisk

Harm = Literal[
    "residents", "people_affected", "people_exposed", "casualties", "cars_releasing", "gallons"
]
LARGE_SPILL_CARS = 5


def harm_for(shipments: Iterable[Shipment], otherwise: Harm = "casualties") -> Harm:
    """Residents, if every route gives its population and somebody lives on one of them."""
    given = list(shipments)
    all_count = all(shipment.gives_population for shipment in given)
    # A path that avoids everybody is still to be set beside the shortest.
    shortest = filter(None, (path.shortest for s in given if (path := s.found_path)))
    is_lived_on = any(shipment.population_per_sq_mi.any() for shipment in (*given, *shortest))
    return "residents" if all_count and is_lived_on else otherwise


def people_by_car(shipments: Iterable[Shipment]) -> Harm | None:
    """The count of people for each releasing car that all these shipments allow."""
    given = list(shipments)
    if harm_for(given) != "residents":
        return None
    return "people_affected" if all(shipment.hazard for shipment in given) else "people_exposed"


def harm_by_segment(harm: Harm, shipment: Shipment, risk: ShipmentRisk) -> Floats:
    if harm == "people_exposed":
        return risk.segments.expected_cars_releasing * shipment.population_per_sq_mi
    return np.asarray(getattr(risk.segments, f"expected_{harm}"), float)


def harm_in_yards(harm: str, risk: ShipmentRisk) -> float:
    """Nothing if the harm is to those who live nearby."""
    return float(getattr(risk.yards, f"expected_{harm}", 0.0))


def total_harm(harm: Harm, shipment: Shipment, risk: ShipmentRisk) -> float:
    """For all the trains."""
    return float(harm_by_segment(harm, shipment, risk).sum()) + harm_in_yards(harm, risk)


def release_frequency(risk: Risk, cars: int = 1) -> float:
    """The expected number of derailments in which that many cars release, or more."""
    return risk.expected_derailments * float(risk.releases_pmf[cars:].sum())


def ranking_notices(shipments: Mapping[str, Shipment], harm: Harm) -> list[Notice]:
    """Where the shipments are not alike enough for their ranking to be fair."""

    def lacking(key: str) -> list[str]:
        """Those without something that another has."""
        names = [f"“{name}”" for name, shipment in shipments.items() if not getattr(shipment, key)]
        return names if len(names) < len(shipments) else []

    notices = []
    if names := lacking("trains_per_year"):
        template = (
            "Some plans are for a year's trains, but not {plans:3}. Their figures are for "
            "different periods, so give every plan trains_per_year."
        )
        notices.append(Notice.alarm("periods_differ", template, plans=names))
    if names := lacking("gives_population"):
        template = (
            "No population is given for {plans:3}, so the answer ignores who lives along every "
            "route. Give each file its population."
        )
        notices.append(Notice.warning("plan_without_population", template, plans=names))
    if harm == "residents" and any(shipment.yards for shipment in shipments.values()):
        template = (
            "A yard has no population, so residents are counted on the mainline only. Whatever is "
            "ranked by them leaves out the spills in yards."
        )
        notices.append(Notice.warning("yards_not_ranked", template))
    if len({shipment.plan or name for name, shipment in shipments.items()}) == 1:
        return notices
    if harm == "casualties":
        if names := lacking("yards"):
            template = "Yards were not modelled for {plans:3}, which flatters its rank."
            notices.append(Notice.warning("plan_without_yards", template, plans=names))
        return notices
    if names := lacking("hazard"):
        template = (
            "The guidebook's zones are used for {plans:3}, and your own hazard area for the "
            "others. A larger zone holds more residents, so check that the two are meant to differ."
        )
        notices.append(Notice.warning("zones_differ", template, plans=names))
    return notices
