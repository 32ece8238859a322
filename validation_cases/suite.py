"""All the evidence: the accidents row by row, and every check."""

from dataclasses import dataclass

from kinematics import RideDown, simulate
from validation_cases import ride_down, worked_examples
from validation_cases.accidents import CASE_NAMES, Case, load_case
from validation_cases.checker import Check, check_file
from validation_cases.investigated import (
    Coverage,
    Investigated,
    against_tg,
    coverage,
    investigated,
    range_checks,
)
from validation_cases.reported import ReplayErrors, ordinary_errors
from validation_cases.spills import Spill, spill_checks, spills


@dataclass(frozen=True)
class Evidence:
    """`replays` are the accidents that the report's own model was run on."""

    investigated: list[Investigated]
    ranges: list[Coverage]
    ordinary: ReplayErrors
    spills: list[Spill]
    replays: list[tuple[Case, RideDown]]
    checks: list[Check]


def gather() -> Evidence:
    cases = [load_case(name) for name in CASE_NAMES]
    replays = [(case, simulate(case.scenario)) for case in cases if case.report]
    stops = [case for case in cases if "stop_time_s" in case.observed]
    accidents, spilled = investigated(), spills()
    ranges = coverage(accidents)
    checks = [
        *(check for case, run in replays for check in ride_down.replay_checks(case, run)),
        *(check for case in stops for check in ride_down.stop_checks(case)),
        *check_file("ride-down", ride_down.computed()),
        *check_file("mainline", worked_examples.mainline_values()),
        *check_file("yards", worked_examples.yard_values()),
        against_tg(accidents),
        *range_checks(ranges),
        *(check for spill in spilled for check in spill_checks(spill)),
    ]
    return Evidence(accidents, ranges, ordinary_errors(), spilled, replays, checks)
