"""A real event and its what-ifs, run on the same draws of what was never measured."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from kinematics import RideDowns, Scenario
from kinematics.batch import whole_cars
from kinematics.inputs.validity import scenario_notices
from kinematics.notices import InputError, Notice
from kinematics.statistics import Interval
from kinematics.studies import Uncertainty, uncertainty, what_if
from kinematics.studies.uncertainty import count_notices
from kinematics.units import Floats
from risk_chain.energy.one_derailment import design_notices, expected_releasing

# The release model holds a row of the longest string for each draw.
DRAWS_AT_A_TIME = 2000
# A default blockage force that moves by less than this share is the same pile's.
SAME_PILE = 0.02


def nearest_draws(values: Floats) -> Interval:
    """Its ends are draws themselves, so that a count stays whole."""
    return Interval.of(values, method="nearest")


@dataclass(frozen=True)
class Amounts:
    """Vehicles, energy and expected releases: those of an event, or those that a what-if spares."""

    cars: Interval
    energy_ft_lb: Interval
    releases: Interval | None


@dataclass(frozen=True)
class Event:
    """`releasing` is the expected number of tank cars in each draw, or None if it is unknown."""

    scenario: Scenario
    draws: Uncertainty
    releasing: Floats | None

    @property
    def amounts(self) -> Amounts:
        return Amounts(
            nearest_draws(whole_cars(self.draws.cars_past_pod)),
            nearest_draws(self.draws.energy_ft_lb),
            None if self.releasing is None else nearest_draws(self.releasing),
        )

    def spared_by(self, other: "Event") -> Amounts:
        """Draw by draw, so that the luck which the two share cancels."""
        releases = None
        if self.releasing is not None and other.releasing is not None:
            releases = nearest_draws(self.releasing - other.releasing)
        return Amounts(
            nearest_draws(self.draws.cars_past_pod - other.draws.cars_past_pod),
            nearest_draws(self.draws.energy_ft_lb - other.draws.energy_ft_lb),
            releases,
        )

    @property
    def notices(self) -> list[Notice]:
        notices = scenario_notices(self.scenario)
        if self.releasing is not None:
            longest = int(whole_cars(self.draws.cars_past_pod.max()))
            notices += design_notices(self.scenario, longest)
        return notices

    def typical_draw(self) -> int:
        """The draw that is nearest the middle in its count and in every input."""
        drawn = np.array([self.draws.cars_past_pod, *self.draws.inputs.values()])
        places = drawn.argsort(axis=1).argsort(axis=1) / drawn.shape[1]
        return int(np.argmin(((places - 0.5) ** 2).sum(axis=0)))


@dataclass(frozen=True)
class Comparison:
    real: Event
    what_ifs: dict[str, Event]
    spared: dict[str, Amounts]
    notices: list[Notice]

    @property
    def has_releases(self) -> bool:
        events = self.real, *self.what_ifs.values()
        return any(event.releasing is not None and event.releasing.any() for event in events)


def compare(
    real: Scenario,
    what_ifs: Mapping[str, Scenario],
    *,
    samples: int,
    seed: int,
    threads: int | None = None,
) -> Comparison:
    """The draws are held to the real event's observed count, if it gives one."""
    try:
        draws = uncertainty(real, samples=samples, seed=seed, threads=threads)
    except InputError as error:
        template = "{problem}. Or compare without the observed count"
        raise InputError.of(error.notice.kind, template, problem=error.notice) from None
    notices = count_notices(real.observed.cars_derailed, draws.chance_of_observed)
    try:
        event = Event(real, draws, _releasing(real, draws))
    except InputError as error:
        event = Event(real, draws, None)
        template = "Releases are not estimated: {problem}."
        notices.append(Notice.warning("releases_unknown", template, problem=error.notice))
    real_notices, events = event.notices, {}
    for name, scenario in what_ifs.items():
        changed = what_if(real, scenario, draws, threads=threads)
        try:
            releasing = None if event.releasing is None else _releasing(scenario, changed)
        except InputError as error:
            raise error.at(what_if_place(name)) from None
        events[name] = Event(scenario, changed, releasing)
        own = events[name].notices + _other_pile_notices(real, scenario)
        notices += [notice.at(name) for notice in own if notice not in real_notices]
    spared = {name: event.spared_by(other) for name, other in events.items()}
    return Comparison(event, events, spared, real_notices + notices)


def what_if_place(name: str) -> str:
    return f"the what-if “{name}”"


def _releasing(scenario: Scenario, draws: Uncertainty) -> Floats:
    parts = []
    for start in range(0, len(draws.cars_past_pod), DRAWS_AT_A_TIME):
        some = slice(start, start + DRAWS_AT_A_TIME)
        cars = draws.cars_past_pod[some]
        runs = RideDowns(
            cars_past_pod=cars,
            energy_ft_lb=draws.energy_ft_lb[some],
            stop_time_s=draws.stop_time_s[some],
            # The draws keep no distance, and the release model needs none.
            distance_ft=np.full(len(cars), np.nan),
            all_derailed=cars >= scenario.residual_length,
        )
        parts.append(expected_releasing(scenario, runs))
    return np.concatenate(parts)


def _other_pile_notices(real: Scenario, changed: Scenario) -> list[Notice]:
    real_lb, force_lb = (event.resolved().blockage.force_lb or 0.0 for event in (real, changed))
    if changed.blockage.force_lb is not None or not real_lb:
        return []
    if abs(change := force_lb / real_lb - 1) <= SAME_PILE:
        return []
    return [
        Notice.warning(
            "other_pile",
            "The pile holds other cars, so its default force is {share:%} {way}. That is part of "
            "the result. To leave it out, set blockage.force_lb.",
            share=abs(change),
            way="stronger" if change > 0 else "weaker",
        )
    ]
