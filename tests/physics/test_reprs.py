import numpy as np

from kinematics import Scenario, simulate, simulate_head_end, simulate_many, studies
from kinematics.calibration import fit_delay
from tests.reference import random_case


def test_results_and_long_inputs_show_themselves_briefly():
    profile = [{"distance_ft": 100 * index, "elevation_ft": index % 2} for index in range(900)]
    case = random_case(np.random.default_rng(3), 150) | {"point_of_derailment": 20}
    scenario = Scenario(**case).replace({"track": {"profile": profile, "derailment_at_ft": 2e4}})
    run = simulate(scenario)
    results = [
        scenario,
        scenario.consist,
        run,
        run.history,
        run.vehicles,
        simulate_head_end(scenario),
        simulate_many(scenario, speed_mph=np.arange(1, 80)),
        studies.uncertainty(scenario, samples=900),
        fit_delay(scenario, 30),
    ]
    assert max(len(repr(result)) for result in results) < 450
    assert f"cars_derailed={run.cars_derailed}," in repr(run)
    assert "train=<150 entries>" in str(scenario)
