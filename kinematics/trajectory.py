"""The motion between the kernel's steps, for time histories and the energy budget."""

from dataclasses import dataclass

import numpy as np

from kinematics.forces import deceleration, kinetic_energy, residual_train, retarding_forces
from kinematics.reprs import short_repr
from kinematics.units import FPS_PER_MPH, Floats, Ints

SAMPLE_EVERY_S = 0.1
MOST_SAMPLES = 5000


@short_repr
@dataclass(frozen=True)
class History:
    """The run against time. A positive force slows the train."""

    time_s: Floats
    speed_mph: Floats
    distance_ft: Floats
    residual_weight_lb: Floats
    brake_force_lb: Floats
    blockage_force_lb: Floats
    resistance_force_lb: Floats
    grade_force_lb: Floats


@short_repr
@dataclass(frozen=True)
class EnergyBudget:
    """Initial plus gravity equals brakes, blockage, resistance and the energy past the POD."""

    initial_ft_lb: float
    gravity_ft_lb: float
    brakes_ft_lb: float
    blockage_ft_lb: float
    resistance_ft_lb: float


class Trajectory:
    """One run through the kernel, with a cubic through each of its steps."""

    def __init__(self, vehicles: np.ndarray, curve: Floats, queue: np.ndarray) -> None:
        from kinematics.core.kernel import run_queue

        (self.result,), _ = run_queue(vehicles, curve, queue)
        _, log = run_queue(vehicles, curve, queue, logged_steps=self.result["steps"] + 1)
        # A dropped step leaves the clock where it was.
        kept = np.append(np.diff(log.time_s) > 0, True)
        self.states = log[kept].view(np.recarray)
        self._step_s = np.diff(self.states.time_s)
        self._travel_ft = np.diff(self.states.distance_ft)

    def history(self) -> History:
        """At every breakpoint, and at even times between them."""
        end_s = self.states.time_s[-1]
        even_s = np.arange(0, end_s, max(SAMPLE_EVERY_S, end_s / MOST_SAMPLES))
        return self.at(np.union1d(even_s, self.states.time_s))

    def at(self, time_s: Floats) -> History:
        """The state at any times; those outside the run take its first or last state."""
        within_s = np.clip(time_s, 0, self.states.time_s[-1])
        step = np.searchsorted(self.states.time_s[:-1], within_s, side="right") - 1
        elapsed_s = within_s - self.states.time_s[step]
        travel_ft, speed_fps = self._motion(step, elapsed_s)
        brake, blockage, resistance, grade, weight_lb = retarding_forces(
            self.states, step, elapsed_s, travel_ft, speed_fps
        )
        if not self.result["all_derailed"]:
            speed_fps = np.where(time_s >= self.states.time_s[-1], 0.0, speed_fps)
        return History(
            time_s=time_s,
            speed_mph=np.maximum(speed_fps, 0) / FPS_PER_MPH,
            distance_ft=self.states.distance_ft[step] + travel_ft,
            residual_weight_lb=weight_lb,
            brake_force_lb=brake,
            blockage_force_lb=blockage,
            resistance_force_lb=resistance,
            grade_force_lb=grade,
        )

    def energy_budget(self) -> EnergyBudget:
        """Each force's work, by Gauss quadrature over every step."""
        nodes, weights = np.polynomial.legendre.leggauss(4)
        half_s = self._step_s[:, None] / 2
        state = self.at(self.states.time_s[:-1, None] + half_s * (1 + nodes))
        travel_ft = state.speed_mph * FPS_PER_MPH * half_s * weights
        weight_lb = residual_train(self.states, 0, 0.0)[0]
        return EnergyBudget(
            initial_ft_lb=float(kinetic_energy(weight_lb, self.states.speed_fps[0])),
            gravity_ft_lb=0.0 - float(np.sum(state.grade_force_lb * travel_ft)),
            brakes_ft_lb=float(np.sum(state.brake_force_lb * travel_ft)),
            blockage_ft_lb=float(np.sum(state.blockage_force_lb * travel_ft)),
            resistance_ft_lb=float(np.sum(state.resistance_force_lb * travel_ft)),
        )

    def _motion(self, step: Ints, elapsed_s: Floats) -> tuple[Floats, Floats]:
        step_s, travel_ft = self._step_s[step], self._travel_ft[step]
        from_fps, to_fps = self.states.speed_fps[step], self.states.speed_fps[step + 1]
        from_fps2 = -deceleration(self.states, step, 0.0, 0.0, from_fps)
        to_fps2 = -deceleration(self.states, step, step_s, travel_ft, to_fps)
        share = elapsed_s / step_s
        return (
            _hermite(share, travel_ft, from_fps * step_s, to_fps * step_s),
            from_fps + _hermite(share, to_fps - from_fps, from_fps2 * step_s, to_fps2 * step_s),
        )


def _hermite(share: Floats, rise: Floats, first_slope: Floats, last_slope: Floats) -> Floats:
    """The cubic from 0 to `rise` with the given end slopes, as `share` goes from 0 to 1."""
    rest = 1 - share
    return share * (
        share * (3 - 2 * share) * rise + rest * (rest * first_slope - share * last_slope)
    )
