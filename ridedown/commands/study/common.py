"""What the studies share."""

from collections.abc import Mapping, Sequence
from typing import Any

from kinematics import Scenario
from kinematics.inputs.validity import outside_validated_range, scenario_warnings
from kinematics.inputs.variables import require_variable, with_values
from kinematics.studies import Distribution
from ridedown.commands import assumptions
from ridedown.commands.batch.answer import warnings_of
from ridedown.output.answer import Answer
from ridedown.reading.scenarios import Loaded

# A study of many scenarios plots only the first few one by one.
MOST_PLOTTED = 6


def study_answer(title: str, headline: str, loaded: Sequence[Loaded], **parts: Any) -> Answer:
    subject = loaded[0].name if len(loaded) == 1 else f"{len(loaded)} scenarios"
    answer = Answer(f"{title}: {subject}", headline, assumptions=assumptions.RIDE_DOWN, **parts)
    answer.inputs = [(each.scenario, each.scenario.resolved) for each in loaded]
    answer.warnings = warnings_of(loaded) + answer.warnings
    return answer


def level_warnings(scenario: Scenario, varied: dict[str, Any]) -> list[str]:
    """What the levels add to a scenario's own warnings. Numbers are tried at their two ends."""
    found = []
    for key, values in varied.items():
        are_numbers = all(isinstance(value, int | float) for value in values)
        for value in (min(values), max(values)) if are_numbers else values:
            found += scenario_warnings(with_values(scenario, {key: value}))
    its_own = scenario_warnings(scenario)
    return [text for text in found if text not in its_own]


def described(drawn: Mapping[str, Distribution], prefix: str, is_default: bool) -> dict[str, str]:
    return {f"{prefix}{key}": f"{each}{' (default)' * is_default}" for key, each in drawn.items()}


def range_warnings(given: Mapping[str, Distribution]) -> list[str]:
    warnings = []
    for key, each in given.items():
        name, factor = require_variable(key)
        if name in ("speed_mph", "grade_percent"):
            warnings += outside_validated_range(name, factor * each.frozen().ppf([0.05, 0.95]))
    return warnings
