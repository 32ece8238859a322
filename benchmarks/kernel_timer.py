"""Time `simulate_many` in whichever checkout is on the path, using only its released API.

Jobs come pickled on standard input, and (seconds, first results) go pickled to standard output.
"""

import pickle
import sys
import time
from pathlib import Path

import kinematics

REPEATS = 3

if __name__ == "__main__":
    if not Path(kinematics.__file__).resolve().is_relative_to(Path.cwd().resolve()):
        sys.exit(f"{Path.cwd()} holds no checkout of kinematics")
    timings = []
    for mapping, varied, threads, kept in pickle.load(sys.stdin.buffer):
        scenario = kinematics.Scenario.model_validate(mapping)
        kinematics.simulate_many(scenario)
        seconds = []
        for _ in range(REPEATS):
            start = time.perf_counter()
            runs = kinematics.simulate_many(scenario, threads=threads, **varied)
            seconds.append(time.perf_counter() - start)
        timings.append((min(seconds), runs.cars_past_pod[:kept].copy()))
    pickle.dump(timings, sys.stdout.buffer)
