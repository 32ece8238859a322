"""What the studies of derailments share: reading them, their warnings and their report."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace

from kinematics.inputs import InputError
from kinematics.inputs.validity import outside_validated_range
from kinematics.inputs.variables import require_variable
from kinematics.studies import Distribution
from ridedown.arguments import Frame, Source
from ridedown.commands import assumptions
from ridedown.commands.batch.answering import capped, warnings_of
from ridedown.commands.request import Request
from ridedown.commands.study.wording import distribution_text, input_heading
from ridedown.output.answer import Answer
from ridedown.output.units import Units
from ridedown.reading.scenarios import Loaded, load_scenarios
from ridedown.reading.sources import name_of

Sources = Sequence[Source | Frame]
# A study of many scenarios plots only the first few one by one.
MOST_PLOTTED = 6


class ShipmentsGiven(InputError):
    """Every source is a shipment. The studies that take shipments catch this."""


def load_derailments(request: Request, sources: Sources) -> list[Loaded]:
    try:
        return load_scenarios(sources, request.settings, request.intake)
    except InputError:
        # Asked only now, so that a scenario is read once and the risk chain is not imported.
        from ridedown.reading.load import is_shipment

        kinds = {is_shipment(each, request.settings): each for each in reversed(sources)}
        if True not in kinds:
            raise
    shipment = name_of(kinds[True])
    if False in kinds:
        raise InputError(
            f"{shipment} has a route, so it is a shipment, and {name_of(kinds[False])} has none. "
            "Their results cannot share a table, so study each kind on its own"
        )
    raise ShipmentsGiven(
        f"{shipment} has a route, so it is a shipment, and this study takes derailments. "
        "`study sweep` and `study main-effects` take shipments"
    )


def about_derailments(answer: Answer, loaded: Sequence[Loaded]) -> Answer:
    """The answer with what was studied: its name, inputs, warnings and assumptions."""
    subject = loaded[0].name if len(loaded) == 1 else f"{len(loaded):,} scenarios"
    return replace(
        answer,
        title=f"{answer.title}: {subject}",
        inputs=[(each.scenario, each.scenario.resolved) for each in loaded],
        warnings=answer.warnings + warnings_of(loaded),
        assumptions=[*answer.assumptions, *assumptions.RIDE_DOWN],
    )


def first_few(warnings: Iterable[str]) -> list[str]:
    return capped(list(dict.fromkeys(warnings)))


def profile_warnings(loaded: Sequence[Loaded], varied: Collection[str]) -> list[str]:
    return first_few(
        f"{each.name}: each grade tried takes the place of the whole track profile and its curves."
        for each in loaded
        if each.scenario.track and "grade_percent" in varied
    )


def described(
    drawn: Mapping[str, Distribution], given: Collection[str], units: Units, prefix: str = ""
) -> dict[str, str]:
    """Each distribution, for the report's list of options."""
    return {
        prefix + input_heading(key): distribution_text(key, each, units)
        + " (default)" * (key not in given)
        for key, each in drawn.items()
    }


def range_warnings(loaded: Sequence[Loaded], given: Mapping[str, Distribution]) -> list[str]:
    warnings = profile_warnings(loaded, given)
    for key, each in given.items():
        name, factor = require_variable(key)
        if name in ("speed_mph", "grade_percent"):
            warnings += outside_validated_range(name, factor * each.frozen().ppf([0.05, 0.95]))
    return warnings
