"""Where a scenario leaves the range of accidents that the model was checked against."""

from collections.abc import Iterable, Iterator
from itertools import dropwhile
from typing import NamedTuple

import numpy as np

from kinematics import forces
from kinematics.inputs.scenario import Scenario, TrainFile
from kinematics.inputs.track import Track
from kinematics.notices import Notice
from kinematics.units import FORCE_LB, FT, MPH, MPH_PER_S, PERCENT, WEIGHT_LB, Measure

# The span of the report's Table 33.
VALIDATED = {
    "speed_mph": (8, 65),
    "grade_percent": (-1.47, 0.6),
    "weight_lb": (35_000, 293_000),
    "length_ft": (34.7, 61.5),
}


class _Input(NamedTuple):
    """A value no more than `near` outside the validated range earns only a note."""

    name: str
    measure: Measure
    near: float


_INPUTS = {
    "speed_mph": _Input("speed", MPH, 0.5),
    "grade_percent": _Input("grade", PERCENT, 0.02),
    "weight_lb": _Input("car weight", WEIGHT_LB, 3000),
    "length_ft": _Input("car length", FT, 10),
}
# The steepest main lines are a little under this.
SPIKE_PERCENT = 5.0
# Stated grades and elevations may differ by this much through rounding alone.
ROUNDING_PERCENT, ROUNDING_FT = 0.1, 1.0
# About what locomotives can do to a whole freight train.
BRISK_MPH_PER_S = 1.0
# Assumed: about the most that steel wheels grip on dry rail.
MOST_ADHESION = 0.35


def scenario_notices(scenario: Scenario) -> list[Notice]:
    notices = [
        *range_notices("speed_mph", [scenario.speed_mph]),
        *range_notices("grade_percent", [scenario.grade_percent]),
        *train_notices(scenario),
    ]
    if scenario.track is not None:
        notices += [*_spikes(scenario, scenario.track), *_grades_that_disagree(scenario.track)]
    return [*notices, *_doubtful_handling(scenario), *_impossible_count(scenario)]


def range_notices(key: str, values: Iterable[float]) -> list[Notice]:
    """One notice, of the value that lies farthest outside the validated range, or none."""
    (low, high), (name, measure, near) = VALIDATED[key], _INPUTS[key]

    def excess(value: float) -> float:
        return round(max(low - value, value - high), 6)

    farthest = max(values, key=excess, default=low)
    if excess(farthest) <= 0:
        return []
    notice = Notice.warning if excess(farthest) > near else Notice.note
    return [
        notice(
            "outside_validated_range",
            "A {name} of {value} is outside the validated range, which is {span}.",
            key=key,
            name=name,
            value=measure(float(farthest)),
            span=measure((low, high)),
        )
    ]


def train_notices(described: TrainFile) -> list[Notice]:
    cars = [group for group in described.train if group.kind != "locomotive"]
    return [
        *range_notices("weight_lb", (group.weight_lb for group in cars)),
        *range_notices("length_ft", (group.length_ft for group in cars)),
        *_retarders(described),
        *_two_way_may_apply(described),
    ]


def _retarders(described: TrainFile) -> Iterator[Notice]:
    brakes, blockage = described.brakes, described.blockage
    if brakes.system in ("two-way", "ecp"):
        yield Notice.note(
            "brake_system_unvalidated",
            "The timing of {system} brakes is worked out, and has not been checked on accidents.",
            system="ECP" if brakes.system == "ecp" else brakes.system,
        )
        if brakes.curve:
            yield Notice.warning(
                "curve_replaces_system",
                "The recorded pressure curve replaces the brake system's own timing.",
            )
    for key, force_lb, least_lb in (
        ("blockage.force", blockage.force_lb, 5000),
        ("brakes.car_force", brakes.car_force_lb, 100),
    ):
        if force_lb and force_lb < least_lb:
            yield Notice.warning(
                "tiny_force",
                "{key} is only {force:2}, which is tiny. Check the unit that ends its key.",
                key=key,
                force=FORCE_LB(force_lb),
            )
    own_delays_s = {brakes.delay_s, blockage.delay_s}
    if None not in {described.delay_s, *own_delays_s} and own_delays_s != {described.delay_s}:
        yield Notice.warning(
            "delay_unused", "delay_s has no effect: brakes.delay_s and blockage.delay_s are set."
        )


def _two_way_may_apply(described: TrainFile) -> Iterator[Notice]:
    kinds = dropwhile(lambda kind: kind == "locomotive", (group.kind for group in described.train))
    brakes = described.brakes
    if "locomotive" in kinds and "system" not in brakes.model_fields_set and not brakes.curve:
        yield Notice.note(
            "two_way_may_apply",
            "The train has a mid-train or rear locomotive, but its brakes are taken as "
            'conventional. If that unit vents the brake pipe too, set brakes.system = "two-way": '
            "the brakes then come on sooner, and ECP brakes would spare much less.",
        )


def _spikes(scenario: Scenario, track: Track) -> Iterator[Notice]:
    at_ft, rise_ft = track.from_pod.distance_ft, np.diff(track.from_pod.elevation_ft)
    run_ft = np.diff(at_ft)
    steepness = 100 * np.abs(rise_ft) / np.maximum(run_ft, 1e-3)
    spikes = steepness > SPIKE_PERCENT + 1e-6
    if not spikes.any():
        return
    length_ft = scenario.consist.length_ft
    front_ft = length_ft[: scenario.point_of_derailment - 1].sum()
    under = spikes & (at_ft[1:] >= front_ft - length_ft.sum()) & (at_ft[:-1] <= front_ft)
    worst = np.argmax(steepness * (under if under.any() else spikes))
    yield Notice.warning(
        "profile_spikes",
        "The profile has {spikes:#spike} steeper than {limit}, {under_train} under the train. At "
        "{place} it {rises} {rise:3} in {run:3}. That is probably an error of the survey; the "
        "profile is used as given.",
        spikes=int(spikes.sum()),
        limit=PERCENT(SPIKE_PERCENT),
        under_train=int(under.sum()) or "none",
        place=track.scale.post_at(at_ft[worst]),
        rises="rises" if rise_ft[worst] > 0 else "falls",
        rise=FT(abs(rise_ft[worst])),
        run=FT(run_ft[worst]),
    )


def _grades_that_disagree(track: Track) -> Iterator[Notice]:
    run_ft = np.diff(track.from_pod.distance_ft)
    stated_ft = track.grades_percent * run_ft / 100
    gap_ft = np.abs(stated_ft - np.diff(track.from_pod.elevation_ft))
    wrong = np.flatnonzero(gap_ft > ROUNDING_FT + ROUNDING_PERCENT * run_ft / 100)
    if len(wrong):
        yield Notice.warning(
            "profile_grades_disagree",
            "The profile's grades disagree with its elevations, first at {place}. "
            "The elevations are used.",
            place=track.scale.post_at(track.from_pod.distance_ft[wrong[0]]),
        )


def _doubtful_handling(scenario: Scenario) -> Iterator[Notice]:
    if (acceleration := scenario.handling.acceleration_mph_per_s) is None:
        return
    if (scenario.resolved().brakes.delay_s or 0.0) <= 0:
        yield Notice.warning(
            "handling_unused",
            "handling.acceleration_mph_per_s has no effect: power and dynamic braking end at the "
            "brake delay, which is not above 0.",
        )
    elif abs(acceleration) > BRISK_MPH_PER_S:
        yield Notice.warning(
            "handling_too_brisk",
            "An acceleration of {acceleration} is more than locomotives can give a freight train. "
            "Is it the change in a minute?",
            acceleration=MPH_PER_S(acceleration),
        )
    elif (needed := _adhesion_needed(scenario, acceleration)) > MOST_ADHESION:
        yield Notice.warning(
            "handling_beyond_adhesion",
            "To change speed by {acceleration} here, the locomotives would have to give "
            "{needed:%} of their weight in power or dynamic braking, which is more than they can. "
            "If air brakes were on, give handling.service_brake.",
            acceleration=MPH_PER_S(acceleration),
            needed=needed,
        )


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


def _impossible_count(scenario: Scenario) -> Iterator[Notice]:
    if (observed := scenario.observed.cars_derailed or 0) > scenario.residual_length:
        yield Notice.warning(
            "count_beyond_train",
            "{observed} vehicles were observed to derail, but only {behind} stand from the point "
            "of derailment back.",
            observed=observed,
            behind=scenario.residual_length,
        )
