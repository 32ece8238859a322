"""The route cut at each set-off, so that one train runs each leg."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from kinematics.inputs import InputError
from kinematics.inputs.train import Consist, Vehicle, one_by_one
from kinematics.units import Flags, Floats, Ints
from risk_chain.grades import GradeShares, grades_under_train
from risk_chain.inputs.route import Route
from risk_chain.inputs.shipment import Shipment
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
    def segments(self) -> Route:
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
        design = np.array([self.designs.index(self._design_of[tank]) for tank in self.tanks], int)
        return (AtRandom if self.shipment.placement == "random" else ByPosition)(carries, design)

    @cached_property
    def speed_mph(self) -> Floats:
        return np.minimum(self.segments.speed_mph, self.shipment.speed_limit_mph or np.inf)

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
        named, which = self.segments.distinct("cause")
        causes: dict[str | None, int] = {}
        numbers = [causes.setdefault(name or self.shipment.cause, len(causes)) for name in named]
        cause = np.take(numbers, which)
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
        shipment, tables, segments = self.shipment, self.shipment.tables, self.segments
        by_train_type = rate_by_train_type(self.consist, shipment.service, tables)
        classes, which = segments.distinct("track_class")
        by_class = [
            by_train_type
            if track_class is None or shipment.derailment_rate == "cause"
            else rate_by_track_class(len(self.aboard), track_class, tables)
            for track_class in classes
        ]
        own_rate = segments.derailments_per_million_train_miles * 1e-6
        per_mile = np.where(np.isnan(own_rate), np.take(by_class, which), own_rate)
        return shipment.trains * (per_mile * segments.miles)


def legs_of(shipment: Shipment) -> list[Leg]:
    route, vehicles = shipment.route, one_by_one(shipment.train)
    legs, start = [], 0
    gone: set[str] = set()
    for last in sorted({*route.set_offs, len(route) - 1}):
        aboard = np.flatnonzero([vehicle.block not in gone for vehicle in vehicles])
        if not len(aboard):
            raise InputError.of(
                "all_set_off",
                "route, row {row}: every vehicle has been set off by here",
                row=start + 1,
            )
        legs.append(Leg(shipment, aboard, slice(start, last + 1)))
        gone, start = gone.union(route.set_offs.get(last, ())), last + 1
    return legs
