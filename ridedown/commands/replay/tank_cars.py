"""The loaded tank cars of a replay: how many derail, which hardest, and how many release."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from kinematics import RideDown, Scenario
from kinematics.inputs import InputError
from kinematics.inputs.train import one_by_one
from kinematics.units import Floats, Ints
from ridedown.commands.replay.accident import Accident

if TYPE_CHECKING:
    from risk_chain.energy.one_derailment import TankCarOutcome

# A car within this share of the fastest tank car's speed is hit as hard.
AS_HARD = 0.95


@dataclass
class TankCars:
    """`computed` is for the ride-down's own string of vehicles, and `as_observed` for a string of
    the observed length. Each is None if it holds no loaded tank car, or one of unknown design.
    """

    accident: Accident
    run: RideDown
    computed: TankCarOutcome | None = None
    as_observed: TankCarOutcome | None = None
    warnings: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, accident: Accident, run: RideDown) -> TankCars:
        tanks, scenario = cls(accident, run), accident.scenario
        longest = max(run.cars_derailed, tanks.observed_size)
        if not len(_loaded_tanks(scenario, longest)):
            return tanks
        # A train with no tank car in the pile does not wait for the release model to load.
        from risk_chain.energy.one_derailment import tank_car_outcome

        try:
            if tanks.derailed:
                tanks.computed = tank_car_outcome(scenario, run)
            if len(_loaded_tanks(scenario, tanks.observed_size)):
                tanks.as_observed = tank_car_outcome(scenario, run, tanks.observed_size)
            tanks.warnings = design_warnings(scenario, longest)
        except InputError as error:
            tanks.warnings = [f"Releases are not estimated: {error}."]
        return tanks

    @property
    def observed_size(self) -> int:
        """0 unless a count is known that the train can give."""
        count = self.accident.observed.get("cars_derailed", 0)
        return count if count <= self.accident.scenario.residual_length else 0

    @property
    def observed_releasing(self) -> int | None:
        return self.accident.observed.get("tank_cars_releasing")

    @property
    def derailed(self) -> int:
        return len(_loaded_tanks(self.accident.scenario, self.run.cars_derailed))

    @property
    def chances(self) -> list[float | None]:
        """For each derailed vehicle; None but for a loaded tank car."""
        if self.computed is None:
            return [None] * self.run.cars_derailed
        return [None if math.isnan(p) else p for p in self.computed.release_probability.tolist()]

    def likeliest(self) -> list[int]:
        """Places in the string of the cars likeliest to release, as many as are expected to."""
        if self.computed is None:
            return []
        order = np.argsort(-self.computed.release_probability, kind="stable")
        return order[: round(self.computed.expected_releasing)].tolist()

    def hit_hardest(self) -> tuple[list[int], Floats]:
        """Their car numbers and their speeds."""
        scenario = self.accident.scenario
        places = _loaded_tanks(scenario, self.run.cars_derailed)
        speed_mph = self.run.vehicles.speed_mph[places]
        hardest = speed_mph >= AS_HARD * speed_mph.max(initial=0)
        cars = scenario.consist.car_numbers[self.run.vehicles.position[places[hardest]] - 1]
        return cars.tolist(), speed_mph[hardest]

    def figures_for(self, size: int, outcome: TankCarOutcome | None) -> dict[str, Any]:
        derailed = len(_loaded_tanks(self.accident.scenario, size))
        figures = {
            "expected_releasing": outcome.expected_releasing if outcome else 0.0,
            "releasing_interval": nine_in_ten(outcome.releases_pmf) if outcome else (0, 0),
            "expected_gallons": outcome.expected_gallons if outcome else 0.0,
            "releases_pmf": outcome.releases_pmf if outcome else [1.0],
        }
        is_unknown = derailed and outcome is None
        return {"derailed": derailed} | (dict.fromkeys(figures) if is_unknown else figures)

    def data(self) -> dict[str, Any]:
        size = self.observed_size
        return self.figures_for(self.run.cars_derailed, self.computed) | {
            "cars_hit_hardest": self.hit_hardest()[0],
            "observed_string": self.figures_for(size, self.as_observed) if size else None,
        }


def release_assumptions() -> list[str]:
    from risk_chain.energy.one_derailment import SHARING
    from risk_chain.release_caveats import METHODS

    return [METHODS["energy"], SHARING.words()]


def design_warnings(scenario: Scenario, size: int) -> list[str]:
    """About the tank cars among the first `size` vehicles to derail."""
    from risk_chain.inputs.tables import published_tables
    from risk_chain.release_caveats import tank_warnings

    string = one_by_one(scenario.train)[scenario.point_of_derailment - 1 :][:size]
    return tank_warnings(list(dict.fromkeys(string)), published_tables())


def _loaded_tanks(scenario: Scenario, size: int) -> Ints:
    """Their places, from 0, among the first `size` vehicles to derail."""
    return np.flatnonzero(
        scenario.consist.is_loaded_tank[scenario.point_of_derailment - 1 :][:size]
    )


def nine_in_ten(pmf: Floats) -> tuple[int, int]:
    low, high = np.searchsorted(np.cumsum(pmf), [0.05, 0.95]).tolist()
    return low, high
