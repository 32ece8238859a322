"""The whole chain: rate → POD → severity → tank cars → releases → gallons → casualties."""

import math
from collections.abc import Callable
from dataclasses import fields
from typing import get_args

import numpy as np

from kinematics.inputs import InputError, unknown_name
from kinematics.units import Floats
from risk_chain.inputs.designs import mean_capacity_gallons
from risk_chain.inputs.release import Releases
from risk_chain.inputs.shipment import Shipment
from risk_chain.inputs.tables import Tables
from risk_chain.legs import Leg, legs_of
from risk_chain.mainline import Mainline
from risk_chain.outcomes import Frequencies
from risk_chain.results import Exceedance, Risk, SegmentRisks, ShipmentRisk
from risk_chain.stages.casualties import casualties_by_count
from risk_chain.stages.gallons import GrowingSpill, IndependentCars, Spill
from risk_chain.stages.people import fn_curve, people_affected
from risk_chain.stages.releases import at_least
from risk_chain.yards import yard_frequencies
from severity_models import SeverityModel, get_model

MAX_SEGMENTS_BY_TANK_CARS = 20_000_000


def assess(
    shipment: Shipment,
    severity: str | SeverityModel = "tg",
    releases: Releases = "exact",
    *,
    progress: Callable[[int], None] = lambda segments: None,
    threads: int | None = None,
) -> ShipmentRisk:
    """Release risk of a shipment. Every segment is worked out at its own speed and grade.

    `exact` sums over every POD and string length. `independent` treats each position on its own,
    as the report does; it has the same mean but much thinner tails. `threads` defaults to every
    core, and the results do not depend on it.
    """
    model, legs, tables = get_model(severity), legs_of(shipment), shipment.tables
    departing, tanks = legs[0], legs[0].tank_cars.tanks
    _check(shipment, releases, tanks)
    release_model = shipment.release.model_under(model, releases)
    mainline = Frequencies.none(len(shipment.route), tanks)
    by_position = np.zeros(shipment.vehicle_count)
    for leg in legs:
        found, leg_by_position = Mainline(leg, model, releases, threads).frequencies(progress)
        cells = leg.part, slice(leg.tank_cars.tanks + 1)
        mainline.tank_cars[cells], mainline.releases[cells] = found.tank_cars, found.releases
        by_position[leg.aboard] += leg_by_position
    yard_parts = {}
    if shipment.yards and tanks:
        dependence = 0.0 if release_model == "energy" else shipment.release.dependence
        in_yards = yard_frequencies(departing, shipment.yards, dependence)
        spill = IndependentCars(tanks, tables, _capacity_gallons(departing))
        in_a_yard = _Consequences(spill, tables)
        yard_parts = {name: (found, in_a_yard) for name, found in in_yards.items()}

    grows = release_model == "energy" and tables.has_published_quantities
    capacity_gallons = _capacity_gallons(departing, by_position)
    on_mainline = _Consequences(
        (GrowingSpill if grows else IndependentCars)(tanks, tables, capacity_gallons), tables
    )
    by_segment = on_mainline.expected(mainline)
    parts = [(mainline, on_mainline), *yard_parts.values()]
    population = shipment.population_per_sq_mi
    people = people_affected(by_segment["expected_cars_releasing"], population, shipment.hazard)
    releasing = np.sum([found.releases.sum(axis=0) for found, _ in parts], axis=0)
    return ShipmentRisk(
        mainline=_risk(parts[:1], tanks),
        yards=_risk(parts[1:], tanks),
        total=_risk(parts, tanks),
        yard_activities={name: _risk([part], tanks) for name, part in yard_parts.items()},
        segments=SegmentRisks(
            miles=shipment.route.miles.copy(),
            speed_mph=np.concatenate([leg.speed_mph for leg in legs]),
            expected_spills=mainline.releases[:, 1:].sum(axis=1),
            grade_under_train_percent=np.concatenate([leg.mean_grade_percent for leg in legs]),
            expected_people_affected=people if shipment.hazard else None,
            **by_segment,
        ),
        position_probability=by_position / (mainline.releases.sum() or 1.0),
        cars_releasing=Exceedance(np.arange(1.0, tanks + 1), at_least(releasing)[1:]),
        gallons=_gallons_curve(parts),
        people=Exceedance(*fn_curve(mainline.releases, population, shipment.hazard))
        if shipment.hazard
        else None,
        release_model=release_model,
    )


def _check(shipment: Shipment, releases: str, tanks: int) -> None:
    if releases not in get_args(Releases):
        raise unknown_name("way to count releases", releases, get_args(Releases))
    if tanks * len(shipment.route) > MAX_SEGMENTS_BY_TANK_CARS:
        raise InputError.of(
            "too_large",
            "segments times tank cars is limited to {most:,}",
            most=MAX_SEGMENTS_BY_TANK_CARS,
        )


def _capacity_gallons(departing: Leg, derails: Floats | None = None) -> float:
    """What the mean releasing car holds: each car counts by its chances to derail and release."""
    chances = np.array([design.release_probability for design in departing.designs])
    weights = chances[departing.tank_cars.design]
    if derails is not None and departing.shipment.placement != "random":
        weights = weights * derails[departing.carries]
    return mean_capacity_gallons(departing.tanks, weights)


class _Consequences:
    def __init__(self, spill: Spill, tables: Tables) -> None:
        self.spill, self._casualties = spill, casualties_by_count(spill, tables)

    def expected(self, found: Frequencies) -> dict[str, Floats]:
        cars = np.arange(len(self._casualties), dtype=float)
        return {
            "expected_derailments": found.tank_cars.sum(axis=1),
            "expected_tank_cars_derailed": found.tank_cars @ cars,
            "expected_cars_releasing": found.releases @ cars,
            "expected_gallons": found.releases @ self.spill.mean_gallons,
            "expected_casualties": found.releases @ self._casualties,
        }


_Part = tuple[Frequencies, _Consequences]


def _risk(parts: list[_Part], tanks: int) -> Risk:
    names = (field.name for field in fields(Risk) if field.name.startswith("expected_"))
    totals = dict.fromkeys(names, 0.0)
    tank_cars, releases = np.zeros((2, tanks + 1))
    for found, consequences in parts:
        tank_cars += found.tank_cars.sum(axis=0)
        releases += found.releases.sum(axis=0)
        for name, values in consequences.expected(found).items():
            totals[name] += float(values.sum())

    def per_derailment(frequency: Floats) -> Floats:
        return frequency / frequency.sum() if frequency.any() else np.eye(1, tanks + 1)[0]

    return Risk(
        **totals,
        # Derailments are rare and independent, so their number is Poisson.
        probability_of_release=-math.expm1(-float(releases[1:].sum())),
        tank_cars_pmf=per_derailment(tank_cars),
        releases_pmf=per_derailment(releases),
    )


def _gallons_curve(parts: list[_Part]) -> Exceedance:
    levels = parts[0][1].spill.levels_gallons
    curves = [
        consequences.spill.frequency_at_least(found.releases.sum(axis=0), levels)
        for found, consequences in parts
    ]
    return Exceedance(levels, np.sum(curves, axis=0))
