"""A real event and its what-ifs, run on the same draws of what was never measured."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from kinematics import RideDowns, Scenario
from kinematics.batch import whole_cars
from kinematics.inputs.train import Vehicle, one_by_one
from kinematics.inputs.validity import scenario_notices
from kinematics.notices import InputError, Notice
from kinematics.statistics import Interval
from kinematics.studies import Uncertainty, uncertainty, what_if
from kinematics.studies.caveats import lacks_brakes
from kinematics.studies.uncertainty import count_notices
from kinematics.units import Floats
from risk_chain.energy.one_derailment import design_notices, expected_releasing
from risk_chain.inputs.designs import design_of
from risk_chain.inputs.tables import published_tables

# The release model holds a row of the longest string for each draw.
DRAWS_AT_A_TIME = 2000
# A default blockage force that moves by less than this share is the same pile's.
SAME_PILE = 0.02
# One that moves by this much changes the count by about a vehicle in forty.
OTHER_PILE = 0.1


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
    """`releasing` is the expected number of tank cars in each draw, or None if it is unknown.

    With `other_design`, it rests on a tank car design that the real event did not have. That
    design's own effect is then the main doubt. No draw measures it, so the releases get no range.
    """

    scenario: Scenario
    draws: Uncertainty
    releasing: Floats | None
    other_design: bool = False

    @property
    def amounts(self) -> Amounts:
        return Amounts(
            nearest_draws(whole_cars(self.draws.cars_past_pod)),
            nearest_draws(self.draws.energy_ft_lb),
            None if self.releasing is None else self._releases(self.releasing),
        )

    def spared_by(self, other: "Event") -> Amounts:
        """Draw by draw, so that the luck which the two share cancels."""
        releases = None
        if self.releasing is not None and other.releasing is not None:
            releases = other._releases(self.releasing - other.releasing)
        return Amounts(
            nearest_draws(self.draws.cars_past_pod - other.draws.cars_past_pod),
            nearest_draws(self.draws.energy_ft_lb - other.draws.energy_ft_lb),
            releases,
        )

    def _releases(self, by_draw: Floats) -> Interval:
        found = nearest_draws(by_draw)
        return Interval(found.median, found.median, found.median) if self.other_design else found

    @property
    def longest_string(self) -> int:
        return int(whole_cars(self.draws.cars_past_pod.max()))

    @property
    def tanks_reached(self) -> dict[int, Vehicle]:
        """The loaded tank cars that derail in any draw, by their index in the train."""
        vehicles, first = one_by_one(self.scenario.train), self.scenario.point_of_derailment - 1
        indices = first + self.scenario.loaded_tanks_among(self.longest_string)
        return {index: vehicles[index] for index in indices.tolist()}

    @property
    def notices(self) -> list[Notice]:
        notices = scenario_notices(self.scenario)
        if self.releasing is not None:
            notices += design_notices(self.scenario, self.longest_string)
        return notices

    def moves_like(self, other: "Event") -> bool:
        return np.array_equal(self.draws.energy_ft_lb, other.draws.energy_ft_lb)

    def typical_draw(self) -> int:
        """The draw that is nearest the middle in its count and in every input."""
        drawn = np.array([self.draws.cars_past_pod, *self.draws.inputs.values()])
        places = drawn.argsort(axis=1).argsort(axis=1) / drawn.shape[1]
        return int(np.argmin(((places - 0.5) ** 2).sum(axis=0)))


@dataclass(frozen=True)
class Comparison:
    """If the real event had no brakes and a what-if has, `any_brakes` is what usual ones spare."""

    real: Event
    what_ifs: dict[str, Event]
    spared: dict[str, Amounts]
    notices: list[Notice]
    any_brakes: Amounts | None = None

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
        other = Event(scenario, changed, releasing)
        events[name] = replace(other, other_design=_has_other_design(event, other))
        own = other.notices + _other_pile_notices(real, scenario)
        notices += [notice.at(name) for notice in own if notice not in real_notices]
    if designs := [name for name, other in events.items() if other.other_design]:
        notices.append(
            Notice.note(
                "design_effect_uncertain",
                "What another tank car design saves is the least certain figure that we give, so "
                "the releases of {names:3} have no range. It rests on published averages for each "
                "design, and FRA's records name no design to test it on.",
                names=[f"“{name}”" for name in designs],
            )
        )
    any_brakes, about_brakes = _without_brakes(event, what_ifs, threads)
    spared = {name: event.spared_by(other) for name, other in events.items()}
    return Comparison(event, events, spared, about_brakes + real_notices + notices, any_brakes)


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


def _has_other_design(real: Event, other: Event) -> bool:
    """True if a tank car in the pile is built differently, and not just placed or hit so."""
    if other.releasing is None:
        return False
    designs, real_tanks = published_tables().designs, real.tanks_reached
    aboard = {(group.design, group.release_probability) for group in real.scenario.train}
    for index, tank in other.tanks_reached.items():
        if index in real_tanks:
            was, now = design_of(real_tanks[index], designs), design_of(tank, designs)
            if was.release_probability != now.release_probability:
                return True
        elif (tank.design, tank.release_probability) not in aboard:
            return True
    return False


def _without_brakes(
    real: Event, what_ifs: Mapping[str, Scenario], threads: int | None
) -> tuple[Amounts | None, list[Notice]]:
    """Where no brakes applied, a what-if on them does not set better brakes against worse."""
    scenario = real.scenario
    on_brakes = [name for name, changed in what_ifs.items() if changed.brakes != scenario.brakes]
    if not (on_brakes and lacks_brakes(scenario)):
        return None, []
    braked = [name for name in on_brakes if not lacks_brakes(what_ifs[name])]
    idle = Notice.warning(
        "still_no_brakes",
        "No brakes applied in the real event, and none apply here either. Give it working brakes, "
        "as with brakes.system=conventional.",
    )
    notices = [idle.at(name) for name in on_brakes if name not in braked]
    if not braked:
        return None, notices
    ordinary, draws = scenario.replace({"brakes": {"delay_s": scenario.brakes.delay_s}}), real.draws
    if lacks_brakes(ordinary):
        # They came too late. Ordinarily they begin with the blockage.
        in_time = draws.inputs | {"brake_delay_s": draws.inputs["blockage_delay_s"]}
        draws = replace(draws, inputs=in_time)
    draws = what_if(ordinary, ordinary, draws, threads=threads)
    any_brakes = real.spared_by(Event(ordinary, draws, None))
    credited = Notice.warning(
        "real_event_had_no_brakes",
        "The real event had no brakes, so the figures for {names:3} include what any brakes would "
        "have done. Ordinary air brakes would have spared {cars:.1f} vehicles.",
        names=[f"“{name}”" for name in braked],
        cars=any_brakes.cars.median,
    )
    return any_brakes, [credited, *notices]


def _other_pile_notices(real: Scenario, changed: Scenario) -> list[Notice]:
    real_lb, force_lb = (event.resolved().blockage.force_lb or 0.0 for event in (real, changed))
    if changed.blockage.force_lb is not None or not real_lb:
        return []
    if abs(change := force_lb / real_lb - 1) <= SAME_PILE:
        return []
    notice = Notice.warning if abs(change) > OTHER_PILE else Notice.note
    return [
        notice(
            "other_pile",
            "The pile holds other cars, so its default force is {share:%} {way}. That is part of "
            "the result. To leave it out, set blockage.force_lb.",
            share=abs(change),
            way="stronger" if change > 0 else "weaker",
        )
    ]
