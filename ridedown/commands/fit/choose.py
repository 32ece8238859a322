"""Choose the kind of fit from what the user gave."""

from typing import Any

from kinematics.inputs import InputError
from ridedown.commands import assumptions
from ridedown.commands.batch.answer import warnings_of
from ridedown.commands.fit.count import to_count
from ridedown.commands.fit.joint import jointly
from ridedown.commands.fit.trace import to_trace
from ridedown.commands.request import Request
from ridedown.output.answer import Answer
from ridedown.reading.scenarios import load_scenarios

_A_FIT = "This is a fit: it shows what would explain the accident, and does not validate the model."


def fit(
    request: Request,
    names: list[str],
    observed: list[int],
    shared: list[str],
    trace: Any,
    offset: Any,
    fit_offset: bool,
) -> Answer:
    accidents = load_scenarios(names, request.settings, request.intake)
    if observed and len(observed) != len(accidents):
        raise InputError(f"give --observed once for each of the {len(accidents)} accident(s)")
    if trace is None and (offset is not None or fit_offset):
        raise InputError("--offset and --fit-offset go with --trace")
    if trace is not None:
        if len(accidents) > 1 or shared:
            raise InputError("--trace fits one accident; leave out the others and --shared")
        answer = to_trace(
            request, accidents[0], trace, offset, fit_offset, next(iter(observed), None)
        )
    else:
        counts = observed or [each.observed or 0 for each in accidents]
        if not observed and 0 in counts:
            raise InputError("give --observed N, the vehicles derailed, or --trace FILE")
        if len(accidents) == 1 and not shared:
            answer = to_count(accidents[0], counts[0], request.units)
        else:
            answer = jointly(accidents, counts, shared, request.units)
    answer.inputs = [(each.scenario, each.scenario.resolved) for each in accidents]
    answer.warnings += warnings_of(accidents)
    answer.assumptions += [_A_FIT, *assumptions.PHYSICS]
    return answer
