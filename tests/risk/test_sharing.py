"""How one ride-down's chance of release is shared among its cars, worked out apart."""

import numpy as np
from pytest import approx
from scipy import optimize, stats

from kinematics import Scenario, simulate
from risk_chain.energy.law import shipped_fit
from risk_chain.energy.one_derailment import tank_car_outcome
from risk_chain.energy.strings import reference_energy_ft_lb

CAR = {"weight_lb": 286_000}
TANK = CAR | {"kind": "tank", "design": "DOT-111"}


def test_a_cars_probit_gains_one_for_each_factor_of_e_in_its_squared_speed():
    scenario = Scenario(speed_mph=45, train=[TANK | {"count": 100}])
    run = simulate(scenario)
    probits = stats.norm.ppf(tank_car_outcome(scenario, run).release_probability[:25])
    speed_mph = run.vehicles.speed_mph[:25]
    assert speed_mph[-1] < 0.9 * speed_mph[0]
    assert probits - probits[0] == approx(2 * np.log(speed_mph / speed_mph[0]), abs=1e-6)


def test_only_the_tank_cars_of_a_string_steepen_its_stress():
    scenario = Scenario(speed_mph=50, train=[TANK | {"count": 3}, CAR | {"count": 97}])
    run, law = simulate(scenario), shipped_fit().law
    ln_energy = np.log(run.energy_ft_lb / reference_energy_ft_lb())
    stress = (law.energy_slope + law.tank_slope * np.log(3)) * ln_energy
    mean_chance = stats.norm.cdf(stats.norm.ppf(0.266) + stress)
    speed_mph = run.vehicles.speed_mph
    own = np.log(np.maximum((speed_mph / speed_mph.max()) ** 2, 0.01))
    common = optimize.brentq(lambda level: stats.norm.cdf(own + level).mean() - mean_chance, -9, 9)
    expected = stats.norm.cdf(own[:3] + common)
    assert ln_energy > 1
    assert tank_car_outcome(scenario, run).release_probability[:3] == approx(expected, rel=0.01)
