"""The report's Tables 33 and 34: real derailments of uniform trains."""

import csv
from dataclasses import dataclass, replace
from functools import cache, cached_property
from importlib.resources import files
from typing import Any

from kinematics import RideDowns, Scenario, simulate_many
from kinematics.inputs import published
from kinematics.inputs.uniform import UniformTrain
from kinematics.notices import Notice
from validation_cases.accidents import sentence

TABLE_NAMES = ("table-33", "table-34")
# Table 34 gives only speed and length; the rest is the baseline of section 5.3.4.1.
_BASELINE = {
    "table-33": {},
    "table-34": {
        "weight_kips": 263,
        "blockage_force_kips": 450,
        "blockage_ramp_s": 1,
        "delay_s": 8,
    },
}
# Our own thresholds: how near the report's model a row should come, in cars.
ROW_TOLERANCES = {"table-33": 1.0, "table-34": 0.5}


@dataclass(frozen=True)
class TableRow:
    """`train` is the `printed` row with its `corrected` values put in."""

    table: str
    printed: dict[str, Any]
    corrected: dict[str, Any]
    correction_reason: Notice

    @cached_property
    def train(self) -> UniformTrain:
        given = {key: value for key, value in self.printed.items() if not key.startswith("report_")}
        return UniformTrain.model_validate(_BASELINE[self.table] | given | self.corrected)

    @cached_property
    def scenario(self) -> Scenario:
        return self.train.scenario()

    @cached_property
    def run(self) -> RideDowns:
        return simulate_many(self.scenario)

    @property
    def observed(self) -> int:
        return int(self.printed["observed"])

    @property
    def report_cars(self) -> float:
        return float(self.printed["report_cars"])

    def cars_past_pod(self) -> float:
        return float(self.run.cars_past_pod)

    @property
    def matches_report(self) -> bool:
        return abs(self.cars_past_pod() - self.report_cars) <= ROW_TOLERANCES[self.table]

    def as_printed(self) -> "TableRow":
        return replace(self, corrected={}) if self.corrected else self


@cache
def load_table(name: str) -> tuple[TableRow, ...]:
    text = files("validation_cases").joinpath("data", f"{name}.csv").read_text("utf-8")
    fixes = {fix["date"]: fix for fix in published("validation_cases", "corrections").get(name, [])}
    rows = []
    for cells in csv.DictReader(text.splitlines()):
        printed = {key: _typed(key, cell) for key, cell in cells.items()}
        fix = fixes.get(printed["date"], {"values": {}, "reason": ""})
        rows.append(TableRow(name, printed, fix["values"], sentence(fix["reason"])))
    return tuple(rows)


def _typed(key: str, cell: str) -> str | float:
    if key in ("date", "name"):
        return cell
    return int(cell) if cell.isdecimal() else float(cell)
