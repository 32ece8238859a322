"""Scenarios from a case name, a file, a mapping, a model, or a table of uniform trains."""

import tomllib
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from kinematics import Scenario
from kinematics.inputs import InputError
from kinematics.inputs.uniform import UniformTrain
from ridedown.arguments import Frame, Settings, Source, TableSource
from ridedown.reading.documents import build, document_of, with_settings
from ridedown.reading.errors import validated
from ridedown.reading.intake import Intake
from ridedown.reading.sources import is_file, is_name, is_table, name_of, not_found, starter_file
from validation_cases.accident_tables import TABLE_NAMES, load_table
from validation_cases.accidents import CASE_NAMES, Case, find_case, load_case, slug


@dataclass(frozen=True)
class Loaded:
    """`case` is set for a bundled accident, and `observed` wherever the count is known."""

    name: str
    scenario: Scenario
    case: Case | None = None
    observed: int | None = None
    date: str = ""


def load_scenario(source: Source, settings: Settings | None, intake: Intake) -> Loaded:
    name = name_of(source, "scenario")
    if is_name(source) and not (is_file(source) or starter_file(source)):
        if find_case(name) is None:
            raise not_found(name, "case", CASE_NAMES)
        case = load_case(name)
        document = tomllib.loads(case.scenario_text)
        scenario = build(Scenario, document, case.key, Path(), settings, intake)
        observed = scenario.observed.cars_derailed or case.observed.get("cars_derailed")
        return Loaded(scenario.name, scenario, case, observed, case.date)
    document, folder = document_of(source, intake)
    if "route" in document:
        raise InputError.of(
            "shipment_for_scenario",
            "{name} has a route, so it is a shipment: use `ridedown risk`",
            name=name,
        )
    scenario = build(Scenario, document, name, folder, settings, intake)
    title = scenario.name or (Path(name).stem if is_name(source) else "scenario")
    return Loaded(title, scenario, observed=scenario.observed.cars_derailed)


def load_uniform_trains(
    source: TableSource, settings: Settings | None, intake: Intake
) -> list[Loaded]:
    """A bundled table or a user's. `--set` takes scenario keys and applies to every row."""
    name = name_of(source, "batch")
    if not is_name(source) or is_file(source) or starter_file(source):
        from ridedown.reading.batches import read_batch

        table = read_batch(source, intake)
        places = [str(table.place(row)) for row in range(len(table))]
        rows = zip(places, table.records(), strict=True)
        trains = [(place, validated(UniformTrain, row, place)) for place, row in rows]
    elif slug(name) in TABLE_NAMES:
        trains = [(row.train.name, row.train) for row in load_table(slug(name))]
    else:
        raise not_found(name, "table", TABLE_NAMES)
    intake.record(name, "batch", trains=len(trains))
    loaded = []
    for number, (place, train) in enumerate(trains, 1):
        scenario = with_settings(train.scenario(), settings, intake, place)
        observed = scenario.observed.cars_derailed or train.observed
        loaded.append(Loaded(train.name or f"train {number}", scenario, None, observed, train.date))
    return loaded


def load_scenarios(
    sources: Iterable[Source | Frame], settings: Settings | None, intake: Intake
) -> list[Loaded]:
    loaded = []
    for source in sources:
        if is_table(source) or (is_name(source) and slug(name_of(source)) in TABLE_NAMES):
            loaded += load_uniform_trains(source, settings, intake)  # type: ignore[arg-type]
        else:
            loaded.append(load_scenario(source, settings, intake))  # type: ignore[arg-type]
    return loaded
