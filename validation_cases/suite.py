"""All the evidence: the accidents row by row, and every check."""

from dataclasses import dataclass

from kinematics import RideDown, simulate
from validation_cases import ride_down, worked_examples
from validation_cases.accidents import CASE_NAMES, Case, load_case
from validation_cases.checker import Check, check_file
from validation_cases.investigated import Investigated, against_tg, investigated
from validation_cases.spills import Spill, spill_checks, spills


@dataclass(frozen=True)
class Evidence:
    """`replays` are the accidents that the report's own model was run on."""

    investigated: list[Investigated]
    spills: list[Spill]
    replays: list[tuple[Case, RideDown]]
    checks: list[Check]


def gather() -> Evidence:
    cases = [load_case(name) for name in CASE_NAMES]
    replays = [(case, simulate(case.scenario)) for case in cases if case.report]
    accidents, spilled = investigated(), spills()
    checks = [
        *(check for case, run in replays for check in ride_down.replay_checks(case, run)),
        *(ride_down.stop_check(case) for case in cases if case.section == "head-end"),
        *check_file("ride-down", ride_down.computed()),
        *check_file("mainline", worked_examples.mainline_values()),
        *check_file("yards", worked_examples.yard_values()),
        against_tg(accidents),
        *(check for spill in spilled for check in spill_checks(spill)),
    ]
    return Evidence(accidents, spilled, replays, checks)
