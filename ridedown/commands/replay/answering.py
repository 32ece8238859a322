"""`ridedown replay`: find the accident, run one section of its train, and say what it rests on."""

import textwrap
from pathlib import Path
from typing import Any

from kinematics.inputs import InputError
from kinematics.inputs.validity import scenario_warnings
from ridedown.arguments import File
from ridedown.commands.replay.accident import Accident
from ridedown.commands.replay.head_end import head_end_answer
from ridedown.commands.replay.ride_down import ride_down_answer
from ridedown.commands.request import Request
from ridedown.output.answer import FRA_RECORDS, Answer, Product, Table
from ridedown.reading.scenarios import load_scenario
from ridedown.reading.sources import is_name, is_table


def accident_of(
    request: Request, source: Any, number: str | int | None, railroad: str | None, year: int | None
) -> Accident:
    if number is not None:
        from ridedown.commands.replay.incident import reported_accident

        return reported_accident(request, source, number, railroad, year)
    if railroad or year:
        raise InputError("--railroad and --year go with --incident NUMBER")
    try:
        return Accident.of(load_scenario(source, request.settings, request.intake))
    except InputError as error:
        if is_table(source) or (is_name(source) and any(Path(source).glob("*.csv*"))):
            raise InputError(f"{error}. For FRA records, add --incident NUMBER") from None
        raise


def replay(request: Request, accident: Accident, head_end: bool, write: File | None) -> Answer:
    scenario, case = accident.scenario, accident.case
    # The published result holds only for the case as it was published.
    published = case.report if case and not request.settings else None
    if head_end or accident.is_head_end:
        answer = head_end_answer(accident, request.units)
    else:
        answer = ride_down_answer(accident, published, request.units)
    answer.tables.insert(1, accident.train_table())
    answer.data |= {
        "name": accident.name,
        "train": accident.totals | {"assumptions": accident.rebuilt},
        "observed": accident.observed,
        "inputs": scenario.resolved().model_dump(mode="json"),
    }
    if case:
        answer.warnings += [case.caution] * bool(case.caution and not head_end)
        answer.data["report"] = published if published or accident.is_head_end else None
    answer.inputs = [(scenario, scenario.resolved)]
    answer.warnings += scenario_warnings(scenario)
    answer.assumptions = [*accident.provenance, *answer.assumptions]
    if accident.record:
        answer.data["incident"] = accident.record
        answer.tables.append(Table.of_rows("The FRA record", [accident.record], reach="report"))
        answer.sources.append(FRA_RECORDS)
    if accident.record or write is not None:
        comment = "\n".join(textwrap.fill(each, 98) for each in accident.provenance)
        answer.product = Product(
            accident.observed_scenario, "replayed.toml", write, comment=comment
        )
    return answer
