"""The whole chain: rate → POD → severity → tank cars → releases → gallons → casualties."""

import math
from collections.abc import Callable
from itertools import islice
from typing import get_args

import numpy as np

from kinematics.inputs import InputError, unknown_name
from kinematics.units import Floats
from risk_chain.inputs.shipment import Shipment
from risk_chain.inputs.tables import Tables
from risk_chain.legs import Leg, legs_of
from risk_chain.outcomes import Frequencies, Releases, frequencies
from risk_chain.results import Exceedance, Risk, SegmentRisks, ShipmentRisk
from risk_chain.stages.casualties import casualties_by_count
from risk_chain.stages.gallons import gallons_frequency, mean_gallons_a_car
from risk_chain.stages.people import fn_curve, people_affected
from risk_chain.stages.positions import position_probabilities
from risk_chain.stages.releases import at_least
from risk_chain.stages.tank_cars import AtRandom, ByPosition
from risk_chain.yards import yard_frequencies
from severity_models import SeverityModel, get_model

# Segments go through in batches of about this many matrix cells, which bounds the memory.
BATCH_CELLS = 400_000
MAX_SEGMENTS_BY_TANK_CARS = 20_000_000


def assess(
    shipment: Shipment,
    severity: str | SeverityModel = "tg",
    releases: Releases = "exact",
    *,
    progress: Callable[[int], None] = lambda segments: None,
) -> ShipmentRisk:
    """Release risk of a shipment. Every segment is worked out at its own speed and grade.

    `exact` sums over every POD and string length. `independent` treats each position on its own,
    as the report does; it has the same mean but much thinner tails.
    """
    model, legs = get_model(severity), legs_of(shipment)
    tanks = int(legs[0].carries.sum())
    _check(shipment, releases, tanks)
    by_position = np.zeros(shipment.vehicle_count)
    batches = []
    for leg in legs:
        leg_batches, leg_by_position = _run_leg(leg, model, releases, progress)
        batches += leg_batches
        by_position[leg.aboard] += leg_by_position
    mainline = Frequencies.stacked(batches, tanks)
    activities = yard_frequencies(legs[0], shipment.yards) if shipment.yards and tanks else {}
    yards = Frequencies.stacked(list(activities.values()), tanks)
    total = Frequencies.stacked([mainline, yards], tanks)

    consequences = _Consequences(tanks, shipment.tables)
    by_segment = consequences.expected(mainline)
    population = np.array([segment.population_per_sq_mi or 0.0 for segment in shipment.route])
    people = people_affected(by_segment["expected_cars_releasing"], population, shipment.hazard)
    releasing = total.releases.sum(axis=0)
    gallons, by_gallons = gallons_frequency(releasing, shipment.tables)
    return ShipmentRisk(
        mainline=consequences.risk(mainline),
        yards=consequences.risk(yards),
        total=consequences.risk(total),
        yard_activities={name: consequences.risk(each) for name, each in activities.items()},
        segments=SegmentRisks(
            miles=np.array([segment.miles for segment in shipment.route]),
            speed_mph=np.concatenate([leg.speed_mph for leg in legs]),
            expected_people_affected=people if shipment.hazard else None,
            **by_segment,
        ),
        position_probability=by_position / (mainline.releases.sum() or 1.0),
        cars_releasing=Exceedance(np.arange(1.0, tanks + 1), at_least(releasing)[1:]),
        gallons=Exceedance(gallons[1:], at_least(by_gallons)[1:]),
        people=Exceedance(*fn_curve(mainline.releases, population, shipment.hazard))
        if shipment.hazard
        else None,
    )


def _check(shipment: Shipment, releases: str, tanks: int) -> None:
    if releases not in get_args(Releases):
        raise unknown_name("way to count releases", releases, get_args(Releases))
    if releases == "independent" and shipment.release.dependence:
        raise InputError("release.dependence needs exact releases, not independent ones")
    if tanks * len(shipment.route) > MAX_SEGMENTS_BY_TANK_CARS:
        raise InputError(f"segments times tank cars is limited to {MAX_SEGMENTS_BY_TANK_CARS:,}")


def _run_leg(
    leg: Leg, model: SeverityModel, releases: Releases, progress: Callable[[int], None]
) -> tuple[list[Frequencies], Floats]:
    """Each batch's frequencies, and the expected derailments of the vehicle at each position."""
    is_random = leg.shipment.placement == "random"
    placement = AtRandom(leg.carries) if is_random else ByPosition(leg.carries)
    derailments, all_strings = leg.expected_derailments(), leg.strings(model)
    batch_size = max(1, BATCH_CELLS // len(leg.aboard) ** 2)
    batches, by_position = [], np.zeros(len(leg.aboard))
    for start in range(0, len(leg.segments), batch_size):
        part = slice(start, start + batch_size)
        strings = list(islice(all_strings, batch_size))
        by_position += derailments[part] @ [position_probabilities(each) for each in strings]
        probabilities, dependence = leg.release_probabilities(part), leg.shipment.release.dependence
        batches.append(
            frequencies(derailments[part], strings, placement, probabilities, releases, dependence)
        )
        progress(len(strings))
    return batches, by_position


class _Consequences:
    def __init__(self, tanks: int, tables: Tables) -> None:
        self._cars = np.arange(tanks + 1.0)
        self._gallons = self._cars * mean_gallons_a_car(tables)
        self._casualties = casualties_by_count(tanks, tables)

    def expected(self, found: Frequencies) -> dict[str, Floats]:
        return {
            "expected_derailments": found.tank_cars.sum(axis=1),
            "expected_tank_cars_derailed": found.tank_cars @ self._cars,
            "expected_cars_releasing": found.releases @ self._cars,
            "expected_gallons": found.releases @ self._gallons,
            "expected_casualties": found.releases @ self._casualties,
        }

    def risk(self, found: Frequencies) -> Risk:
        totals = {name: float(values.sum()) for name, values in self.expected(found).items()}

        def per_derailment(frequency: Floats) -> Floats:
            total = frequency.sum()
            return frequency.sum(axis=0) / total if total else 1.0 * (self._cars == 0)

        return Risk(
            **totals,
            # Derailments are rare and independent, so their number is Poisson.
            probability_of_release=-math.expm1(-float(found.releases[:, 1:].sum())),
            tank_cars_pmf=per_derailment(found.tank_cars),
            releases_pmf=per_derailment(found.releases),
        )
