"""Scenarios from a case name, a file, or a table of uniform trains."""

import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

from kinematics import Scenario
from kinematics.inputs import InputError, unknown_name
from kinematics.inputs.uniform import UniformTrain
from ridedown.reading.documents import build, read_document
from ridedown.reading.errors import validated
from ridedown.reading.intake import Intake
from ridedown.reading.linked_tables import note_missing_length
from ridedown.reading.table import Layout, read_table
from validation_cases.accident_tables import TABLE_NAMES, load_table
from validation_cases.accidents import CASE_NAMES, Case, find_case, load_case, slug

MAX_BATCH_ROWS = 100_000
_TABLE_ENDINGS = (".csv", ".tsv", ".txt", ".xlsx", ".zip")
# The report's own headings for Table 33.
_BATCH_ALIASES = {
    "location": "name",
    "no cars behind pod": "cars_behind_pod",
    "cars": "cars_behind_pod",
    "no trailing locos": "trailing_locomotives",
    "trailing locos": "trailing_locomotives",
    "locomotives": "trailing_locomotives",
    "observed severity": "observed",
    "observed cars": "observed",
    "derailment speed mph": "speed_mph",
    "brake system": "brakes",
    "1-D model severity": "report_cars",
    "delay time to match (s)": "report_delay_to_match_s",
}
# Read so that the report's table is accepted as it stands, and then dropped.
_REPORT_RESULTS = ("report_cars", "report_delay_to_match_s")


@dataclass(frozen=True)
class Loaded:
    """`case` is set for a bundled accident, and `observed` wherever the count is known."""

    name: str
    scenario: Scenario
    case: Case | None = None
    observed: int | None = None
    date: str = ""


def is_file(name: str) -> bool:
    """A folder of results may share a case's name without hiding the case."""
    return Path(name).exists() and not Path(name).is_dir()


def not_found(name: str, what: str, known: Sequence[str]) -> InputError:
    if Path(name).is_dir():
        return InputError(f"{name} is a folder; expected a file or a {what}")
    if Path(name).suffix or len(Path(name).parts) > 1:
        return InputError(f"cannot read {name}: no such file")
    return unknown_name(f"{what} or file", name, known)


def is_table(name: str) -> bool:
    return name.lower().removesuffix(".gz").endswith(_TABLE_ENDINGS)


def load_scenario(name: str, settings: Sequence[str], intake: Intake) -> Loaded:
    if is_file(name):
        path = Path(name)
        try:
            document = read_document(path, intake)
        except InputError as error:
            hint = f'. Name a consist table in a scenario, as train = "{path.name}"'
            raise InputError(f"{error}{hint if is_table(name) else ''}") from None
        if "route" in document:
            raise InputError(f"{name} has a route, so it is a shipment: use `ridedown risk`")
        scenario = build(Scenario, document, name, path.parent, settings, intake)
        return Loaded(scenario.name or path.stem, scenario)
    if find_case(name) is None:
        raise not_found(name, "case", CASE_NAMES)
    case = load_case(name)
    scenario = build(
        Scenario, tomllib.loads(case.scenario_text), case.key, Path(), settings, intake
    )
    return Loaded(scenario.name, scenario, case, case.observed.get("cars_derailed"), case.date)


def load_uniform_trains(name: str, settings: Sequence[str], intake: Intake) -> list[Loaded]:
    """A bundled table or a user's. `--set` takes scenario keys and applies to every row."""
    if is_file(name):
        layout = Layout.of(UniformTrain, MAX_BATCH_ROWS, _BATCH_ALIASES, _REPORT_RESULTS)
        rows = read_table(Path(name), layout, intake)
        note_missing_length(Path(name), rows, intake)
        for row, key in product(rows, _REPORT_RESULTS):
            row.values.pop(key, None)
        trains = [(row.place, validated(UniformTrain, row.values, row.place)) for row in rows]
    elif slug(name) in TABLE_NAMES:
        trains = [(row.train.name, row.train) for row in load_table(slug(name))]
    else:
        raise not_found(name, "table", TABLE_NAMES)
    loaded = []
    for number, (place, train) in enumerate(trains, 1):
        scenario = train.scenario()
        if settings:
            document: dict[str, Any] = scenario.model_dump(mode="json", exclude_unset=True)
            scenario = build(Scenario, document, place, Path(), settings, intake)
        loaded.append(
            Loaded(train.name or f"train {number}", scenario, None, train.observed, train.date)
        )
    return loaded


def load_scenarios(names: Sequence[str], settings: Sequence[str], intake: Intake) -> list[Loaded]:
    loaded = []
    for name in names:
        if is_table(name) or slug(name) in TABLE_NAMES:
            loaded += load_uniform_trains(name, settings, intake)
        else:
            loaded.append(load_scenario(name, settings, intake))
    return loaded
