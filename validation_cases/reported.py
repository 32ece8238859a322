"""An accident report to FRA (Form 6180.54), which gives only counts, as a scenario to replay."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from pydantic import ValidationError

from kinematics import Scenario, simulate_many
from kinematics.inputs import published
from kinematics.inputs.train_sheet import TrainSheet, spread_evenly
from kinematics.notices import Notice
from kinematics.units import TONS
from kinematics.words import consecutive, counted
from risk_chain.energy.scoring import fleet_probability
from severity_models.pile_up import cars_derailed_interval
from severity_models.records import Report

# Assumed, where a report gives no tonnage: a load and an empty of ordinary weight.
LOAD_TONS, EMPTY_TONS = 131.5, 32.5


@dataclass(frozen=True)
class Rebuilt:
    """`keys` are a scenario's. `notices` say what is wrong with the report."""

    keys: dict[str, Any]
    assumptions: list[Notice]
    notices: list[Notice]


class String(NamedTuple):
    """The vehicles that derailed."""

    locomotives: int
    loads: int
    empties: int

    @classmethod
    def recorded(cls, report: Report) -> "String":
        locomotives, loads = sum(report.locomotives_derailed), report.loaded_derailed
        return cls(locomotives, loads, report.derailed - locomotives - loads)

    @property
    def in_words(self) -> Notice:
        nouns = ("locomotive", "locomotives"), ("load", "loads"), ("empty", "empties")
        parts = [counted(count, *noun) for count, noun in zip(self, nouns, strict=True) if count]
        return Notice.note("string", "{parts}", parts=parts, **self._asdict())


def rebuild(report: Report) -> Rebuilt:
    """The train is ordered so that the vehicles counted as derailed stand together."""
    notices = []
    if not _has_possible_tons(report):
        tons = LOAD_TONS * report.loaded_cars + EMPTY_TONS * report.other_cars
        notices.append(_tons_assumed(report, tons))
        report = report._replace(trailing_tons=tons)
    if (first := _first_derailed(report)) != report.point_of_derailment:
        notices.append(
            Notice.warning(
                "position_moved",
                "The record has {string} derailed, which its first position, {given}, does not "
                "allow. The derailment is taken to start at position {taken}.",
                string=String.recorded(report).in_words,
                given=report.point_of_derailment,
                taken=first,
            )
        )
        report = report._replace(point_of_derailment=first)
    observed = {}
    if not report.derailed:
        notices.append(
            Notice.warning(
                "none_derailed",
                "The record lists no vehicle as derailed, so there is no count to compare.",
            )
        )
    elif report.derailed > report.residual_length:
        notices.append(
            Notice.warning(
                "too_many_derailed",
                "The record has {derailed} vehicles derailed, but only {behind} stood from the "
                "first one back. The train may have been shoving, or vehicles ahead derailed too.",
                derailed=report.derailed,
                behind=report.residual_length,
            )
        )
    else:
        observed["cars_derailed"] = report.derailed
    if report.hazmat_cars or report.hazmat_releasing:
        observed["tank_cars_releasing"] = report.hazmat_releasing
    sheet, assumptions = _train_sheet(report)
    keys = {
        "speed_mph": report.speed_mph,
        "point_of_derailment": first,
        "train_sheet": sheet,
        "observed": observed,
    }
    return Rebuilt(keys, assumptions, notices)


def string_conflict(report: Report, scenario: Scenario) -> Notice | None:
    """A warning if as many vehicles as the report counts are not of the kinds that it says."""
    string = scenario.consist[scenario.point_of_derailment - 1 :][: report.derailed]
    locomotives = int(string.is_locomotive.sum())
    loads = int((string.loaded & ~string.is_locomotive).sum())
    built, recorded = (
        String(locomotives, loads, len(string) - locomotives - loads),
        String.recorded(report),
    )
    if built == recorded:
        return None
    return Notice.warning(
        "string_conflicts",
        "The record has {recorded} derailed, but the string from position {position} has "
        "{built}. The vehicles may have derailed in more than one group, or the record may be "
        "wrong.",
        recorded=recorded.in_words,
        position=scenario.point_of_derailment,
        built=built.in_words,
    )


def _has_possible_tons(report: Report) -> bool:
    try:
        TrainSheet(
            loads=report.loaded_cars, empties=report.other_cars, trailing_tons=report.trailing_tons
        )
    except ValidationError:
        return False
    return True


def _tons_assumed(report: Report, tons: float) -> Notice:
    return Notice.warning(
        "tons_assumed",
        "The record gives {given} for {loads:#load} and {empties:#empty/empties}, which cannot be "
        "right. {assumed} are assumed: {load} for a load and {empty} for an empty.",
        given=TONS(report.trailing_tons),
        loads=report.loaded_cars,
        empties=report.other_cars,
        assumed=TONS(tons),
        load=TONS(LOAD_TONS),
        empty=TONS(EMPTY_TONS),
    )


def _first_derailed(report: Report) -> int:
    """The report's position, unless a string near it agrees better on the locomotives.

    A position that is far from the locomotives which derailed is kept: they were a second group.
    """
    given, derailed = report.point_of_derailment, report.derailed
    head, _, rear = report.locomotives_derailed
    first_car = report.head_locomotives + 1
    last_car = report.vehicles - report.rear_locomotives
    if not derailed:
        return given
    if head:
        first = first_car - head if derailed > head else min(given, first_car - head)
        is_near = given < first + derailed or given <= first_car
    elif rear:
        first = last_car + rear - derailed + 1
        first = first if derailed > rear else max(given, first)
        is_near = given >= min(first - report.head_locomotives, last_car)
    elif given < first_car:
        # Some railroads count positions from the first car.
        first, is_near = min(given + report.head_locomotives, last_car - derailed + 1), True
        first = max(first, first_car)
    else:
        first = min(given, last_car - derailed + 1)
        is_near = derailed <= report.residual_length and first >= first_car
    return first if is_near and 1 <= first <= report.vehicles - derailed + 1 else given


def _cars_ahead_of_mid_train_power(report: Report) -> list[int]:
    """The middle of the train, unless that would put the wrong number of them in the string."""
    locomotives, middle = report.middle_locomotives, max(report.cars // 2, 1)
    # With no locomotive among them, the cars that would stand at the string's two ends.
    first = report.point_of_derailment - report.head_locomotives
    last = first + report.derailed - 1
    if in_string := report.locomotives_derailed[1]:
        ahead = last - in_string
    elif middle < last and first <= middle + locomotives:
        ahead = last if last <= report.cars else first - locomotives - 1
    else:
        ahead = middle
    return [min(max(ahead, 1), report.cars)] * locomotives


def _train_sheet(report: Report) -> tuple[dict[str, Any], list[Notice]]:
    sheet: dict[str, Any] = {
        "head_locomotives": report.head_locomotives,
        "rear_locomotives": report.rear_locomotives,
        "loads": report.loaded_cars,
        "empties": report.other_cars,
        "trailing_tons": report.trailing_tons,
    }
    assumptions = []
    if power := _cars_ahead_of_mid_train_power(report):
        sheet["locomotives_after_cars"] = power
        assumptions.append(
            Notice.note(
                "mid_train_power",
                "The mid-train power is taken to stand behind car {car}.",
                car=power[0],
            )
        )
    string = range(report.point_of_derailment, report.point_of_derailment + report.derailed)
    derailed, spared = list[int](), list[int]()
    for car in range(1, report.cars + 1):
        position = report.head_locomotives + car + sum(car > ahead for ahead in power)
        (derailed if position in string else spared).append(car)
    loads, empties = _loads_and_empties(report, derailed)
    if report.loaded_cars and report.other_cars and derailed:
        sheet |= {"loaded_cars": _spans(loads), "empty_cars": _spans(empties)}
    # More hazmat cars than loads may have derailed, and then the rest were empty.
    inside = min(report.hazmat_derailed, len(loads))
    outside = report.hazmat_cars - report.hazmat_derailed
    outside = max(min(outside, report.loaded_cars - len(loads)), 0)
    if tanks := _spread(inside, loads) + _spread(outside, spared):
        chance = fleet_probability(report.trailing_tons / report.cars)
        sheet |= {"tank_cars": _spans(tanks), "release_probability": float(f"{chance:.2g}")}
        assumptions.append(
            Notice.note(
                "hazmat_placed",
                "The record does not say where the hazmat cars stood, or what they were. They are "
                "taken as loaded tank cars: {inside} spread evenly among the loads that derailed, "
                "and {outside} over the rest of the train.",
                inside=inside,
                outside=outside,
            )
        )
    return sheet, assumptions


def _loads_and_empties(report: Report, derailed: list[int]) -> tuple[list[int], list[int]]:
    """Which of the cars that derailed were which. The first is as the report says, if it can be."""
    count = min(report.loaded_derailed, report.loaded_cars, len(derailed))
    count = max(count, len(derailed) - report.other_cars)
    if report.pod_loaded is None or count in (0, len(derailed)):
        loads = _spread(count, derailed)
    elif report.pod_loaded:
        loads = [derailed[0], *_spread(count - 1, derailed[1:])]
    else:
        loads = _spread(count, derailed[1:])
    return loads, [car for car in derailed if car not in loads]


def _spread(count: int, cars: list[int]) -> list[int]:
    return [cars[index] for index in spread_evenly(count, len(cars))]


def _spans(cars: list[int]) -> list[int | str]:
    return [first if first == last else f"{first}-{last}" for first, last in consecutive(cars)]


@dataclass(frozen=True)
class ReplayErrors:
    """Mean absolute errors in vehicles, of replays and of always guessing the median count.

    `in_range` is the share of reports whose count lies in the replay's range for a pile-up.
    """

    reports: int
    replay: float
    median_count: float
    always_the_median: float
    in_range: float


def replay_errors(reports: Sequence[Report]) -> ReplayErrors:
    """Each report is replayed as `replay --incident` would."""
    observed = np.array([report.derailed for report in reports])
    scenarios = [Scenario.model_validate(rebuild(report).keys) for report in reports]
    computed = [float(simulate_many(scenario).cars_past_pod) for scenario in scenarios]
    low, high = np.transpose([cars_derailed_interval(scenario) for scenario in scenarios])
    median = float(np.median(observed))
    return ReplayErrors(
        reports=len(reports),
        replay=float(np.abs(computed - observed).mean()),
        median_count=median,
        always_the_median=float(np.abs(median - observed).mean()),
        in_range=float(((low <= observed) & (observed <= high)).mean()),
    )


def ordinary_errors() -> ReplayErrors:
    """As measured on FRA's records, which are not bundled."""
    return ReplayErrors(**published("validation_cases", "ordinary"))
