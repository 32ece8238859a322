"""One derailment as a user describes it."""

from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import (
    BeforeValidator,
    SerializerFunctionWrapHandler,
    ValidationError,
    model_serializer,
    model_validator,
)

from kinematics.inputs.base import Count, Input, InputError, Number, Range, Text
from kinematics.inputs.defaults import default_blockage_force_lb, default_delay_s
from kinematics.inputs.retarders import Handling, Retarders
from kinematics.inputs.track import Track
from kinematics.inputs.train import MAX_VEHICLES, Consist, Train
from kinematics.inputs.train_sheet import DESIGN_KEYS, TrainSheet, as_list
from kinematics.units import Ints, canonical

FORMAT_VERSION = 1
SPEED_MPH = Range(0, 200, above_low=True)
GRADE_PERCENT = Range(-10, 10, hint="Is it per mille or feet a mile? Give percent: 26 ‰ is 2.6.")
FittedKey = Literal[
    "delay_s",
    "brakes.delay_s",
    "brakes.car_force_lb",
    "blockage.delay_s",
    "blockage.force_lb",
    "blockage.ramp_s",
]


class TrainFile(Retarders):
    """The keys that scenario and shipment files share."""

    format: Count = FORMAT_VERSION
    name: Text = ""
    train: Train

    @model_validator(mode="before")
    @classmethod
    def _known_format(cls, given: Any) -> Any:
        version = given.get("format", FORMAT_VERSION) if isinstance(given, dict) else FORMAT_VERSION
        if str(version) != str(FORMAT_VERSION):
            raise InputError.of(
                "unknown_format",
                "format = {version}: this release reads format {known}",
                version=str(version),
                known=FORMAT_VERSION,
            )
        return given

    @property
    def consist(self) -> Consist:
        return Consist.of(self.train)

    @property
    def vehicle_count(self) -> int:
        return sum(group.count for group in self.train)


class Observed(Input):
    """What the accident really did. `cars_derailed` counts locomotives too, as the model does."""

    cars_derailed: Count | None = None
    tank_cars_releasing: Count | None = None

    ranges: ClassVar[dict[str, Range]] = {
        "cars_derailed": Range(1, MAX_VEHICLES),
        "tank_cars_releasing": Range(0, MAX_VEHICLES),
    }


class Scenario(TrainFile):
    """A train, where it derails, how fast, and on what grade (positive uphill).

    `train`, `point_of_derailment` and `grade_percent` can always be read. They are worked out when
    `train_sheet`, `first_derailed_car` or `track` is given in their place; the grade is then the
    mean under the vehicles from the point of derailment back. `fitted` names the keys whose
    values were fitted to this very accident.
    """

    train: Train = ()
    speed_mph: Number
    grade_percent: Number = 0.0
    point_of_derailment: Count = 1
    train_sheet: TrainSheet | None = None
    first_derailed_car: Count | None = None
    track: Track | None = None
    handling: Handling = Handling()
    observed: Observed = Observed()
    fitted: Annotated[tuple[FittedKey, ...], BeforeValidator(as_list)] = ()

    ranges: ClassVar[dict[str, Range]] = Retarders.ranges | {
        "speed_mph": SPEED_MPH,
        "grade_percent": GRADE_PERCENT,
    }

    @model_validator(mode="after")
    def _work_out_the_rest(self) -> Self:
        if self.train_sheet is not None:
            self._take_train(self.train_sheet)
        elif not self.train:
            raise InputError.of(
                "no_train", "train is missing; list its vehicles, or give a train_sheet of totals"
            )
        if self.first_derailed_car is not None:
            self._take_position(self.first_derailed_car)
        check_point_of_derailment(self.point_of_derailment, self.vehicle_count)
        if self.track is not None:
            self._take_grade(self.track)
        return self

    def _take_train(self, sheet: TrainSheet) -> None:
        train = sheet.train()
        if self.train not in ((), train, tuple(group.resolved() for group in train)):
            raise InputError.of(
                "two_trains", "train and train_sheet describe different trains; keep one"
            )
        self._derive("train", train)

    def _take_position(self, car: int) -> None:
        positions = np.flatnonzero(~self.consist.is_locomotive) + 1
        if not 1 <= car <= len(positions):
            raise InputError.of(
                "no_such_car",
                "first_derailed_car = {car}: expected a car from 1 to {cars}, the last. "
                "Locomotives are not counted; for one of them, give point_of_derailment",
                car=car,
                cars=len(positions),
            )
        position = int(positions[car - 1])
        if "point_of_derailment" in self.model_fields_set and self.point_of_derailment != position:
            raise InputError.of(
                "two_points_of_derailment",
                "first_derailed_car = {car} is position {position}, but point_of_derailment = "
                "{given}; keep one",
                car=car,
                position=position,
                given=self.point_of_derailment,
            )
        self._derive("point_of_derailment", position)

    def _take_grade(self, track: Track) -> None:
        if "grade_percent" in self.model_fields_set and self.grade_percent:
            raise InputError.of(
                "two_grades", "grade_percent and track both give the grade; keep one"
            )
        residual = self.consist[self.point_of_derailment - 1 :]
        track.check_reaches(behind_ft=residual.length_ft.sum())
        (grade_percent,), _ = track.from_pod.felt_by(residual, np.zeros(1))
        self._derive("grade_percent", round(float(grade_percent), 9))

    @model_serializer(mode="wrap")
    def _without_a_second_grade(self, dump: SerializerFunctionWrapHandler) -> Any:
        mapping = dump(self)
        if self.track is not None:
            mapping.pop("grade_percent", None)
        return mapping

    @classmethod
    def change(cls, document: dict[str, Any], dotted_key: str, value: Any) -> None:
        """A train sheet takes a tank design itself. Any other key of `train` spells it out."""
        section, _, key = dotted_key.partition(".")
        sheet = document.get("train_sheet")
        if sheet is not None and section in ("train", "train_sheet") and key in DESIGN_KEYS:
            for replaced in DESIGN_KEYS:
                super().change(document, f"train_sheet.{replaced}", None)
            dotted_key = f"train_sheet.{key}"
        elif sheet is not None and section == "train" and key:
            document["train"] = _vehicles_of(sheet)
        super().change(document, dotted_key, value)
        if isinstance(fitted := document.get("fitted"), list | tuple):
            # A value that is set anew is no longer the fitted one.
            document["fitted"] = [key for key in fitted if key != canonical(dotted_key)[0]]

    @property
    def residual_length(self) -> int:
        """Vehicles from the point of derailment back."""
        return self.vehicle_count - self.point_of_derailment + 1

    def loaded_tanks_among(self, derailed: int) -> Ints:
        """The places, from 0, of the loaded tank cars among the first vehicles to derail."""
        return np.flatnonzero(
            self.consist.is_loaded_tank[self.point_of_derailment - 1 :][:derailed]
        )

    def check_count(self, observed: int) -> None:
        """Refuse a number of vehicles derailed that this train cannot give."""
        if not 1 <= observed <= self.residual_length:
            raise InputError.of(
                "count_beyond_train",
                "observed = {observed}: no delay can give that. Expected 1 to {behind}, the "
                "vehicles from the point of derailment back",
                observed=observed,
                behind=self.residual_length,
            )

    def resolved(self) -> Self:
        """A copy with every default filled in, which simulates to the same result."""
        delay_s = self.delay_s if self.delay_s is not None else default_delay_s(self.speed_mph)
        force_lb = float(default_blockage_force_lb(self.consist)[self.point_of_derailment - 1])
        return self.model_copy(
            update={
                "delay_s": delay_s,
                "train": tuple(group.resolved() for group in self.train),
                "brakes": _filled(self.brakes, delay_s=delay_s),
                "blockage": _filled(self.blockage, delay_s=delay_s, force_lb=force_lb),
            }
        )


def check_point_of_derailment(position: float, vehicles: int) -> None:
    if not 1 <= position <= vehicles:
        raise InputError.of(
            "no_such_position",
            "point_of_derailment = {position}: expected a position from 1 to {vehicles}, "
            "the last vehicle",
            position=position,
            vehicles=vehicles,
        )


def _vehicles_of(sheet: Any) -> list[dict[str, Any]]:
    try:
        train = TrainSheet.model_validate(sheet).train()
    except ValidationError as error:
        first = error.errors()[0]
        problem = getattr(first.get("ctx", {}).get("error"), "notice", first["msg"])
        raise InputError(problem).at("train_sheet") from None
    return [group.model_dump(exclude_unset=True) for group in train]


def _filled(section: Input, **defaults: Any) -> Input:
    absent = {key: value for key, value in defaults.items() if getattr(section, key) is None}
    return section.model_copy(update=absent)
