"""The inputs that can differ from run to run in one batch."""

from collections.abc import Mapping
from typing import Any, NamedTuple, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from kinematics.inputs.base import InputError, Range, unknown_name
from kinematics.inputs.defaults import default_delay_s
from kinematics.inputs.retarders import DELAY_S, Blockage, Brakes, Handling, Resistance, Retarders
from kinematics.inputs.scenario import Scenario, check_point_of_derailment
from kinematics.inputs.train import MAX_VEHICLES
from kinematics.units import canonical, spellings

Described = TypeVar("Described", bound=Retarders)


class Variable(NamedTuple):
    key: str  # in a scenario file
    range: Range


# By argument of `simulate_many`.
VARIABLES = {
    "speed_mph": Variable("speed_mph", Scenario.ranges["speed_mph"]),
    "grade_percent": Variable("grade_percent", Scenario.ranges["grade_percent"]),
    "point_of_derailment": Variable("point_of_derailment", Range(1, MAX_VEHICLES)),
    "delay_s": Variable("delay_s", Scenario.ranges["delay_s"]),
    "brake_delay_s": Variable("brakes.delay_s", Brakes.ranges["delay_s"]),
    "car_force_lb": Variable("brakes.car_force_lb", Brakes.ranges["car_force_lb"]),
    "locomotive_ratio": Variable("brakes.locomotive_ratio", Brakes.ranges["locomotive_ratio"]),
    "blockage_delay_s": Variable("blockage.delay_s", Blockage.ranges["delay_s"]),
    "blockage_force_lb": Variable("blockage.force_lb", Blockage.ranges["force_lb"]),
    "blockage_ramp_s": Variable("blockage.ramp_s", Blockage.ranges["ramp_s"]),
    "resistance_scale": Variable("resistance.scale", Resistance.ranges["scale"]),
    **{key: Variable(f"handling.{key}", allowed) for key, allowed in Handling.ranges.items()},
}
OWN_DELAYS = ("brake_delay_s", "blockage_delay_s")
# A shipment's default delay differs with each segment's speed. The distance is taken at this one.
SHIPMENT_SPEED_MPH = 40.0


def find_variable(spelt: str) -> tuple[str, float] | None:
    """The argument that a scenario key or argument name stands for, and its unit factor."""
    key, factor = canonical(spelt)
    for name, variable in VARIABLES.items():
        if key in (name, variable.key):
            return name, factor
    return None


def require_variable(spelt: str) -> tuple[str, float]:
    found = find_variable(spelt)
    if found is None:
        raise unknown_name("input to vary", spelt, (known.key for known in VARIABLES.values()))
    return found


def file_key(spelt: str) -> str:
    """A key as a file spells it, in the same unit: car_force_kips is brakes.car_force_kips."""
    name = canonical(spelt)[0]
    if name not in VARIABLES:
        return spelt
    return dict(zip(spellings(name), spellings(VARIABLES[name].key), strict=True))[spelt]


def with_values(scenario: Scenario, values: Mapping[str, object]) -> Scenario:
    """A scenario with keys changed as a batch would: `delay_s` sets both delays."""
    changes: dict[str, object] = {}
    if "delay_s" in values:
        changes = {"brakes.delay_s": None, "blockage.delay_s": None}
    return scenario.replace(changes | {file_key(key): value for key, value in values.items()})


class Delays(NamedTuple):
    """The one rule of every study: `delay_s` moves both delays, and keeps their distance apart.

    They differ after a collision, for one. `studied_s` is the one that `delay_s` then stands for:
    the brake delay, unless only the brakes give a delay of their own.
    """

    brake_s: float
    blockage_s: float
    studied_s: float

    @classmethod
    def of(cls, described: Retarders) -> Self:
        shared_s = described.delay_s
        if shared_s is None:
            shared_s = float(default_delay_s(getattr(described, "speed_mph", SHIPMENT_SPEED_MPH)))
        own = described.brakes.delay_s, described.blockage.delay_s
        brake_s, blockage_s = (shared_s if own_s is None else own_s for own_s in own)
        return cls(brake_s, blockage_s, shared_s if None in own else brake_s)

    @property
    def are_apart(self) -> bool:
        return self.brake_s != self.blockage_s


def delays_kept_apart(scenario: Scenario, varied: Mapping[str, Any]) -> dict[str, Any]:
    """Arguments of `simulate_many`, with each delay added where `delay_s` would make them equal."""
    delays, kept = Delays.of(scenario), dict(varied)
    if "delay_s" in varied and delays.are_apart:
        for name, own_s in zip(OWN_DELAYS, (delays.brake_s, delays.blockage_s), strict=True):
            moved_s = varied["delay_s"] + (own_s - delays.studied_s)
            kept.setdefault(name, np.clip(moved_s, DELAY_S.low, DELAY_S.high))
    return kept


def with_delay(described: Described, delay_s: object) -> Described:
    """The same rule for one scenario or shipment."""
    moved = described.replace({"delay_s": delay_s})
    shift_s = (moved.delay_s or 0.0) - Delays.of(described).studied_s
    changes: dict[str, float | None] = {
        f"{section}.delay_s": own_s + shift_s
        for section in ("brakes", "blockage")
        if (own_s := getattr(described, section).delay_s) is not None
    }
    if len(changes) == len(OWN_DELAYS):
        changes["delay_s"] = None
    moved = moved.replace(changes)
    # A copy, so that a route still knows the files that it was found in.
    return described.model_copy(
        update={key: getattr(moved, key) for key in ("delay_s", "brakes", "blockage")}
    )


def checked_arrays(varied: Mapping[str, ArrayLike | None], vehicles: int) -> dict[str, np.ndarray]:
    """Refuse what a scenario would refuse, so that the kernel only meets runs that end."""
    arrays = {}
    for spelt, given in varied.items():
        name, factor = canonical(spelt)
        if name not in VARIABLES:
            raise unknown_name("input to vary", spelt, VARIABLES)
        if given is None:
            continue
        if name in arrays:
            raise InputError.of(
                "given_twice", "{key} gives {name} a second time; keep one", key=spelt, name=name
            )
        values = np.asarray(given)
        if values.dtype.kind not in "iuf":
            raise InputError.of(
                "wrong_type", "expected numbers, not {given}", given=str(values.dtype)
            ).at(spelt)
        # NaN carries through min and max, so the two ends stand for the whole array.
        for end in (values.min(), values.max()) if values.size else ():
            if name == "point_of_derailment":
                check_point_of_derailment(end, vehicles)
            else:
                VARIABLES[name].range.check(name, float(end), spelt)
        if name != "point_of_derailment":
            values = values.astype(float, copy=False)
            values = values if factor == 1 else values * factor
        elif values.dtype.kind == "f" and (values != np.floor(values)).any():
            raise InputError.of("wrong_type", "expected whole numbers").at(spelt)
        arrays[name] = values
    return arrays
