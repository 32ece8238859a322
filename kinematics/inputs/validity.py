"""Where a scenario leaves the range of accidents that the model was checked against."""

from collections.abc import Iterable

import numpy as np

from kinematics import forces
from kinematics.inputs.scenario import Scenario, TrainFile
from kinematics.inputs.track import Track

# The span of the report's Table 33.
VALIDATED = {
    "speed_mph": (8, 65),
    "grade_percent": (-1.47, 0.6),
    "weight_lb": (35_000, 293_000),
    "length_ft": (34.7, 61.5),
}
_IN_WORDS = {
    "speed_mph": ("A speed", " mph"),
    "grade_percent": ("A grade", "%"),
    "weight_lb": ("A car weight", " lb"),
    "length_ft": ("A car length", " ft"),
}
# The steepest main lines are a little under this.
SPIKE_PERCENT = 5.0
# Stated grades and elevations may differ by this much through rounding alone.
ROUNDING_PERCENT, ROUNDING_FT = 0.1, 1.0
# About what locomotives can do to a whole freight train.
BRISK_MPH_PER_S = 1.0
# Assumed: about the most that steel wheels grip on dry rail.
MOST_ADHESION = 0.35


def outside_validated_range(key: str, values: Iterable[float]) -> list[str]:
    low, high = VALIDATED[key]
    beyond = [value for value in values if not low <= round(value, 6) <= high]
    if not beyond:
        return []
    farthest = max(beyond, key=lambda value: max(low - value, value - high))
    (name, unit), shown = _IN_WORDS[key], float(f"{farthest:.4g}")
    span = f"{low:,} to {high:,}{unit}"
    return [f"{name} of {shown:,.7g}{unit} is outside the validated range, which is {span}."]


def train_warnings(described: TrainFile) -> list[str]:
    cars = [group for group in described.train if group.kind != "locomotive"]
    warnings = outside_validated_range("weight_lb", (group.weight_lb for group in cars))
    warnings += outside_validated_range("length_ft", (group.length_ft for group in cars))
    brakes = described.brakes
    if brakes.system in ("two-way", "ecp"):
        warnings.append(f"Brake system '{brakes.system}' is a what-if, beyond the validated model.")
        if brakes.curve:
            warnings.append("The recorded pressure curve replaces that system's own timing.")
    for key, force_lb, least_lb in (
        ("blockage.force", described.blockage.force_lb, 5000),
        ("brakes.car_force", brakes.car_force_lb, 100),
    ):
        if force_lb and force_lb < least_lb:
            warnings.append(f"{key}_lb = {force_lb:g} is tiny. Did you mean {key}_kips?")
    if described.delay_s is not None and None not in (brakes.delay_s, described.blockage.delay_s):
        own_s = {brakes.delay_s, described.blockage.delay_s}
        if own_s != {described.delay_s}:
            warnings.append("delay_s has no effect: brakes.delay_s and blockage.delay_s are set.")
    return warnings


def scenario_warnings(scenario: Scenario) -> list[str]:
    return [
        *outside_validated_range("speed_mph", [scenario.speed_mph]),
        *outside_validated_range("grade_percent", [scenario.grade_percent]),
        *train_warnings(scenario),
        *_track_warnings(scenario),
        *_accident_warnings(scenario),
    ]


def _track_warnings(scenario: Scenario) -> list[str]:
    if (track := scenario.track) is None:
        return []
    length_ft = scenario.consist.length_ft
    ahead_ft = length_ft[: scenario.point_of_derailment - 1].sum()
    return _spikes(track, ahead_ft - length_ft.sum(), ahead_ft) + _grades_that_disagree(track)


def _spikes(track: Track, rear_ft: float, front_ft: float) -> list[str]:
    at_ft, rise_ft = track.from_pod.distance_ft, np.diff(track.from_pod.elevation_ft)
    run_ft = np.diff(at_ft)
    steepness = 100 * np.abs(rise_ft) / np.maximum(run_ft, 1e-3)
    spikes = steepness > SPIKE_PERCENT + 1e-6
    if not spikes.any():
        return []
    under = spikes & (at_ft[1:] >= rear_ft) & (at_ft[:-1] <= front_ft)
    worst = np.argmax(steepness * (under if under.any() else spikes))
    slope = f" ({steepness[worst]:,.1f}%)" if run_ft[worst] else ""
    return [
        f"The profile has {spikes.sum():,} spike{'s' * int(spikes.sum() > 1)} steeper than "
        f"{SPIKE_PERCENT:g}%, {under.sum() or 'none'} under the train. At "
        f"{track.scale.name_of(at_ft[worst])} it {'rises' if rise_ft[worst] > 0 else 'falls'} "
        f"{abs(rise_ft[worst]):,.1f} ft in {run_ft[worst]:,.0f} ft{slope}. That is probably an "
        "error of the survey; the profile is used as given."
    ]


def _grades_that_disagree(track: Track) -> list[str]:
    run_ft = np.diff(track.from_pod.distance_ft)
    stated_ft = track.column("grade_percent")[:-1] * run_ft / 100
    gap_ft = np.abs(stated_ft - np.diff(track.from_pod.elevation_ft))
    wrong = np.flatnonzero(gap_ft > ROUNDING_FT + ROUNDING_PERCENT * run_ft / 100)
    if not len(wrong):
        return []
    return [
        f"The profile's grades disagree with its elevations, first at point {wrong[0] + 1}. "
        "The elevations are used."
    ]


def _adhesion_needed(scenario: Scenario, acceleration_mph_per_s: float) -> float:
    """The force that the whole train needs, over the weight of its locomotives. 0 with none."""
    train, brakes = scenario.consist, scenario.brakes
    weight_lb, locomotives_lb = train.weight_lb.sum(), train.weight_lb[train.is_locomotive].sum()
    full_brake_lb = forces.full_brake_force(
        train.totals.cars, locomotives_lb, brakes.car_force_lb, brakes.locomotive_ratio
    )
    others_lb = (
        forces.brake_force(scenario.handling.service_brake, full_brake_lb)
        + forces.davis_resistance(scenario.speed_mph, weight_lb, train.axles.sum(), len(train))
        + forces.grade_force(weight_lb, scenario.grade_percent)
    )
    needed_lb = forces.handling_force(weight_lb, acceleration_mph_per_s, others_lb)
    return float(abs(needed_lb) / locomotives_lb) if locomotives_lb else 0.0


def _accident_warnings(scenario: Scenario) -> list[str]:
    warnings = []
    if (acceleration := scenario.handling.acceleration_mph_per_s) is not None:
        if (scenario.resolved().brakes.delay_s or 0.0) <= 0:
            warnings.append(
                "handling.acceleration_mph_per_s has no effect: power and dynamic braking end at "
                "the brake delay, which is not above 0."
            )
        elif abs(acceleration) > BRISK_MPH_PER_S:
            warnings.append(
                f"An acceleration of {acceleration:g} mph a second is more than locomotives can "
                "give a freight train. Is it mph a minute?"
            )
        elif (needed := _adhesion_needed(scenario, acceleration)) > MOST_ADHESION:
            warnings.append(
                f"To change speed by {acceleration:g} mph a second here, the locomotives would "
                f"have to give {needed:.0%} of their weight in power or dynamic braking, which is "
                "more than they can. If air brakes were on, give handling.service_brake."
            )
    if (scenario.observed.cars_derailed or 0) > scenario.residual_length:
        warnings.append(
            f"{scenario.observed.cars_derailed} vehicles were observed to derail, but only "
            f"{scenario.residual_length} stand from the point of derailment back."
        )
    return warnings
