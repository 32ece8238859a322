"""The loaded tank cars of one ride-down: how many derail, and how many are likely to release."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from kinematics import RideDown, RideDowns, Scenario
from kinematics.forces import kinetic_energy
from kinematics.inputs.train import Vehicle, one_by_one
from kinematics.notices import Notice
from kinematics.reprs import short_repr
from kinematics.units import FPS_PER_MPH, Flags, Floats
from risk_chain.energy.law import RandomEffect, normal_cdf, probit, shipped_fit, stress
from risk_chain.energy.strings import reference_energy_ft_lb
from risk_chain.inputs.designs import design_of, mean_capacity_gallons
from risk_chain.inputs.release import EnergyLaw
from risk_chain.inputs.tables import Tables, published_tables
from risk_chain.release_caveats import method_notice, tank_notices
from risk_chain.stages.gallons import GrowingSpill
from risk_chain.stages.releases import one_more_car

SHARING = Notice.note(
    "release_sharing",
    "The string's energy sets how many tank cars release. How that chance is shared among its cars "
    "is assumed: those that reach the point of derailment fastest take more of it.",
)
# Assumed: the stress that a car gains for each factor of e in the square of its own speed.
SHARING_SLOPE = 1.0
SLOWEST_SHARE = 0.01


@short_repr
@dataclass(frozen=True)
class TankCarOutcome:
    """`release_probability` has an entry for each derailed vehicle: NaN but for loaded tanks."""

    derailed: int
    expected_releasing: float
    releases_pmf: Floats
    expected_gallons: float
    release_probability: Floats

    @property
    def interval(self) -> tuple[int, int]:
        """The cars releasing, nine times in ten."""
        low, high = np.searchsorted(np.cumsum(self.releases_pmf), [0.05, 0.95]).tolist()
        return low, high

    @property
    def chance_of_any(self) -> float:
        return float(self.releases_pmf[1:].sum())


def tank_car_outcome(
    scenario: Scenario,
    run: RideDown,
    cars_derailed: int | None = None,
    law: EnergyLaw | None = None,
) -> TankCarOutcome:
    """With `cars_derailed`, the ride-down is stretched to a string of that many vehicles.

    Raises InputError if a derailed tank car's design is unknown.
    """
    tables, law = published_tables(), law or shipped_fit().law
    size = cars_derailed or run.cars_derailed
    carries, tanks, probits = _tank_cars(scenario, size, tables)
    by_vehicle = np.full(size, np.nan)
    if not tanks:
        return TankCarOutcome(0, 0.0, np.ones(1), 0.0, by_vehicle)
    energy_ft_lb, speed_squared = run.energy_ft_lb, run.vehicles.speed_mph**2
    if cars_derailed:
        energy_ft_lb, speed_squared = _stretched(scenario, run, size)
    in_pile = _share_in_pile(np.array([cars_derailed or run.cars_past_pod]), size)
    (chances,) = _shared_chances(
        law, carries, probits, np.array([energy_ft_lb]), speed_squared[None], in_pile
    )
    by_vehicle[carries] = chances

    # The records speak for a string's cars together, so the count is that of cars under one stress.
    common = _stress_giving(np.array([chances.sum()]), probits[None], in_pile[:, carries])
    effect = RandomEffect(law.correlation, common, len(tanks))
    given_node = np.ones((len(effect.nodes), 1))
    distinct, design = np.unique(probits, return_inverse=True)
    for chance in (effect.release_probabilities(distinct)[:, design] * in_pile[:, carries]).T:
        given_node = one_more_car(given_node, chance)
    (pmf,) = effect.weights(common) @ given_node
    spill = GrowingSpill(len(tanks), tables, mean_capacity_gallons(tanks, chances))
    return TankCarOutcome(
        len(tanks), float(chances.sum()), pmf, float(pmf @ spill.mean_gallons), by_vehicle
    )


def expected_releasing(scenario: Scenario, runs: RideDowns) -> Floats:
    """`tank_car_outcome(...).expected_releasing` for a flat batch of runs from the scenario's POD.

    A batch does not record each vehicle's speed. Its square is taken to fall along the string as
    one less a power of the distance, which gives the run's own energy. Where every derailed
    vehicle is a tank car of one design, that has no effect on the result.
    """
    longest = int(runs.cars_derailed.max())
    carries, tanks, probits = _tank_cars(scenario, longest, published_tables())
    if not tanks:
        return np.zeros(len(runs.cars_past_pod))
    string_lb = _string_lb(scenario, runs.cars_past_pod)
    at_full_speed_ft_lb = kinetic_energy(string_lb, scenario.speed_mph * FPS_PER_MPH)
    kept = np.clip(runs.energy_ft_lb / np.maximum(at_full_speed_ft_lb, 1e-9), 0.1, 0.99)
    along = np.minimum(np.arange(longest) / np.maximum(runs.cars_past_pod, 1e-9)[:, None], 1)
    speed_squared = 1 - along ** (kept / (1 - kept))[:, None]
    in_pile = _share_in_pile(runs.cars_past_pod, longest)
    law = shipped_fit().law
    return _shared_chances(law, carries, probits, runs.energy_ft_lb, speed_squared, in_pile).sum(1)


def design_notices(scenario: Scenario, size: int) -> list[Notice]:
    """What to know of the tank cars among the first `size` vehicles to derail."""
    string = one_by_one(scenario.train)[scenario.point_of_derailment - 1 :][:size]
    return tank_notices(list(dict.fromkeys(string)), published_tables())


def release_assumptions() -> list[Notice]:
    return [method_notice("energy"), SHARING]


def _share_in_pile(cars_past_pod: Floats, vehicles: int) -> Floats:
    """How much of each vehicle passed the POD, with a row for each run. The first counts in full.

    Were the last one to count in full too, releases would jump as it just reached the pile.
    """
    return np.clip(np.maximum(cars_past_pod, 1)[:, None] - np.arange(vehicles), 0, 1)


def _stretched(scenario: Scenario, run: RideDown, size: int) -> tuple[float, Floats]:
    """The energy and each vehicle's squared speed, had the run put `size` vehicles in the pile."""
    energy_ft_lb_per_lb = run.energy_ft_lb / max(float(_string_lb(scenario, run.cars_past_pod)), 1)
    speed_squared = np.interp(
        np.arange(size) * run.cars_past_pod / size,
        np.append(np.arange(run.cars_derailed), run.cars_past_pod),
        np.append(run.vehicles.speed_mph, run.history.speed_mph[-1]) ** 2,
    )
    return energy_ft_lb_per_lb * float(_string_lb(scenario, size)), speed_squared


def _string_lb(scenario: Scenario, vehicles: ArrayLike) -> Floats:
    weight_lb = scenario.consist.weight_lb[scenario.point_of_derailment - 1 :]
    passed_lb = np.append(0.0, weight_lb.cumsum())
    return np.interp(np.asarray(vehicles, float), np.arange(len(passed_lb)), passed_lb)


def _tank_cars(
    scenario: Scenario, size: int, tables: Tables
) -> tuple[Flags, Sequence[Vehicle], Floats]:
    """Which vehicles of the string are loaded tank cars, those cars, and their probits."""
    first = scenario.point_of_derailment - 1
    carries = scenario.consist.is_loaded_tank[first : first + size]
    vehicles = one_by_one(scenario.train)
    tanks = [vehicles[first + index] for index in np.flatnonzero(carries)]
    designs = {tank: design_of(tank, tables.designs) for tank in dict.fromkeys(tanks)}
    return carries, tanks, probit([designs[tank].release_probability for tank in tanks])


def _shared_chances(
    law: EnergyLaw,
    carries: Flags,
    probits: Floats,
    energy_ft_lb: Floats,
    speed_squared: Floats,
    in_pile: Floats,
) -> Floats:
    """Each tank car's chance, with a row for each run.

    Were the whole string tank cars, the sum of their chances would be what the law gives.
    """
    ln_energy = np.log(np.maximum(energy_ft_lb, 1e-9) / reference_energy_ft_lb())
    of_string = stress(law, ln_energy, in_pile[:, carries].sum(axis=1))
    as_tanks = np.full(len(carries), np.clip(probits, -3, 3).mean())
    as_tanks[carries] = probits
    total = (normal_cdf(as_tanks + of_string[:, None]) * in_pile).sum(axis=1)
    share = speed_squared / np.maximum(speed_squared.max(axis=1, keepdims=True), 1e-300)
    own = as_tanks + SHARING_SLOPE * np.log(np.maximum(share, SLOWEST_SHARE))
    chances = normal_cdf(own + _stress_giving(total, own, in_pile)[:, None])
    return (chances * in_pile)[:, carries]


def _stress_giving(total: Floats, probits: Floats, counted: Floats) -> Floats:
    """For each row, the common stress at which the counted cars' chances add up to `total`."""
    found = np.zeros(len(total))
    for _ in range(100):
        deviations = probits + found[:, None]
        gap = total - (normal_cdf(deviations) * counted).sum(axis=1)
        slope = (np.exp(-0.5 * deviations**2) * counted).sum(axis=1) / np.sqrt(2 * np.pi)
        # Newton's method, in steps too short to overshoot a bell curve. A row that has arrived
        # stays put, so that its result does not depend on the other rows.
        moving = np.abs(gap) > 1e-10 * total
        if not moving.any():
            break
        found += moving * np.clip(gap / np.maximum(slope, 1e-300), -0.5, 0.5)
    return found
