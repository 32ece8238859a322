"""Choose the kind of fit from what the user gave."""

import textwrap
from typing import Any

from kinematics.inputs import InputError
from kinematics.inputs.variables import with_values
from ridedown.arguments import File
from ridedown.commands import assumptions
from ridedown.commands.batch.answering import warnings_of
from ridedown.commands.fit.count import to_count
from ridedown.commands.fit.joint import jointly
from ridedown.commands.fit.trace import to_trace
from ridedown.commands.replay.accident import Accident
from ridedown.commands.request import Request
from ridedown.output.answer import Answer, Product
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
    write: File | None,
) -> Answer:
    accidents = load_scenarios(names, request.settings, request.intake)
    if observed and len(observed) != len(accidents):
        raise InputError(f"give --observed once for each of the {len(accidents)} accident(s)")
    if trace is None and (offset is not None or fit_offset):
        raise InputError("--offset and --fit-offset go with --trace")
    if write is not None and len(accidents) > 1:
        raise InputError(f"--write saves one scenario, but {len(accidents)} accidents are given")
    first = accidents[0]
    if trace is not None:
        if len(accidents) > 1 or shared:
            raise InputError("--trace fits one accident; leave out the others and --shared")
        count = next(iter(observed), first.scenario.observed.cars_derailed)
        answer, values = to_trace(request, first, trace, offset, fit_offset, count)
    else:
        counts = observed or [each.observed or 0 for each in accidents]
        if not observed and 0 in counts:
            raise InputError(
                f"{accidents[counts.index(0)].name} has no observed count: give --observed N, the "
                "vehicles derailed, or cars_derailed under [observed], or --trace FILE"
            )
        if len(accidents) == 1 and not shared:
            answer, values = to_count(first, counts[0], request.units)
        else:
            answer, values = jointly(accidents, counts, shared, request.units)
    answer.inputs = [(each.scenario, each.scenario.resolved) for each in accidents]
    answer.warnings += warnings_of(accidents)
    answer.assumptions += [_A_FIT, *assumptions.PHYSICS]
    if len(accidents) == 1:
        accident = Accident.of(first)
        answer.assumptions += accident.provenance
        if values:
            seen = {"observed.cars_derailed": observed[0]} if observed else {}
            fitted = with_values(accident.observed_scenario, values | seen)
            comment = textwrap.fill(f"{answer.headline} {_A_FIT}", 98)
            answer.product = Product(fitted, "fitted.toml", write, comment=comment)
        elif write is not None:
            answer.warnings.append(f"No one delay fits, so {write} was not written.")
    return answer
