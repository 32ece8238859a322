"""The chain's published tables, any of which a shipment can replace with its own."""

import re
from collections.abc import Iterable
from functools import cache
from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import BeforeValidator, Field, model_validator

from kinematics.inputs import Input, InputError, Number, Text, published

Probability = Annotated[Number, Field(ge=0, le=1)]
Amount = Annotated[Number, Field(ge=0)]
Positive = Annotated[Number, Field(gt=0)]
Gallons = Annotated[Number, Field(ge=0, le=100_000_000)]
Row = TypeVar("Row", bound=Input)
Rows = Annotated[tuple[Row, ...], Field(min_length=1)]


def _plain_class(given: Any) -> str:
    return re.sub(r"^(FRA)?\s*(CLASS)?\s*0*|\.0+$", "", str(given).strip().upper()) or "0"


TrackClass = Annotated[str, BeforeValidator(_plain_class)]


class ByTrainClass(Input):
    metric: Literal["train-mile", "car-mile", "ton-mile"]
    unit: Amount
    manifest: Amount


class CauseCount(ByTrainClass):
    cause: Text


class TrackClassRate(Input):
    track_class: TrackClass
    train_rate_per_million: Amount
    car_rate_per_billion: Amount


class PodShape(Input):
    model: Literal["report", "yard", "liu-2014", "bagheri-2011"]
    group: Text
    length_class: Literal["short", "medium", "long"] | None = None
    alpha: Positive
    beta: Positive
    start: Annotated[Number, Field(lt=1)] = 0.0


class Design(Input):
    design: Text
    release_probability: Probability
    own_speed_curve: bool = False


class SpeedPoint(Input):
    design: Text
    speed_mph: Positive
    release_probability: Annotated[Number, Field(gt=0, lt=1)]


class ReleaseSource(Input):
    source: Text
    release_probability: Probability
    speed_factor: Amount


class Quantity(Input):
    gallons: Gallons
    probability: Probability


class CasualtyPoint(Input):
    gallons: Gallons
    casualties: Amount


class YardRate(Input):
    approach: Literal["generic", "detailed"]
    activity: Literal["arrival", "switching"]
    group: Literal["all", "flat", "hump", "unit", "loaded-unit", "empty-unit"]
    train_rate_per_million: Amount
    car_rate_per_million: Amount


class SwitchingSize(Input):
    yard: Literal["all", "flat", "hump"]
    end_probability: Probability


@cache
def _published() -> dict[str, Any]:
    return published("risk_chain", "tables")


def _as_published(name: str) -> Any:
    return Field(default_factory=lambda: _published()[name], validate_default=True)


class Tables(Input):
    """`data/tables.toml` gives each table's source and units."""

    fire_share: Probability = _as_published("fire_share")
    injuries_per_death: Amount = _as_published("injuries_per_death")
    casualties_population_per_sq_mi: Positive = _as_published("casualties_population_per_sq_mi")
    yard_release_factor: Probability = _as_published("yard_release_factor")
    track_class_train_share: Probability = _as_published("track_class_train_share")
    yard_train_share_manifest: Probability = _as_published("yard_train_share_manifest")
    yard_train_share_unit: Probability = _as_published("yard_train_share_unit")
    spill_share_of_one_car: Annotated[Number, Field(gt=0, lt=1)] = _as_published(
        "spill_share_of_one_car"
    )
    spill_growth: Annotated[Number, Field(ge=0, le=3)] = _as_published("spill_growth")
    spill_concentration: Positive = _as_published("spill_concentration")
    exposure_rates: Rows[ByTrainClass] = _as_published("exposure_rates")
    causes: Rows[CauseCount] = _as_published("causes")
    track_classes: Rows[TrackClassRate] = _as_published("track_classes")
    points_of_derailment: Rows[PodShape] = _as_published("points_of_derailment")
    designs: Rows[Design] = _as_published("designs")
    speed_curves: Rows[SpeedPoint] = _as_published("speed_curves")
    release_sources: Rows[ReleaseSource] = _as_published("release_sources")
    quantities: Rows[Quantity] = _as_published("quantities")
    casualties: Rows[CasualtyPoint] = _as_published("casualties")
    yard_rates: Rows[YardRate] = _as_published("yard_rates")
    switching: Rows[SwitchingSize] = _as_published("switching")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        total = sum(row.probability for row in self.quantities)
        if abs(total - 1) > 0.005:
            raise InputError.of(
                "probabilities_sum",
                "the probabilities of quantities sum to {total}; expected 1",
                total=total,
            )
        gallons = [row.gallons for row in self.casualties]
        if gallons != sorted(set(gallons)) or gallons[-1] == 0:
            raise InputError.of(
                "not_rising", "the spills of casualties must rise from row to row, to above 0"
            )
        if not any(row.gallons for row in self.quantities):
            raise InputError.of("no_quantity", "quantities needs a row above 0")
        return self

    @property
    def has_published_quantities(self) -> bool:
        return [dict(row) for row in self.quantities] == _published()["quantities"]


@cache
def published_tables() -> Tables:
    return Tables()


def lookup(table: str, rows: Iterable[Row], **wanted: object) -> Row:
    """The one row with the wanted values."""
    found = [row for row in rows if all(getattr(row, key) == wanted[key] for key in wanted)]
    if len(found) != 1:
        raise InputError.of(
            "table_rows",
            "tables.{table} has {rows:#row} with {wanted:,}; expected one",
            table=table,
            rows=len(found),
            wanted=[f"{key} = {value}" for key, value in wanted.items() if value],
        )
    return found[0]
