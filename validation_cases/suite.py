"""Every check, in the order of the sources."""

from validation_cases import mainline, ride_down, yards
from validation_cases.accidents import CASE_NAMES, load_case
from validation_cases.checker import Check, check_file


def run_checks() -> list[Check]:
    return [
        *(
            check
            for case in map(load_case, CASE_NAMES)
            if case.tolerance
            for check in ride_down.case_checks(case)
        ),
        *check_file("ride-down", ride_down.computed()),
        *check_file("mainline", mainline.computed()),
        *check_file("yards", yards.computed()),
    ]
