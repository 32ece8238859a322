"""The route cut at each set-off, so that one train runs each leg."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from kinematics.inputs import InputError
from kinematics.inputs.train import Consist, Vehicle, one_by_one
from kinematics.units import Flags, Floats, Ints
from risk_chain.inputs.shipment import Segment, Shipment
from risk_chain.inputs.tables import Design
from risk_chain.stages.point_of_derailment import pod_probabilities
from risk_chain.stages.positions import derailed_strings
from risk_chain.stages.rates import rate_by_track_class, rate_by_train_type
from risk_chain.stages.release_probability import release_probabilities
from severity_models import Conditions, SeverityModel
from severity_models.conditions import retarders_of


@dataclass(frozen=True)
class Leg:
    """`aboard` indexes the departing train's vehicles that are still in it."""

    shipment: Shipment
    aboard: Ints
    segments: Sequence[Segment]

    @cached_property
    def consist(self) -> Consist:
        return self.shipment.consist[self.aboard]

    @cached_property
    def carries(self) -> Flags:
        """The loaded tank cars; an empty one releases nothing."""
        return self.consist.is_loaded_tank

    @cached_property
    def designs(self) -> list[Design]:
        vehicles = one_by_one(self.shipment.train)
        return [self.shipment.design_of(vehicles[index]) for index in self.aboard[self.carries]]

    @cached_property
    def speed_mph(self) -> Floats:
        return np.array([self.shipment.speed_on(segment) for segment in self.segments])

    def release_probabilities(self, part: slice = slice(None)) -> Floats:
        speed_mph = self.speed_mph[part] if self.shipment.release.speed_dependent else None
        return release_probabilities(self.designs, speed_mph, self.shipment.tables)

    def expected_derailments(self) -> Floats:
        """On each segment, for all the trains."""
        shipment, tables = self.shipment, self.shipment.tables
        by_train_type = rate_by_train_type(self.consist, shipment.service, tables)

        def rate(segment: Segment) -> float:
            if segment.derailments_per_million_train_miles is not None:
                return segment.derailments_per_million_train_miles * 1e-6
            if segment.track_class is None or shipment.derailment_rate == "cause":
                return by_train_type
            return rate_by_track_class(len(self.aboard), segment.track_class, tables)

        return shipment.trains * np.array([rate(each) * each.miles for each in self.segments])

    def strings(self, severity: SeverityModel) -> Iterator[Floats]:
        """Each segment's joint distribution of POD and string length."""
        shipment = self.shipment
        train_type, retarders = shipment.service, retarders_of(shipment)
        pods: dict[str | None, Floats] = {}
        for segment, speed_mph in zip(self.segments, self.speed_mph.tolist(), strict=True):
            cause = segment.cause or shipment.cause
            if cause not in pods:
                pods[cause] = pod_probabilities(
                    shipment.pod_model, len(self.aboard), train_type, cause, shipment.tables
                )
            conditions = Conditions(
                self.consist, speed_mph, train_type, segment.grade_percent, cause, retarders
            )
            yield derailed_strings(pods[cause], severity, conditions)


def legs_of(shipment: Shipment) -> list[Leg]:
    vehicles = one_by_one(shipment.train)
    legs, start = [], 0
    gone: set[str] = set()
    for end, segment in enumerate(shipment.route, 1):
        if segment.blocks_set_off or end == len(shipment.route):
            aboard = still_aboard(vehicles, gone)
            if not len(aboard):
                raise InputError(f"route, row {start + 1}: every vehicle has been set off by here")
            legs.append(Leg(shipment, aboard, shipment.route[start:end]))
            gone, start = gone | set(segment.blocks_set_off), end
    return legs


def still_aboard(vehicles: Sequence[Vehicle], set_off: set[str]) -> Ints:
    return np.flatnonzero([vehicle.block not in set_off for vehicle in vehicles])
