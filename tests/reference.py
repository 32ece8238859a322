"""The model's equation solved with scipy, sharing no code with the product."""

import numpy as np
from scipy.integrate import solve_ivp

G = 32.17404856
FPS = 22 / 15


def random_case(rng, vehicles=None):
    """A scenario mapping for a mixed train, with every input stated."""
    vehicles = vehicles or int(rng.choice([rng.integers(1, 12), rng.integers(12, 160)]))
    train = []
    for _ in range(vehicles):
        locomotive = rng.random() < 0.06
        weight = rng.uniform(380e3, 430e3) if locomotive else rng.choice([60e3, 200e3, 286e3])
        train.append(
            {
                "kind": "locomotive" if locomotive else "car",
                "weight_lb": float(weight),
                "length_ft": rng.uniform(35, 95),
            }
        )
    return {
        "speed_mph": rng.uniform(5, 80),
        "grade_percent": rng.uniform(-2, 2),
        "point_of_derailment": int(rng.integers(1, vehicles + 1)),
        "train": train,
        "brakes": {
            "system": "none" if rng.random() < 0.15 else "conventional",
            "delay_s": rng.uniform(-3, 18),
        },
        "blockage": {
            "force_lb": 0.0 if rng.random() < 0.1 else rng.uniform(50e3, 700e3),
            "delay_s": rng.uniform(-3, 18),
            "ramp_s": float(rng.choice([0, 0.003, 1, 4, 8])),
        },
    }


class Equation:
    """The right-hand side for one scenario mapping whose vehicles are listed one by one."""

    def __init__(self, case):
        rest = case["train"][case["point_of_derailment"] - 1 :]
        weight = np.array([vehicle["weight_lb"] for vehicle in rest])
        length = np.array([vehicle["length_ft"] for vehicle in rest])
        locomotive = np.array([vehicle["kind"] == "locomotive" for vehicle in rest])
        self.edges = np.concatenate([[0], np.cumsum(length)])
        self.density = weight / length
        self.weight, self.brake, self.axles, self.count = (
            np.append(np.cumsum(each[::-1])[::-1], 0)
            for each in (
                weight,
                np.where(locomotive, 0.18 * weight, 7800) * (case["brakes"]["system"] != "none"),
                np.where(locomotive, 6.0, 4.0),
                np.ones(len(rest)),
            )
        )
        self.grade = case["grade_percent"] / 100
        self.blockage = case["blockage"]
        delay = case["brakes"]["delay_s"]
        if "curve" in case["brakes"]:
            times, self.pressures = np.array(case["brakes"]["curve"]).T
        else:
            times = max(0, 2 + (self.edges[-1] - 2852) / 1150) + np.array([0, 10])
            self.pressures = np.array([0, 1])
        self.pressure_times = delay + times

    def acceleration(self, t, x, v):
        weight = max(np.interp(x, self.edges, self.weight), 1e-6)
        mph = v / FPS
        since, ramp = t - self.blockage["delay_s"], self.blockage["ramp_s"]
        built = min(max(since / ramp, 0), 1) if ramp else since > 0
        force = (
            np.interp(t, self.pressure_times, self.pressures, left=0)
            * np.interp(x, self.edges, self.brake)
            + built * self.blockage["force_lb"]
            + (1.3 + 0.045 * mph) * weight / 2000
            + 29 * np.interp(x, self.edges, self.axles)
            + 0.045 * mph**2 * np.interp(x, self.edges, self.count)
        )
        return -G * (force / weight + self.grade)


def solve(case, rtol=1e-10, max_step=0.25, with_energy=False):
    """Cars past the POD; `with_energy`, also the stopping time and the energy."""
    equation = Equation(case)

    def stopped(t, state):
        return state[1]

    def all_past(t, state):
        return state[0] - (equation.edges[-1] - 1e-3)

    stopped.terminal = all_past.terminal = True
    solution = solve_ivp(
        lambda t, state: (state[1], equation.acceleration(t, *state)),
        (0, 1e5),
        (0, case["speed_mph"] * FPS),
        rtol=rtol,
        atol=rtol,
        max_step=max_step,
        events=(stopped, all_past),
        dense_output=with_energy,
    )
    assert solution.status == 1, solution.message
    cars = np.interp(solution.y[0, -1], equation.edges, np.arange(len(equation.edges)))
    if not with_energy:
        return cars
    distance, speed = solution.sol(np.linspace(0, solution.t[-1], 200_001))
    weight_past = -np.diff(np.interp(distance, equation.edges, equation.weight))
    return cars, solution.t[-1], weight_past @ (speed[1:] ** 2 + speed[:-1] ** 2) / (4 * G)


def speeds_mph(case, times):
    """A synthetic recorder trace: the speed at rising times, and 0 once stopped."""
    equation = Equation(case)

    def stopped(t, state):
        return state[1]

    stopped.terminal = True
    solution = solve_ivp(
        lambda t, state: (state[1], equation.acceleration(t, *state)),
        (0, times[-1]),
        (0, case["speed_mph"] * FPS),
        t_eval=times,
        rtol=1e-9,
        max_step=0.1,
        events=stopped,
    )
    return np.pad(solution.y[1] / FPS, (0, len(times) - len(solution.t)))


def unit_train_case(delay_s=6.0, force_lb=500e3, speed_mph=39.0):
    return {
        "speed_mph": speed_mph,
        "grade_percent": 0.0,
        "point_of_derailment": 1,
        "train": [{"kind": "tank", "weight_lb": 263e3, "length_ft": 59.3}] * 90
        + [{"kind": "locomotive", "weight_lb": 415e3, "length_ft": 59.3}],
        "brakes": {"system": "conventional", "delay_s": delay_s},
        "blockage": {"force_lb": force_lb, "delay_s": delay_s, "ramp_s": 4.0},
    }
