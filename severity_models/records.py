"""FRA accident reports (Form 6180.54), screened and rebuilt as trains."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from kinematics.inputs.retarders import Retarders
from kinematics.inputs.scenario import SPEED_MPH
from kinematics.inputs.train import MAX_VEHICLES, Consist
from kinematics.inputs.uniform import LOCOMOTIVE_LB
from kinematics.units import LB_PER_TON, Flags, Floats, Ints
from severity_models.conditions import train_type_by_loading
from severity_models.derailments import Derailments, Trains

# The records give no lengths, so this is the report's (Table 36).
LENGTH_FT = 59.0
# Assumed: the usual empty car, and the heaviest load allowed in interchange.
EMPTY_CAR_TONS = 32.0
FULL_CAR_TONS = 143.0
# Assumed: loads this light are intermodal or automobile cars, which are long, and loads this heavy
# are not.
LONG_LOAD_TONS = (65.0, 110.0)
# Above this many trains, a selection of records rebuilds its own, so that it can let them go.
SHARED_TRAINS = 20_000


class Report(NamedTuple):
    """One train in a freight derailment. A missing number is 0, as FRA writes it.

    `locomotives_derailed` are those at the head, in the middle and at the rear. `track_class` is
    FRA's: X, or 1 to 9.
    """

    year: int
    speed_mph: float
    trailing_tons: float
    point_of_derailment: int
    derailed: int
    loaded_cars: int
    other_cars: int
    head_locomotives: int
    middle_locomotives: int = 0
    rear_locomotives: int = 0
    pod_loaded: bool | None = None
    cause: str = ""
    loaded_derailed: int = 0
    hazmat_cars: int = 0
    hazmat_derailed: int = 0
    hazmat_releasing: int = 0
    locomotives_derailed: tuple[int, int, int] = (0, 0, 0)
    track_class: str = ""

    @property
    def cars(self) -> int:
        return self.loaded_cars + self.other_cars

    @property
    def vehicles(self) -> int:
        return self.cars + self.head_locomotives + self.middle_locomotives + self.rear_locomotives

    @property
    def residual_length(self) -> int:
        return self.vehicles - self.point_of_derailment + 1


@dataclass(frozen=True)
class Screen:
    """Optional limits. The report caps severity at 50, and in places drops its outliers too."""

    years: tuple[int, int] | None = None
    max_derailed: int | None = None
    drop_outliers: bool = False

    def reason_to_skip(self, report: Report) -> str | None:
        first_year, last_year = self.years or (report.year, report.year)
        per_mph = report.derailed / max(report.speed_mph, 1)
        tons_per_car = report.trailing_tons / max(report.cars, 1)
        faults = {
            "outside the chosen years": not first_year <= report.year <= last_year,
            "speed missing or under 1 mph": report.speed_mph < 1,
            "speed impossible": report.speed_mph > SPEED_MPH.high,
            "point of derailment missing": report.point_of_derailment < 1,
            "no vehicle derailed": report.derailed < 1,
            "more derailed than the residual length": report.derailed > report.residual_length,
            "no cars": report.cars < 1,
            f"over {MAX_VEHICLES:,} vehicles": report.vehicles > MAX_VEHICLES,
            "tons per car not 10 to 300": not 10 <= tons_per_car <= 300,
            "over the severity cap": report.derailed > (self.max_derailed or MAX_VEHICLES),
            "outside 0.1 to 1.6 vehicles per mph": self.drop_outliers and not 0.1 <= per_mph <= 1.6,
        }
        return next((reason for reason, applies in faults.items() if applies), None)


@dataclass(frozen=True)
class Records:
    """Derailments, with the number of vehicles that each really derailed.

    Of those, `loaded_derailed` were loaded cars. The hazmat counts are of cars in the train, cars
    derailed or damaged, and cars that released.
    """

    derailments: Derailments
    derailed: Ints
    year: Ints
    loaded_derailed: Ints
    hazmat_cars: Ints
    hazmat_derailed: Ints
    hazmat_releasing: Ints
    track_class: np.ndarray

    @classmethod
    def of(cls, reports: Sequence[Report]) -> Self:
        """From reports that passed the screen. Level track and standard brakes are assumed."""
        counts = [field.name for field in fields(cls) if field.name != "derailments"]
        return cls(
            Derailments(
                RecordedTrains(reports),
                np.arange(len(reports)),
                np.array([report.point_of_derailment for report in reports]),
                np.array([report.speed_mph for report in reports], float),
                np.zeros(len(reports)),
                np.array([report.cause for report in reports]),
            ),
            **{name: np.array([getattr(report, name) for report in reports]) for name in counts},
        )

    @property
    def years(self) -> tuple[int, int] | None:
        """The first and the last, if any record gives its year."""
        known = self.year[self.year > 0]
        return (int(known.min()), int(known.max())) if len(known) else None

    def any_from(self, first_year: int, last_year: int) -> bool:
        return bool(((first_year <= self.year) & (self.year <= last_year)).any())

    @property
    def consists(self) -> list[Consist]:
        return [self.derailments.trains.consists[train] for train in self.derailments.train]

    def __len__(self) -> int:
        return len(self.derailed)

    def __getitem__(self, selection: slice | Ints | Flags) -> Self:
        return type(self)(*(getattr(self, field.name)[selection] for field in fields(self)))


class RecordedTrains(Trains):
    """Known by their counts. The vehicles are rebuilt only when they are needed."""

    recorded = True

    def __init__(self, reports: Sequence[Report]) -> None:
        self._reports, self.retarders = reports, Retarders()
        self.train_type = np.array(
            [
                train_type_by_loading(report.cars, report.loaded_cars, report.cars)
                for report in reports
            ]
        )
        self.length = np.array([report.vehicles for report in reports])
        tons = self.tons_per_car = np.array(
            [report.trailing_tons / report.cars for report in reports]
        )
        share = self.loaded_share = np.array(
            [report.loaded_cars / report.cars for report in reports]
        )
        # The tonnage is split between the loads and the empties.
        lading_tons = np.maximum(tons - EMPTY_CAR_TONS, 0) / np.maximum(share, 1e-9)
        load = np.maximum(tons, np.minimum(EMPTY_CAR_TONS + lading_tons, FULL_CAR_TONS))
        load = np.where(tons > EMPTY_CAR_TONS, load, tons)
        empty = np.divide(tons - share * load, 1 - share, out=tons.copy(), where=share < 1)
        self._load_tons, self._empty_tons = load, empty
        self.unevenness = share * (1 - share) * np.log(load / empty) ** 2
        self.long_share = share * np.interp(load, LONG_LOAD_TONS, (1, 0))

    def only(self, train: Ints) -> tuple[Self, Ints]:
        if len(self._reports) <= SHARED_TRAINS:
            return self, train
        return type(self)([self._reports[index] for index in train]), np.arange(len(train))

    @cached_property
    def consists(self) -> Sequence[Consist]:  # type: ignore[override]
        return [rebuilt_consist(report) for report in self._reports]

    @cached_property
    def weight_lb(self) -> Floats:
        load, empty = (np.repeat(tons, self.length) for tons in (self._load_tons, self._empty_tons))
        car_lb = np.where(self.loaded, load, empty) * LB_PER_TON
        return np.where(self.is_locomotive, LOCOMOTIVE_LB, car_lb)


def rebuilt_consist(report: Report) -> Consist:
    """Cars of the mean weight, with the locomotives at the head, the middle and the rear."""
    front_cars = report.cars // 2
    is_locomotive = np.repeat(
        [True, False, True, False, True],
        [
            report.head_locomotives,
            front_cars,
            report.middle_locomotives,
            report.cars - front_cars,
            report.rear_locomotives,
        ],
    )
    # The order of loads is unknown but for the car at the POD, so it is loaded first or last.
    pod_loaded = report.pod_loaded
    if pod_loaded is None:
        pod_loaded = report.loaded_cars >= report.other_cars
    cars = np.flatnonzero(~is_locomotive)
    at_pod = cars == report.point_of_derailment - 1
    loaded = np.zeros(report.vehicles, bool)
    loaded[cars[np.argsort(at_pod != pod_loaded, kind="stable")][: report.loaded_cars]] = True
    car_lb = report.trailing_tons * LB_PER_TON / report.cars
    return Consist(
        weight_lb=np.where(is_locomotive, LOCOMOTIVE_LB, car_lb),
        length_ft=np.full(report.vehicles, LENGTH_FT),
        axles=np.where(is_locomotive, 6.0, 4.0),
        is_locomotive=is_locomotive,
        is_tank=np.zeros(report.vehicles, bool),
        loaded=loaded,
    )
