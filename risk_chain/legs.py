"""The route cut at each set-off, so that one train runs each leg."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from kinematics.inputs.train import Consist, Vehicle, one_by_one
from kinematics.notices import InputError, Notice
from kinematics.units import MPH, Flags, Floats, Ints
from risk_chain.grades import GradeShares, grades_under_train
from risk_chain.inputs.route import Route
from risk_chain.inputs.shipment import Shipment
from risk_chain.inputs.tables import Design
from risk_chain.interpolation import distinct
from risk_chain.stages import speeds
from risk_chain.stages.rates import rate_by_track_class, rate_by_train_type
from risk_chain.stages.tank_cars import AtRandom, ByPosition, TankCars


@dataclass(frozen=True)
class Cases:
    """The distinct speeds and grades of a leg's segments that have one cause and one kind of speed.

    `points` has a row for each. Its speed is that of every derailment if `speed_class` is 0, and
    otherwise a ceiling on that class's recorded speeds. `shares` is a sparse matrix: how much of
    each segment (rows) is at each point (columns).
    """

    cause: str | None
    speed_class: int
    points: Floats
    shares: Any

    @property
    def count(self) -> int:
        """At most how many cases the points need."""
        if not self.speed_class:
            return len(self.points)
        recorded_mph, _ = speeds.recorded(self.speed_class)
        return len(self.points) + len(recorded_mph) * len(np.unique(self.points[:, 1]))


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
    def is_recorded(self) -> Flags:
        """The segments whose derailments have the recorded speeds of a class."""
        return ~self.segments.gives("speed_mph") | (self.shipment.derailment_speed == "recorded")

    @cached_property
    def class_is_assumed(self) -> Flags:
        return self.is_recorded & (self._given_class == 0)

    @cached_property
    def _given_class(self) -> Ints:
        classes, which = self.segments.distinct("track_class")
        return np.take(list(map(speeds.speed_class, classes)), which)

    @cached_property
    def speed_class(self) -> Ints:
        """Whose recorded speeds each segment has; 0 where its own speed is taken as given."""
        assumed = speeds.assumed_class(self.segments.speed_mph)
        return np.where(self.class_is_assumed, assumed, self._given_class * self.is_recorded)

    @cached_property
    def _ceiling_mph(self) -> Floats:
        """No derailment on the segment is faster."""
        own_mph = np.nan_to_num(self.segments.speed_mph, nan=speeds.CLASS_LIMITS_MPH[-1])
        return np.minimum(own_mph, self.shipment.speed_limit_mph or np.inf)

    @cached_property
    def speed_mph(self) -> Floats:
        """At which trains run: the segment's speed or else its class's limit, within any limit."""
        by_class_mph = np.minimum(speeds.CLASS_LIMITS_MPH[self.speed_class - 1], self._ceiling_mph)
        return np.where(self.segments.gives("speed_mph"), self._ceiling_mph, by_class_mph)

    @cached_property
    def mean_derailment_mph(self) -> Floats:
        mean_mph = self._ceiling_mph.copy()
        for number in np.unique(self.speed_class[self.is_recorded]).tolist():
            here = self.speed_class == number
            speeds_mph, shares = speeds.cut_down(number, mean_mph[here])
            mean_mph[here] = speeds_mph @ shares
        return mean_mph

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

    def cases(self, uses_grade: bool) -> list[Cases]:
        from scipy.sparse import csr_array

        segment, grade_percent, share = self._grades
        points = np.column_stack([self._ceiling_mph[segment], grade_percent * uses_grade + 0.0])
        named, which = self.segments.distinct("cause")
        # A segment that names no cause has the shipment's, which another may name too.
        causes = [cause or self.shipment.cause for cause in named]
        cause_number = np.take([causes.index(cause) for cause in causes], which)
        groups, group = distinct(np.column_stack([cause_number, self.speed_class]))
        found, group = [], group[segment]
        for number, (cause, speed_class) in enumerate(groups.astype(int).tolist()):
            here = np.flatnonzero(group == number)
            at, point = distinct(points[here])
            shares = csr_array((share[here], (segment[here], point)), (len(self.segments), len(at)))
            found.append(Cases(causes[cause], speed_class, at, shares))
        return found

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


def speed_notices(shipment: Shipment, legs: list[Leg]) -> list[Notice]:
    """Where derailments have recorded speeds, and where the class for them is assumed."""
    route = shipment.route
    recorded = np.concatenate([leg.is_recorded for leg in legs])
    if not recorded.any():
        return []
    assumed = np.concatenate([leg.class_is_assumed for leg in legs])
    mean_mph = np.concatenate([leg.mean_derailment_mph for leg in legs])
    derailments = np.concatenate([leg.expected_derailments() for leg in legs])[recorded]
    notices = [
        Notice.note(
            "recorded_speeds",
            "On {share:%} of the route, trains derail at the speeds that FRA recorded on that "
            "class of track, up to any speed or limit given. The mean derailment is at {mean:2}.",
            share=round(np.average(recorded, weights=route.miles), 6),
            # Rounded, so that two trains on one route say it once.
            mean=MPH(round(np.average(mean_mph[recorded], weights=derailments + 1e-300), 1)),
        )
    ]
    if shipment.derailment_speed is None and not recorded.all():
        notices.append(
            Notice.warning(
                "speeds_mixed",
                "On {share:%} of the route a speed is given, and every derailment there is taken "
                "to happen at it. Elsewhere most are slower than the limit, so even a slow order "
                "can seem to add risk. If the speeds are limits, set "
                'derailment_speed = "recorded".',
                share=np.average(~recorded, weights=route.miles),
            )
        )
    if (by_speed := assumed & route.gives("speed_mph")).any():
        notices.append(
            Notice.note(
                "class_from_speed",
                "On {share:%} of the route no FRA track class is given, so those speeds are of the "
                "lowest class that allows the segment's speed. That class does not set the "
                "derailment rate.",
                share=np.average(by_speed, weights=route.miles),
            )
        )
    if (unknown := assumed & ~by_speed).any():
        notices.append(
            Notice.warning(
                "class_assumed",
                "On {share:%} of the route neither a speed nor an FRA track class is given, so "
                "trains derail at the speeds recorded on class {track_class}. That class does not "
                "set the derailment rate.",
                share=np.average(unknown, weights=route.miles),
                track_class=speeds.USUAL_CLASS,
            )
        )
    return notices
