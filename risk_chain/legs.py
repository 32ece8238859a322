"""The route cut at each set-off, so that one train runs each leg."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from kinematics.inputs import InputError
from kinematics.inputs.train import Consist, Vehicle, one_by_one
from kinematics.units import Flags, Floats, Ints
from risk_chain.grades import GradeShares, grades_under_train
from risk_chain.inputs.shipment import Segment, Shipment
from risk_chain.inputs.tables import Design
from risk_chain.stages.rates import rate_by_track_class, rate_by_train_type
from risk_chain.stages.tank_cars import AtRandom, ByPosition, TankCars


class Cases(NamedTuple):
    """The distinct speeds, grades and causes of a leg, sorted by cause.

    `shares` is a sparse matrix: how much of each segment (rows) is each case (columns).
    """

    speed_mph: Floats
    grade_percent: Floats
    by_cause: dict[str | None, slice]
    shares: Any


@dataclass(frozen=True)
class Leg:
    """`aboard` indexes the departing train's vehicles still in it, and `part` the route."""

    shipment: Shipment
    aboard: Ints
    part: slice

    @cached_property
    def segments(self) -> Sequence[Segment]:
        return self.shipment.route[self.part]

    @cached_property
    def consist(self) -> Consist:
        return self.shipment.consist[self.aboard]

    @cached_property
    def carries(self) -> Flags:
        """The loaded tank cars; an empty one releases nothing."""
        return self.consist.is_loaded_tank

    @cached_property
    def tanks(self) -> list[Vehicle]:
        vehicles = one_by_one(self.shipment.train)
        return [vehicles[index] for index in self.aboard[self.carries]]

    @cached_property
    def _design_of(self) -> dict[Vehicle, Design]:
        return {tank: self.shipment.design_of(tank) for tank in dict.fromkeys(self.tanks)}

    @cached_property
    def designs(self) -> list[Design]:
        """Each design once."""
        return list(dict.fromkeys(self._design_of.values()))

    @cached_property
    def tank_cars(self) -> TankCars:
        return self.placed(self.carries)

    def placed(self, carries: Flags) -> TankCars:
        """This leg's tank cars among other vehicles, which `carries` tells apart."""
        design = np.array([self.designs.index(self._design_of[each]) for each in self.tanks], int)
        return (AtRandom if self.shipment.placement == "random" else ByPosition)(carries, design)

    @cached_property
    def speed_mph(self) -> Floats:
        return np.array([self.shipment.speed_on(segment) for segment in self.segments])

    @cached_property
    def _grades(self) -> GradeShares:
        grades = grades_under_train(self.shipment.route, self.consist.length_ft.sum())
        here = (self.part.start <= grades.segment) & (grades.segment < self.part.stop)
        segment, grade_percent, share = (column[here] for column in grades)
        return GradeShares(segment - self.part.start, grade_percent, share)

    @property
    def mean_grade_percent(self) -> Floats:
        """Under the train, on each segment."""
        segment, grade_percent, share = self._grades
        means = np.bincount(segment, grade_percent * share, len(self.segments))
        return np.asarray(means.round(9) + 0.0, float)

    def cases(self, uses_grade: bool) -> Cases:
        from scipy.sparse import csr_array

        segment, grade_percent, share = self._grades
        causes: dict[str | None, int] = {}
        named = (each.cause or self.shipment.cause for each in self.segments)
        cause = np.array([causes.setdefault(each, len(causes)) for each in named])
        columns = [cause[segment], self.speed_mph[segment], grade_percent * uses_grade + 0.0]
        distinct, case = np.unique(np.column_stack(columns), axis=0, return_inverse=True)
        starts = np.searchsorted(distinct[:, 0], np.arange(len(causes) + 1)).tolist()
        return Cases(
            distinct[:, 1].copy(),
            distinct[:, 2].copy(),
            dict(zip(causes, map(slice, starts[:-1], starts[1:]), strict=True)),
            csr_array((share, (segment, case.ravel())), (len(self.segments), len(distinct))),
        )

    def expected_derailments(self) -> Floats:
        """On each segment, for all the trains."""
        shipment, tables = self.shipment, self.shipment.tables
        by_train_type = rate_by_train_type(self.consist, shipment.service, tables)

        classes = {each.track_class for each in self.segments if each.track_class is not None}
        by_class = {name: rate_by_track_class(len(self.aboard), name, tables) for name in classes}

        def rate(segment: Segment) -> float:
            if segment.derailments_per_million_train_miles is not None:
                return segment.derailments_per_million_train_miles * 1e-6
            if segment.track_class is None or shipment.derailment_rate == "cause":
                return by_train_type
            return by_class[segment.track_class]

        return shipment.trains * np.array([rate(each) * each.miles for each in self.segments])


def legs_of(shipment: Shipment) -> list[Leg]:
    vehicles = one_by_one(shipment.train)
    legs, start = [], 0
    gone: set[str] = set()
    for end, segment in enumerate(shipment.route, 1):
        if segment.blocks_set_off or end == len(shipment.route):
            aboard = still_aboard(vehicles, gone)
            if not len(aboard):
                raise InputError(f"route, row {start + 1}: every vehicle has been set off by here")
            legs.append(Leg(shipment, aboard, slice(start, end)))
            gone, start = gone | set(segment.blocks_set_off), end
    return legs


def still_aboard(vehicles: Sequence[Vehicle], set_off: set[str]) -> Ints:
    return np.flatnonzero([vehicle.block not in set_off for vehicle in vehicles])
