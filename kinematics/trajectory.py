"""The motion between the kernel's steps, for time histories and the energy budget."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from kinematics.core.motion import braking_forces, residual_weight, slowing
from kinematics.core.queue import build_queue
from kinematics.core.trains_table import TrainsTable
from kinematics.forces import curve_resistance, grade_force, kinetic_energy
from kinematics.inputs.retarders import Retarders
from kinematics.reprs import short_repr
from kinematics.units import FPS_PER_MPH, GRAVITY_FPS2, Floats, Ints

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(4)
# The inverse of the matrix of s³, s⁴ and s⁵ with their first two derivatives, at s = 1.
_HERMITE = np.array([[10, -4, 0.5], [-15, 7, -1], [6, -3, 0.5]])
SAMPLE_EVERY_S = 0.1
MOST_SAMPLES = 5000


@short_repr
@dataclass(frozen=True)
class History:
    """The run against time. A positive force slows the train.

    Resistance includes that of curves. Handling is dynamic braking, or power when negative.
    """

    time_s: Floats
    speed_mph: Floats
    distance_ft: Floats
    residual_weight_lb: Floats
    brake_force_lb: Floats
    blockage_force_lb: Floats
    resistance_force_lb: Floats
    grade_force_lb: Floats
    handling_force_lb: Floats


@short_repr
@dataclass(frozen=True)
class EnergyBudget:
    """Initial + gravity + handling = brakes + blockage + resistance + the energy past the POD.

    Handling is the work of the locomotives' power, and is negative for dynamic braking.
    """

    initial_ft_lb: float
    gravity_ft_lb: float
    brakes_ft_lb: float
    blockage_ft_lb: float
    resistance_ft_lb: float
    handling_ft_lb: float


class Trajectory:
    """One run through the kernel, with a smooth curve through each of its steps."""

    def __init__(self, table: TrainsTable, retarders: Retarders, inputs: Mapping[str, Any]) -> None:
        from kinematics.core.kernel import run_queue

        queue = build_queue(table, retarders, inputs, runs=1)
        (self.result,), _ = run_queue(table.rows, table.curve, queue)
        _, log = run_queue(table.rows, table.curve, queue, logged_steps=self.result["steps"] + 1)
        # A dropped step leaves the clock where it was.
        kept = np.append(np.diff(log.time_s) > 0, True)
        self.states: Any = log[kept].view(np.recarray)
        self._step_s = np.diff(self.states.time_s)
        self._travel_ft = np.diff(self.states.distance_ft)
        self._rows, self._grade_percent = table.rows[self.states.row], queue["grade_percent"][0]
        self._quintics = _quintics(self.states, self._step_s, self._travel_ft)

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
        brake, blockage, resistance = braking_forces(
            self.states, step, elapsed_s, travel_ft, speed_fps
        )
        weight_lb = residual_weight(self.states, step, travel_ft)
        left_ft = self.states.left_ft[step] - travel_ft
        grade_percent, curve_degrees = (
            self._rows[key][step] + self._rows[f"{key}_per_ft"][step] * left_ft
            for key in ("grade_percent", "curve_degrees")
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
            resistance_force_lb=resistance + curve_resistance(weight_lb, curve_degrees),
            grade_force_lb=np.asarray(grade_force(weight_lb, self._grade_percent + grade_percent)),
            handling_force_lb=weight_lb * self.states.handling_fps2[step] / GRAVITY_FPS2,
        )

    def on_reaching(self, distance_ft: Floats) -> tuple[Floats, Floats, Floats]:
        """The time, the speed in mph and the energy past the POD when the train has run so far."""
        step = np.searchsorted(self.states.distance_ft[:-1], distance_ft, side="right") - 1
        wanted_ft, step_s = distance_ft - self.states.distance_ft[step], self._step_s[step]
        # The chord, then Newton's method. Near the stop that only halves the error each time.
        elapsed_s = step_s * np.minimum(wanted_ft / np.maximum(self._travel_ft[step], 1e-300), 1)
        for _ in range(20):
            travel_ft, speed_fps = self._motion(step, elapsed_s)
            if np.abs(wanted_ft - travel_ft).max() < 1e-5:
                break
            late_s = (wanted_ft - travel_ft) / np.maximum(speed_fps, 1e-9)
            elapsed_s = np.clip(elapsed_s + late_s, 0, step_s)
        half_s = elapsed_s[:, None] / 2
        _, node_fps = self._motion(step[:, None], half_s * (1 + _NODES))
        passing_lb = self.states.weight_lb_per_ft[step, None] * node_fps * half_s * _WEIGHTS
        return (
            self.states.time_s[step] + elapsed_s,
            np.maximum(speed_fps, 0) / FPS_PER_MPH,
            self.states.energy_ft_lb[step] + np.sum(kinetic_energy(passing_lb, node_fps), axis=1),
        )

    def energy_budget(self) -> EnergyBudget:
        """Each force's work, by Gauss quadrature over every step."""
        half_s = self._step_s[:, None] / 2
        state = self.at(self.states.time_s[:-1, None] + half_s * (1 + _NODES))
        travel_ft = state.speed_mph * FPS_PER_MPH * half_s * _WEIGHTS
        weight_lb = residual_weight(self.states, 0, 0.0)
        return EnergyBudget(
            initial_ft_lb=float(kinetic_energy(weight_lb, self.states.speed_fps[0])),
            gravity_ft_lb=0.0 - float(np.sum(state.grade_force_lb * travel_ft)),
            brakes_ft_lb=float(np.sum(state.brake_force_lb * travel_ft)),
            blockage_ft_lb=float(np.sum(state.blockage_force_lb * travel_ft)),
            resistance_ft_lb=float(np.sum(state.resistance_force_lb * travel_ft)),
            handling_ft_lb=0.0 - float(np.sum(state.handling_force_lb * travel_ft)),
        )

    def _motion(self, step: Ints, elapsed_s: Floats) -> tuple[Floats, Floats]:
        """Feet run and feet a second, `elapsed_s` into each step."""
        share, (c1, c2, c3, c4, c5) = elapsed_s / self._step_s[step], self._quintics[:, step]
        return (
            elapsed_s * (c1 + share * (c2 + share * (c3 + share * (c4 + share * c5)))),
            c1 + share * (2 * c2 + share * (3 * c3 + share * (4 * c4 + share * 5 * c5))),
        )


def _quintics(states: Any, step_s: Floats, travel_ft: Floats) -> Floats:
    """For each step, the curve with its distance, and its speed and acceleration at both ends.

    The travel is `step_s × (c1 s + c2 s² + … + c5 s⁵)` at the share s of the step. The rows are c1
    to c5, in feet a second. The start fixes the first two, and the end the others.
    """
    from_fps, to_fps = states.speed_fps[:-1], states.speed_fps[1:]
    first_fps = -states.slowing_fps2[:-1] * step_s
    last_fps = -slowing(states, slice(-1), step_s, travel_ft, to_fps) * step_s
    # What a steady acceleration leaves of the distance, the final speed and the final acceleration.
    rest = [
        travel_ft / step_s - from_fps - first_fps / 2,
        to_fps - from_fps - first_fps,
        last_fps - first_fps,
    ]
    return np.vstack([from_fps, first_fps / 2, _HERMITE @ rest])
