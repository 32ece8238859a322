"""The compiled loop behind every ride-down. Importing this module loads numba."""

import hashlib
import inspect
from collections.abc import Callable, Sequence

import numba
import numpy as np
from numba.extending import register_jitable

from kinematics import forces, units
from kinematics.core import breakpoints, compiling, layout, motion, stepping
from kinematics.core.breakpoints import (
    at_corner,
    at_end_of_stretch,
    bring_to_pod,
    finish_run,
    has_ended,
    park,
    start_run,
    turn_corner,
)
from kinematics.core.compiling import OPTIONS, compiled
from kinematics.core.layout import (
    LANE_GROUP,
    LANE_STATES,
    LANES,
    RESULT,
    RUN,
    STATE,
    STRETCH,
    Lanes,
    Result,
    Run,
    Stretch,
)
from kinematics.core.stepping import advance, aim
from kinematics.units import Floats, Ints


@register_jitable(forceinline=True)
def record(lane: Ints, log: Ints, logged: int) -> int:
    """Copy a lane's state to the log while the log has room."""
    if logged == len(log):
        return logged
    for field in range(len(lane)):
        log[logged, field] = lane[field]
    return logged + 1


def _define_kernel(sources_digest: str) -> Callable[..., str]:
    def ride_down_lanes(
        rows: Sequence[Stretch],
        curve: Floats,
        queue: Sequence[Run],
        results: Sequence[Result],
        storage: Sequence[Lanes],
        first_lane: Ints,
        log: Ints,
        lanes: int,
    ) -> str:
        """Run the queue, `lanes` at a time; a lane takes the next run as soon as it is free."""
        runs = storage[0]
        due = np.arange(lanes).astype(np.uint32)  # unsigned, so no index is tested for wrap-round
        free, started, finished, logged = lanes, 0, 0, 0
        while len(queue):
            for i in due[:free]:
                if started < len(queue):
                    run = queue[started]
                    start_run(runs, i, started, run, rows[run.first_row])
                    started += 1
                else:
                    park(runs, i)
            # Listing the lanes that are due, then serving them, spares a hard-to-predict branch
            # for each lane at each step.
            count = 0
            for i in range(lanes):
                due[count] = i
                count += at_end_of_stretch(runs, i)
            for i in due[:count]:
                runs.row[i] += 1
                runs.left_ft[i] += rows[runs.row[i]].length_ft
                bring_to_pod(runs, i, queue[runs.run[i]], rows[runs.row[i]])
            count = 0
            for i in range(lanes):
                due[count] = i
                count += at_corner(runs, i)
            for i in due[:count]:
                turn_corner(runs, i, queue[runs.run[i]], curve)
            # Two short loops overlap better than one long one. `lanes` is an argument because
            # a constant count would be unrolled instead of vectorised.
            for i in range(lanes):
                aim(runs, i)
            logged = record(first_lane, log, logged)
            for i in range(lanes):
                advance(runs, i)
            free = 0
            for i in range(lanes):
                due[free] = i
                free += has_ended(runs, i)
            for i in due[:free]:
                run = queue[runs.run[i]]
                finish_run(runs, i, run, rows[run.first_row], results[runs.run[i]])
            finished += free
            if finished == len(queue):
                record(first_lane, log, logged)
                break
        # numba keys its cache on this file and on closure values, so naming the digest here
        # makes an edit to any of the other compiled modules recompile too.
        return sources_digest

    return ride_down_lanes


def _compile() -> Callable[..., str]:
    modules = (forces, motion, stepping, breakpoints)
    for module in modules:
        for _, helper in inspect.getmembers(module, inspect.isfunction):
            if helper.__module__ == module.__name__:
                register_jitable(forceinline=True, **OPTIONS)(helper)
    sources = "".join(inspect.getsource(module) for module in (*modules, compiling, layout, units))
    function = _define_kernel(hashlib.sha256(sources.encode()).hexdigest())
    signature = (
        numba.from_dtype(STRETCH)[::1],
        numba.float64[:, ::1],
        numba.from_dtype(RUN)[::1],
        numba.from_dtype(RESULT)[::1],
        numba.from_dtype(LANE_STATES)[::1],
        numba.int64[:],
        numba.int64[:, ::1],
        numba.int64,
    )
    return compiled(function, signature)


_kernel = _compile()


def _aligned_lanes() -> np.ndarray:
    """Lane states that start on a cache line, so that no vector straddles two."""
    raw = np.zeros(LANE_STATES.itemsize + 64, np.uint8)
    skip = -raw.ctypes.data % 64
    return raw[skip : skip + LANE_STATES.itemsize].view(LANE_STATES)


def run_queue(
    rows: np.ndarray, curve: np.ndarray, queue: np.ndarray, logged_steps: int = 0
) -> tuple[np.ndarray, np.recarray]:
    """A RESULT for each RUN, and the STATE of the first run before each step and after the last."""
    results = np.empty(len(queue), RESULT)
    storage = _aligned_lanes()
    lanes = min(LANES, -(-len(queue) // LANE_GROUP) * LANE_GROUP)
    log = np.zeros((logged_steps, STATE.itemsize // 8), np.int64)
    _kernel(rows, curve, queue, results, storage, storage.view(np.int64)[::LANES], log, lanes)
    return results, log.view(STATE)[:, 0].view(np.recarray)
