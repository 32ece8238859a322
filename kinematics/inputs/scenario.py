"""One derailment as a user describes it."""

from itertools import pairwise
from typing import Any, ClassVar, Literal, Self

from pydantic import field_validator, model_validator

from kinematics.inputs.base import Count, Input, InputError, Number, Range, Text
from kinematics.inputs.defaults import default_blockage_force_lb, default_delay_s
from kinematics.inputs.train import Consist, Train

FORMAT_VERSION = 1
SPEED_MPH = Range(0, 200, above_low=True)
GRADE_PERCENT = Range(-10, 10, hint="Is it per mille or feet a mile? Give percent: 26 ‰ is 2.6.")
DELAY_S = Range(-600, 3600)
DURATION_S = Range(0, 600)

PressureCurve = tuple[tuple[Number, Number], ...]


class Brakes(Input):
    """Emergency air brakes (report, section 5.3.1.1).

    `curve` is recorded brake-cylinder pressure as (seconds, pressure) points. Pressures above 1
    are taken as psi or the like, and scaled so that their peak is full pressure.
    """

    system: Literal["conventional", "two-way", "ecp", "none"] = "conventional"
    delay_s: Number | None = None
    car_force_lb: Number = 7800.0
    locomotive_ratio: Number = 0.18
    build_up_s: Number = 10.0
    radio_lag_s: Number = 1.0
    curve: PressureCurve | None = None

    ranges: ClassVar[dict[str, Range]] = {
        "delay_s": DELAY_S,
        "car_force_lb": Range(0, 200_000),
        "locomotive_ratio": Range(0, 1, hint="Give a fraction of weight, not a percentage."),
        "build_up_s": DURATION_S,
        "radio_lag_s": DURATION_S,
    }

    @field_validator("system", mode="before")
    @classmethod
    def _any_case(cls, given: Any) -> Any:
        return given.strip().lower().replace("_", "-") if isinstance(given, str) else given

    @field_validator("curve")
    @classmethod
    def _as_fraction(cls, curve: PressureCurve | None) -> PressureCurve | None:
        if curve is None:
            return None
        if len(curve) < 2 or any(later[0] < earlier[0] for earlier, later in pairwise(curve)):
            raise InputError("a pressure curve needs two or more points, in order of time")
        pressures = [pressure for _, pressure in curve]
        peak = max(pressures)
        if min(pressures) < 0 or peak == 0:
            raise InputError("a pressure curve must rise above 0 and never go below it")
        if pressures[-1] < pressures[0] - peak / 2:
            raise InputError(
                "the pressure curve falls, as brake-pipe pressure does; "
                "give brake-cylinder pressure, which rises"
            )
        return tuple((time_s, pressure / max(peak, 1)) for time_s, pressure in curve)


class Blockage(Input):
    """The pile's push back on the train (report, section 5.3.1.2)."""

    force_lb: Number | None = None
    delay_s: Number | None = None
    ramp_s: Number = 4.0

    ranges: ClassVar[dict[str, Range]] = {
        "force_lb": Range(0, 20_000_000),
        "delay_s": DELAY_S,
        "ramp_s": DURATION_S,
    }


class Resistance(Input):
    """A multiplier on Davis resistance (report, section 5.3.1.3)."""

    scale: Number = 1.0

    ranges: ClassVar[dict[str, Range]] = {"scale": Range(0, 20)}


class Retarders(Input):
    """What slows a derailing train. `delay_s` sets both delays where their own keys are absent."""

    delay_s: Number | None = None
    brakes: Brakes = Brakes()
    blockage: Blockage = Blockage()
    resistance: Resistance = Resistance()

    ranges: ClassVar[dict[str, Range]] = {"delay_s": DELAY_S}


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
            raise InputError(f"format = {version}: this release reads format {FORMAT_VERSION}")
        return given

    @property
    def consist(self) -> Consist:
        return Consist.of(self.train)

    @property
    def vehicle_count(self) -> int:
        return sum(group.count for group in self.train)


class Scenario(TrainFile):
    """A train, where it derails, how fast, and on what grade (positive uphill)."""

    speed_mph: Number
    grade_percent: Number = 0.0
    point_of_derailment: Count = 1

    ranges: ClassVar[dict[str, Range]] = Retarders.ranges | {
        "speed_mph": SPEED_MPH,
        "grade_percent": GRADE_PERCENT,
    }

    @model_validator(mode="after")
    def _derails_within_the_train(self) -> Self:
        check_point_of_derailment(self.point_of_derailment, self.vehicle_count)
        return self

    @property
    def residual_length(self) -> int:
        """Vehicles from the point of derailment back."""
        return self.vehicle_count - self.point_of_derailment + 1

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
        raise InputError(
            f"point_of_derailment = {position}: expected a position from 1 to {vehicles}, "
            "the last vehicle"
        )


def _filled(section: Input, **defaults: Any) -> Input:
    absent = {key: value for key, value in defaults.items() if getattr(section, key) is None}
    return section.model_copy(update=absent)
