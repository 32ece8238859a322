"""The model's equation solved with scipy, sharing no code with the product."""

import numpy as np
from scipy.integrate import cumulative_trapezoid, solve_ivp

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


def block_train(rng, blocks):
    """Blocks of like cars, listed one by one."""
    sorts = random_case(rng, blocks)["train"]
    return [vehicle for vehicle in sorts for _ in range(rng.integers(1, 40))]


def rolling_track(rng):
    """Six miles of hills and curves, surveyed at uneven steps, with the derailment half-way."""
    distance = np.cumsum(rng.uniform(30, 600, 100))
    grade = sum(
        rng.uniform(0, 1.2) * np.sin(distance / rng.uniform(200, 3000) + rng.uniform(0, 7))
        for _ in range(3)
    )
    elevation = 800 + np.cumsum(np.diff(distance, prepend=0) * grade / 100)
    curve = rng.uniform(0, 8, 100) * (rng.random(100) < 0.3)
    return track_of(distance, elevation, distance[55] + rng.uniform(0, 100), curve)


def track_of(distance, elevation, at_ft, curve=0.0):
    rows = np.column_stack(np.broadcast_arrays(distance, elevation, curve)).tolist()
    keys = ("distance_ft", "elevation_ft", "curve_degrees")
    profile = [dict(zip(keys, row, strict=True)) for row in rows]
    return {"profile": profile, "derailment_at_ft": float(at_ft)}


def random_handling(rng):
    service_brake = float(rng.choice([0, rng.uniform(0, 0.7)]))
    return {"acceleration_mph_per_s": rng.uniform(-0.4, 0.2), "service_brake": service_brake}


class Equation:
    """The right-hand side for one scenario mapping whose vehicles are listed one by one.

    With `head_end` it is for the vehicles ahead of the POD, which stay whole and meet no blockage.
    """

    def __init__(self, case, head_end=False):
        first = case["point_of_derailment"] - 1
        rest = case["train"][:first] if head_end else case["train"][first:]
        weight = np.array([vehicle["weight_lb"] for vehicle in rest])
        length = np.array([vehicle["length_ft"] for vehicle in rest])
        locomotive = np.array([vehicle["kind"] == "locomotive" for vehicle in rest])
        usual = zip(rest, np.where(locomotive, 0.18 * weight, 7800), strict=True)
        brake = np.array([vehicle.get("brake_force_lb", force) for vehicle, force in usual])
        holds = head_end and case.get("handling", {}).get("dynamic_brake_holds", False)
        self.head_end, self.held = head_end, brake[locomotive & holds].sum()
        self.edges = np.concatenate([[0], np.cumsum(length)])
        self.density = weight / length
        self.weight, self.brake, self.axles, self.count = (
            np.append(np.cumsum(amount[::-1])[::-1], 0)
            for amount in (
                weight,
                np.where(locomotive & holds, 0, brake),
                np.where(locomotive, 6.0, 4.0),
                np.ones(len(rest)),
            )
        )
        self.grade = case.get("grade_percent", 0) / 100
        self.blockage = case["blockage"]
        self.delay = 0 if head_end else case["brakes"]["delay_s"]
        if "curve" in case["brakes"]:
            times, self.pressures = np.array(case["brakes"]["curve"]).T
        else:
            times = max(0, 2 + (self.edges[-1] - 2852) / 1150) + np.array([0, 10])
            self.pressures = np.array([0, 1]) * (case["brakes"]["system"] != "none")
        self.pressure_times = self.delay + times

        self.track = case.get("track")
        if self.track:
            self.places, heights, curves = np.array(
                [list(point.values()) for point in self.track["profile"]]
            ).T
            # A degree of curve, at 0.8 lb a ton, is as hard to pull as a grade of 0.04%.
            self.heights = heights + np.append(
                0, np.cumsum(4e-4 * curves[:-1] * np.diff(self.places))
            )
        handling = case.get("handling", {})
        self.service, self.power = handling.get("service_brake", 0), 0.0
        if "acceleration_mph_per_s" in handling:
            coasting = self.acceleration(0, 0, case["speed_mph"] * FPS, blocked=False)
            self.power = handling["acceleration_mph_per_s"] * FPS - coasting

    def track_force(self, x):
        """Each vehicle's weight a foot, times the climb from its rear to its front."""
        past = x + self.edges[-1] - self.edges if self.head_end else np.minimum(x - self.edges, 0)
        heights = np.interp(self.track["derailment_at_ft"] + past, self.places, self.heights)
        return self.density @ (heights[:-1] - heights[1:])

    def acceleration(self, t, x, v, blocked=True):
        gone = 0 if self.head_end else x
        weight = max(np.interp(gone, self.edges, self.weight), 1e-6)
        mph = v / FPS
        since, ramp = t - self.blockage["delay_s"], self.blockage["ramp_s"]
        built = min(max(since / ramp, 0), 1) if ramp else since > 0
        pressure = np.interp(t, self.pressure_times, self.pressures, left=0)
        force = (
            (self.service + (1 - self.service) * pressure) * np.interp(gone, self.edges, self.brake)
            + (built * self.blockage["force_lb"] if blocked and not self.head_end else 0)
            + self.held
            + (1.3 + 0.045 * mph) * weight / 2000
            + 29 * np.interp(gone, self.edges, self.axles)
            + 0.045 * mph**2 * np.interp(gone, self.edges, self.count)
            + (self.track_force(x) if self.track else 0)
        )
        return -G * (force / weight + self.grade) + (self.power if t < self.delay else 0)


def head_end_stop(case):
    """Seconds and feet."""
    equation = Equation(case, head_end=True)

    def stopped(t, state):
        return state[1]

    stopped.terminal = True
    solution = solve_ivp(
        lambda t, state: (state[1], equation.acceleration(t, *state)),
        (0, 1e4),
        (0, case["speed_mph"] * FPS),
        rtol=1e-9,
        max_step=0.25,
        events=stopped,
    )
    return solution.t[-1], solution.y[0, -1]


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


def vehicles_at_pod(case):
    """For each vehicle that derails: its time and mph on reaching the POD, and its energy."""
    equation = Equation(case)
    time = np.linspace(0, solve(case, with_energy=True)[1], 100_001)
    speed = speeds_mph(case, time) * FPS
    distance = cumulative_trapezoid(speed, time, initial=0)
    fronts = equation.edges[equation.edges < distance[-1]]
    head = np.interp(
        [*fronts, distance[-1]], distance, cumulative_trapezoid(speed**3, time, initial=0)
    )
    energy = np.diff(head) * equation.density[: len(fronts)] / (2 * G)
    return np.interp(fronts, distance, time), np.interp(fronts, distance, speed) / FPS, energy


def speeds_mph(case, times, head_end=False):
    """A synthetic recorder trace: the speed at rising times, and 0 once stopped."""
    equation = Equation(case, head_end)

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


def parted_train_case(speed_mph=41.0, cars_ahead=30, car_force_lb=None, holds=False):
    """Two locomotives and 120 loads. With `car_force_lb`, the cars' brakes are not the usual."""
    car = {"kind": "car", "weight_lb": 263e3, "length_ft": 59.0}
    if car_force_lb:
        car["brake_force_lb"] = car_force_lb
    return unit_train_case(8.0, 450e3, speed_mph) | {
        "point_of_derailment": cars_ahead + 3,
        "train": [{"kind": "locomotive", "weight_lb": 415e3, "length_ft": 73.0}] * 2 + [car] * 120,
        "handling": {"dynamic_brake_holds": True} if holds else {},
    }
