"""What to know of the inputs that a study gives to a scenario."""

from collections.abc import Collection, Mapping, Sequence

from kinematics.batch import simulate_many
from kinematics.inputs.scenario import Scenario
from kinematics.inputs.train_sheet import DESIGN_KEYS
from kinematics.inputs.validity import range_notices, scenario_notices
from kinematics.inputs.variables import Delays, file_key, require_variable
from kinematics.notices import Notice
from kinematics.studies.distributions import Distribution
from kinematics.studies.sweep import Levels, corners, scenario_at
from kinematics.units import SECONDS

_RELEASE_KEYS = (*DESIGN_KEYS, "capacity_gallons", "capacity_litres")


def lacks_brakes(scenario: Scenario) -> bool:
    """True if the cars have none, or theirs were given a delay that outlasts the derailment."""
    brakes = scenario.brakes
    cars = [group for group in scenario.train if group.kind != "locomotive"]
    are_cut_out = bool(cars) and all(group.brake_force_lb == 0 for group in cars)
    if brakes.system == "none" or brakes.car_force_lb == 0 or are_cut_out:
        return True
    delays = Delays.of(scenario)
    if delays.brake_s <= delays.blockage_s:
        return False
    return delays.brake_s >= float(simulate_many(scenario).stop_time_s)


def key_notices(scenario: Scenario, keys: Collection[str]) -> list[Notice]:
    """Where a varied key means more for this scenario than it says."""
    notices = []
    if scenario.track and "grade_percent" in keys:
        notices.append(
            Notice.warning(
                "grade_replaces_profile",
                "Each grade tried takes the place of the whole track profile and its curves.",
            )
        )
    if any(file_key(key).startswith("brakes.") for key in keys) and lacks_brakes(scenario):
        # Among the usual factors, this only says why the brakes' own have no effect.
        notice = Notice.warning if "brakes.system" in keys else Notice.note
        notices.append(
            notice(
                "no_brakes",
                "As given, no brakes apply. A level that makes them apply is credited with all "
                "that any brakes would do, and any other change to them does nothing.",
            )
        )
    if "delay_s" in keys and (delays := Delays.of(scenario)).are_apart:
        studied, other = "brake", "blockage"
        if delays.studied_s != delays.brake_s:
            studied, other = other, studied
        is_first = delays.studied_s < max(delays.brake_s, delays.blockage_s)
        notices.append(
            Notice.note(
                "delays_kept_apart",
                "The delay is the {studied} delay, and the {other} delay stays {gap} {side}.",
                studied=studied,
                other=other,
                gap=SECONDS(abs(delays.brake_s - delays.blockage_s)),
                side="later" if is_first else "earlier",
            )
        )
    return notices


def level_notices(scenario: Scenario, grids: Sequence[Levels]) -> list[Notice]:
    """What the levels add to the scenario's own notices. A bad level is refused."""
    own, notices = scenario_notices(scenario), []
    if any(key.endswith(_RELEASE_KEYS) for grid in grids for key in grid):
        notices.append(
            Notice.warning(
                "releases_not_studied",
                "This study counts the vehicles that derail, which a tank car's design and "
                "capacity do not change. For releases, use compare, or study a shipment.",
            )
        )
    for grid in grids:
        for point in corners(grid):
            found = scenario_notices(scenario_at(scenario, point))
            notices += [notice for notice in found if notice not in own]
    # A study's delay moves both of a scenario's own, so it is never unused.
    return [notice for notice in notices if notice.kind != "delay_unused"]


def distribution_notices(distributions: Mapping[str, Distribution]) -> list[Notice]:
    """Where more than one draw in twenty lies beyond an end of the validated range."""
    notices = []
    for key, distribution in distributions.items():
        name, factor = require_variable(key)
        if name in ("speed_mph", "grade_percent"):
            notices += range_notices(name, factor * distribution.frozen().ppf([0.05, 0.95]))
    return notices
