"""What slows a derailing train, and how it was being driven."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any, ClassVar, Literal

from pydantic import field_validator, model_validator

from kinematics.inputs.base import Input, InputError, Number, Range, folded

DELAY_S = Range(-600, 3600)
DURATION_S = Range(0, 600)

_SYSTEM_WORDS = {
    "conventional": "conventional",
    "two-way": "twoway 2way twowayeot twowayeotd 2wayeot distributedpower distributed dp dpu",
    "ecp": "ecp electronicallycontrolledpneumatic",
    "none": "none",
}
_SYSTEMS = {word: system for system, words in _SYSTEM_WORDS.items() for word in words.split()}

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
    def _any_spelling(cls, given: Any) -> Any:
        return _SYSTEMS.get(folded(given), given) if isinstance(given, str) else given

    @field_validator("curve")
    @classmethod
    def _as_fraction(cls, curve: PressureCurve | None) -> PressureCurve | None:
        if curve is None:
            return None
        if len(curve) < 2 or any(later[0] < earlier[0] for earlier, later in pairwise(curve)):
            raise InputError.of(
                "curve_out_of_order", "a pressure curve needs two or more points, in order of time"
            )
        pressures = [pressure for _, pressure in curve]
        peak = max(pressures)
        if min(pressures) < 0 or peak == 0:
            raise InputError.of(
                "curve_not_positive", "a pressure curve must rise above 0 and never go below it"
            )
        if pressures[-1] < pressures[0] - peak / 2:
            raise InputError.of(
                "curve_falls",
                "the pressure curve falls, as brake-pipe pressure does; "
                "give brake-cylinder pressure, which rises",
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


class Handling(Input):
    """What the engineer was doing before the train parted.

    Power or dynamic braking gives the train `acceleration_mph_per_s` until the brake delay;
    without that key it coasts. `service_brake` is the share of full pressure that is already on.
    With `dynamic_brake_holds`, the locomotives ahead of the derailment stay in dynamic braking
    through the emergency.
    """

    acceleration_mph_per_s: Number | None = None
    service_brake: Number = 0.0
    dynamic_brake_holds: bool | None = None

    ranges: ClassVar[dict[str, Range]] = {
        "acceleration_mph_per_s": Range(
            -5, 5, hint="Is it the change in a minute? Divide it by 60."
        ),
        "service_brake": Range(0, 1, hint="Give a share of full pressure, not psi or percent."),
    }

    @model_validator(mode="before")
    @classmethod
    def _as_an_engineer_says_it(cls, given: Any) -> Any:
        if not isinstance(given, Mapping):
            return given
        for key in given.keys() - cls.model_fields.keys():
            if any(word in folded(key) for word in ("dynamic", "throttle", "notch", "power")):
                raise InputError.of(
                    "handling_by_effect",
                    "unknown key '{key}'. Give power or dynamic braking by its effect, as "
                    "acceleration_mph_per_s: 0 holds the speed, and below 0 is slowing. If "
                    "dynamic braking stayed on in the emergency, set dynamic_brake_holds = true",
                    key=key,
                )
        return {key: None if folded(value) == "coasting" else value for key, value in given.items()}
