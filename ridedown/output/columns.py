"""A column is declared once, with its key, heading and unit, for JSON, CSV and the screen."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

from kinematics.units import (
    FORCE_LB,
    FT,
    FT_LB,
    GALLONS,
    MILES,
    MPH,
    PERCENT,
    SECONDS,
    Measure,
    unit_of,
)
from kinematics.words import capital, readable, scaled, with_symbol

_CAPITALS = {word.lower(): word for word in ("POD", "CRPS", "MAE", "MSE", "RMS", "FRA", "ECP")}


class Column(str):
    """The key of a table's column or of a JSON value, which knows its heading and its unit.

    The key spells the US unit, and after it any rate: `Column("gallons_per_mile", "Release",
    GALLONS, PER_MILE)`. A plain string serves as the key of something with no unit.
    """

    heading: str
    measures: tuple[Measure, ...]

    def __new__(cls, key: str, heading: str = "", *measures: Measure) -> Self:
        column = super().__new__(cls, key)
        column.heading, column.measures = heading or in_plain_words(key), measures
        return column

    @classmethod
    def of_input(cls, key: str, heading: str = "") -> Self:
        """An input key ends in its unit. One that was typed under a twin stays in that unit.

        Under SI, people are shown the SI unit all the same.
        """
        if (found := unit_of(key)) is None:
            return cls(key, heading)
        measure, unit = found
        noun = unit.ending.partition("_")[0] if unit.ending.startswith(("force", "weight")) else ""
        heading = heading or in_plain_words(key.removesuffix(unit.ending) + noun)
        if unit != measure.us:
            typed = unit._replace(size=1.0)
            si = measure.shown(si=True) if measure.si != measure.us else unit
            measure = Measure(
                typed, typed, for_people=(typed, si._replace(size=si.size / unit.size))
            )
        return cls(key, heading or in_plain_words(key), measure)

    def headed(self, heading: str) -> "Column":
        return Column(self, heading, *self.measures)

    def suffixed(self, ending: str, heading: str = "") -> "Column":
        """A column in the same unit, such as `delay_s_interval`."""
        return Column(f"{self}_{ending}", heading or self.heading, *self.measures)


def by_input_key(values: Mapping[str, Any]) -> dict[str, Any]:
    """The keys end in their units, as input keys do."""
    return {Column.of_input(key): value for key, value in values.items()}


def in_plain_words(key: str) -> str:
    words = filter(None, re.split("[_.]", key))
    return capital(" ".join(_CAPITALS.get(word, word) for word in words))


@dataclass(frozen=True)
class Units:
    """The user's units. Values always arrive in US units, with their column or their measure."""

    si: bool = False

    def stored(self, column: str, values: Any) -> tuple[str, Any]:
        """The key and values for a CSV file or JSON."""
        key, size = str(column), 1.0
        for measure in _measures(column):
            unit = measure.stored(self.si)
            # The last time that the key spells the unit.
            key = re.sub(rf"(.*)(?<![^_.]){measure.us.ending}(?![^_])", rf"\g<1>{unit.ending}", key)
            size *= unit.size
        return key, scaled(values, 1 / size)

    def shown(self, of: str | Measure, values: Any) -> Any:
        """Values in the unit that `label` names."""
        for measure in _measures(of):
            values = scaled(values, 1 / measure.shown(self.si).size)
        return values

    def symbol(self, of: str | Measure) -> str:
        return " ".join(measure.shown(self.si).symbol for measure in _measures(of))

    def name(self, column: str) -> str:
        return column.heading if isinstance(column, Column) else in_plain_words(column)

    def label(self, column: str | Measure, heading: str | None = None) -> str:
        """A heading with its unit. `heading` replaces the column's own, and a measure needs one."""
        if heading is None:
            heading = self.name(column) if isinstance(column, str) else ""
        symbol = self.symbol(column)
        return f"{heading} ({symbol})" if symbol else heading

    def amount(self, of: str | Measure, value: Any, figures: int | None = None) -> str:
        """A number, a pair of ends or an interval with its unit, for a sentence."""
        return self.with_unit(of, readable(self.shown(of, value), figures))

    def with_unit(self, of: str | Measure, number: str) -> str:
        return with_symbol(number, self.symbol(of))


def _measures(of: str | Measure) -> tuple[Measure, ...]:
    if isinstance(of, Measure):
        return (of,)
    return of.measures if isinstance(of, Column) else ()


US = Units()

# The columns that several commands share.
SPEED = Column("speed_mph", "Speed", MPH)
GRADE = Column("grade_percent", "Grade", PERCENT)
ENERGY = Column("energy_ft_lb", "Energy", FT_LB)
STOP_TIME = Column("stop_time_s", "Stop time", SECONDS)
DISTANCE = Column("distance_ft", "Distance", FT)
DELAY = Column("delay_s", "Delay", SECONDS)
BLOCKAGE_FORCE = Column("blockage_force_lb", "Blockage force", FORCE_LB)
LENGTH = Column("miles", "Length", MILES)
EXPECTED_GALLONS = Column("expected_gallons", "Expected release", GALLONS)
