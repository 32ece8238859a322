"""The measure of harm that plans are compared by, and their ranks.

*People affected* live in the user's hazard area round each releasing car. With no hazard area,
*people exposed* live in one square mile round it; any other area would give the same order.
Both count the mainline only, since a yard has no population.
"""

import math
from collections.abc import Iterable, Mapping
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from kinematics.units import Floats, Ints
from risk_chain.inputs.shipment import Shipment
from risk_chain.results import Risk, ShipmentRisk

Harm = Literal["people_affected", "people_exposed", "casualties", "cars_releasing"]
# Values this close are a tie: the chain is no more exact on a surveyed route.
TIE = 1e-3
LARGE_SPILL_CARS = 5


def harm_for(shipments: Iterable[Shipment], otherwise: Harm = "casualties") -> Harm:
    """People, if every route gives its population and somebody lives on one of them."""
    plans = list(shipments)
    if not all(each.gives_population for each in plans) or not any(
        segment.population_per_sq_mi for each in plans for segment in each.route
    ):
        return otherwise
    return "people_affected" if all(each.hazard for each in plans) else "people_exposed"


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


def places(values: ArrayLike) -> Ints:
    """Each value's place in order, from 1 for the lowest. Ties keep their given order."""
    return np.argsort(np.argsort(values, kind="stable")) + 1


def ranks(values: Mapping[str, float]) -> dict[str, int]:
    """From 1 for the lowest. Those that tie with the first of a group share its rank."""
    found: dict[str, int] = {}
    first, rank = math.nan, 0
    for place, name in enumerate(sorted(values, key=values.__getitem__), 1):
        if not math.isclose(values[name], first, rel_tol=TIE):
            first, rank = values[name], place
        found[name] = rank
    return found
