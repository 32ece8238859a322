"""A route: `Segment` says what one stretch may give, and `Route` holds them all as columns."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Self, overload

import numpy as np
from numpy.typing import NDArray
from pydantic import (
    AfterValidator,
    Field,
    TypeAdapter,
    WrapSerializer,
    WrapValidator,
    model_validator,
)

from kinematics.inputs import Input, InputError, Number, Range, Text
from kinematics.inputs.base import accepted_keys
from kinematics.inputs.scenario import GRADE_PERCENT, SPEED_MPH
from kinematics.line import Line
from kinematics.reprs import MOST_ITEMS
from kinematics.units import FT_PER_MILE, Flags, Floats, Ints
from risk_chain.inputs.tables import TrackClass
from severity_models.causes import cause_codes

MAX_SEGMENTS = 100_000
ELEVATION_FT = Range(-2000, 20_000)
# More rows than this are checked a column at a time, and no object is built for each.
MOST_CHECKED_SINGLY = 500

Objects = NDArray[np.object_]


def _known_cause(cause: str) -> str:
    cause_codes(cause)
    return cause


Cause = Annotated[Text, AfterValidator(_known_cause)]


class Segment(Input):
    """A stretch of the route. `set_off` names the blocks left at its end, separated by commas.

    With no speed, its derailments have the speeds that were recorded on its class of track.
    A surveyed segment gives the elevation of its two ends in place of a grade. `coordinates` is its
    line on a map, as (longitude, latitude) in the order of travel. The mileposts only label it.
    The population is the mean within reach of the train's largest zone. The near population is the
    mean within reach of a flammable liquid's, where that differs.
    """

    miles: Number
    speed_mph: Number | None = None
    grade_percent: Number = 0.0
    track_class: TrackClass | None = None
    population_per_sq_mi: Number | None = None
    cause: Cause | None = None
    set_off: Text | None = None
    name: Text | None = None
    derailments_per_million_train_miles: Number | None = None
    start_elevation_ft: Number | None = None
    end_elevation_ft: Number | None = None
    from_milepost: Number | None = None
    to_milepost: Number | None = None
    coordinates: tuple[tuple[Number, Number], ...] | None = None
    near_population_per_sq_mi: Number | None = None

    ranges: ClassVar[dict[str, Range]] = {
        "miles": Range(0, 25_000, above_low=True),
        "speed_mph": SPEED_MPH,
        "grade_percent": GRADE_PERCENT,
        "population_per_sq_mi": Range(0, 1_000_000),
        "near_population_per_sq_mi": Range(0, 1_000_000),
        "derailments_per_million_train_miles": Range(0, 10_000),
        "start_elevation_ft": ELEVATION_FT,
        "end_elevation_ft": ELEVATION_FT,
    }

    @model_validator(mode="after")
    def _one_kind_of_slope(self) -> Self:
        if (self.start_elevation_ft is None) != (self.end_elevation_ft is None):
            raise InputError.of(
                "one_elevation", "give both start_elevation_ft and end_elevation_ft, or neither"
            )
        if self.start_elevation_ft is not None and self.grade_percent:
            raise InputError.of("given_twice", "give grade_percent or the two elevations, not both")
        return self

    @model_validator(mode="after")
    def _on_the_globe(self) -> Self:
        if self.coordinates is not None and len(self.coordinates) < 2:
            raise InputError.of(
                "too_few_points", "coordinates needs two points or more, each [longitude, latitude]"
            )
        for longitude, latitude in self.coordinates or ():
            if abs(longitude) > 180 or abs(latitude) > 90:
                raise InputError.of(
                    "off_the_globe",
                    "coordinates [{longitude:.10g}, {latitude:.10g}]: expected the longitude and "
                    "then the latitude, in degrees",
                    longitude=longitude,
                    latitude=latitude,
                )
        return self

    @property
    def rise_ft(self) -> float:
        """From its start to its end, by its elevations or else by its grade."""
        return float(Route.of([self]).rise_ft[0])

    @property
    def blocks_set_off(self) -> list[str]:
        return [name.strip() for name in (self.set_off or "").split(",") if name.strip()]


_TEXT_KEYS = ("track_class", "cause", "set_off", "name")


@dataclass(frozen=True, eq=False, repr=False)
class Route(Sequence[Segment]):
    """It serves as a tuple of segments, and each key of a segment is also a read-only column.

    Where a segment gives nothing, a column of numbers holds NaN and any other holds None, but a
    grade is 0. An entry of `coordinates` is an array with a row for each point. Work with the
    columns: a `Segment` is built only when one is asked for, which is slow on a long route.
    """

    miles: Floats
    speed_mph: Floats
    grade_percent: Floats
    track_class: Objects
    population_per_sq_mi: Floats
    cause: Objects
    set_off: Objects
    name: Objects
    derailments_per_million_train_miles: Floats
    start_elevation_ft: Floats
    end_elevation_ft: Floats
    from_milepost: Floats
    to_milepost: Floats
    coordinates: Objects
    near_population_per_sq_mi: Floats

    @classmethod
    def from_columns(cls, miles: Any, **columns: Any) -> Self:
        """A single value serves for every segment. A `Shipment` checks the route that it takes."""
        given = dict.fromkeys(Segment.model_fields) | {"miles": miles, **columns}
        return cls(**{key: _column(key, values, len(miles)) for key, values in given.items()})

    @classmethod
    def of(cls, segments: Iterable[Segment]) -> "Route":
        if isinstance(segments, Route):
            return segments
        given = tuple(segments)
        route = cls.from_columns(
            **{key: [getattr(segment, key) for segment in given] for key in Segment.model_fields}
        )
        # They remember which of their keys were given, so they are kept.
        route.__dict__["_segments"] = given
        return route

    def with_columns(self, **columns: Any) -> Self:
        return replace(
            self, **{key: _column(key, values, len(self)) for key, values in columns.items()}
        )

    @property
    def columns(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def gives(self, key: str) -> Flags:
        """Which segments give this key."""
        column = getattr(self, key)
        if column.dtype == object:
            return np.array([value is not None for value in column.tolist()], bool)
        return np.asarray(~np.isnan(column))

    def distinct(self, key: str) -> tuple[list[str | None], Ints]:
        """A text column's values in the order that they come, and which each segment has."""
        texts = getattr(self, key).tolist()
        numbers = {text: number for number, text in enumerate(dict.fromkeys(texts))}
        return list(numbers), np.array(list(map(numbers.__getitem__, texts)), np.int64)

    @cached_property
    def rise_ft(self) -> Floats:
        """From each segment's start to its end, by its elevations or else by its grade."""
        by_grade_ft = self.miles * FT_PER_MILE * self.grade_percent / 100
        surveyed_ft = self.end_elevation_ft - self.start_elevation_ft
        return np.where(np.isnan(surveyed_ft), by_grade_ft, surveyed_ft)

    @cached_property
    def set_offs(self) -> dict[int, list[str]]:
        """The blocks that are left, by the index of the segment at whose end they are."""
        indices = np.flatnonzero(self.gives("set_off")).tolist()
        return {index: blocks for index in indices if (blocks := self[index].blocks_set_off)}

    @cached_property
    def line(self) -> Line:
        return Line(self.miles, self.name.tolist(), self.from_milepost, self.to_milepost)

    def rows(self) -> list[dict[str, Any]]:
        """What each segment gives, in plain Python values."""
        rows: list[dict[str, Any]] = [{} for _ in range(len(self))]
        for key, column in self.columns.items():
            given = np.flatnonzero(column != 0 if key == "grade_percent" else self.gives(key))
            for index, value in zip(given.tolist(), column[given].tolist(), strict=True):
                is_line = key == "coordinates"
                rows[index][key] = tuple(map(tuple, value.tolist())) if is_line else value
        return rows

    @cached_property
    def _segments(self) -> tuple[Segment, ...]:
        return tuple(Segment.model_construct(**row) for row in self.rows())

    def __len__(self) -> int:
        return len(self.miles)

    def __iter__(self) -> Iterator[Segment]:
        return iter(self._segments)

    @overload
    def __getitem__(self, index: int) -> Segment: ...

    @overload
    def __getitem__(self, index: slice | Ints | Flags) -> "Route": ...

    def __getitem__(self, index: int | slice | Ints | Flags) -> "Segment | Route":
        if isinstance(index, slice | np.ndarray):
            return Route(**{key: column[index] for key, column in self.columns.items()})
        if "_segments" in self.__dict__:
            return self._segments[index]
        return self[np.array([index])]._segments[0]

    def __add__(self, after: Iterable[Segment]) -> tuple[Segment, ...]:
        return (*self, *after)

    def __radd__(self, before: Iterable[Segment]) -> tuple[Segment, ...]:
        return (*before, *self)

    def __mul__(self, times: int) -> tuple[Segment, ...]:
        return self._segments * times

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Route):
            return np.array_equal(self.miles, other.miles) and self.rows() == other.rows()
        return self._segments == other

    def __hash__(self) -> int:
        return hash(self._segments)

    def __repr__(self) -> str:
        return repr(self._segments) if len(self) <= MOST_ITEMS else f"<{len(self):,} entries>"


def _column(key: str, values: Any, segments: int) -> Any:
    if key == "coordinates" and values is not None:
        lines = (None if points is None else np.asarray(points, float) for points in values)
        values = np.fromiter(lines, object, segments)
    elif key in _TEXT_KEYS or key == "coordinates":
        values = np.array(values, object)
    else:
        values = np.array(values, float)
        if key == "grade_percent":
            values[np.isnan(values)] = 0.0
    return np.broadcast_to(values, segments)


def _checked(given: Any, check_singly: Callable[[Any], tuple[Segment, ...]]) -> Route:
    """Whatever is in doubt goes to `Segment`, which alone refuses and says why."""
    if isinstance(given, Mapping):
        given = [given]
    route = given if isinstance(given, Route) else None
    if isinstance(given, list | tuple) and len(given) > MOST_CHECKED_SINGLY:
        route = _gathered(given)
    if route is not None and _is_sound(route):
        return route
    return Route.of(check_singly(given.rows() if isinstance(given, Route) else given))


def _gathered(rows: Sequence[Any]) -> Route | None:
    """None unless they are all mappings of known keys, with plain numbers and texts."""
    accepted, columns = accepted_keys(Segment), {}
    if set(map(type, rows)) != {dict}:
        return None
    for spelt in set().union(*rows):
        key, factor = accepted.get(spelt, (None, 1.0))
        if key is None or key in columns:
            return None
        values = [row.get(spelt) for row in rows]
        try:
            columns[key] = _plain_values(key, values, factor)
        except (ValueError, TypeError, OverflowError):
            return None
    return Route.from_columns(**columns) if "miles" in columns else None


def _plain_values(key: str, values: list[Any], factor: float) -> Any:
    """Raises ValueError for a column that needs a closer look."""
    if key == "coordinates":
        return _column(key, values, len(values))
    types = set(map(type, values)) - {type(None)}
    if key == "track_class" and types <= {str, int, float}:
        distinct = list(set(values))
        checked = TypeAdapter(list[TrackClass | None]).validate_python(distinct)
        return list(map(dict(zip(distinct, checked, strict=True)).get, values))
    if key in _TEXT_KEYS and types <= {str}:
        return values
    if key not in _TEXT_KEYS and types <= {int, float, np.float64}:
        numbers = np.array(values, float) * factor
        if np.isnan(numbers).sum() == values.count(None):
            return numbers
    raise ValueError(key)


def _is_sound(route: Route) -> bool:
    """Whether `Segment` leaves as they are the rows that would be the first to fail its checks."""
    if not 0 < len(route) <= MAX_SEGMENTS:
        return False
    surveyed = route.gives("start_elevation_ft")
    suspects = [
        np.argmax(surveyed != route.gives("end_elevation_ft")),
        np.argmax(surveyed & (route.grade_percent != 0)),
        np.argmax(_badly_drawn(route)),
    ]
    for key, column in route.columns.items():
        if key in ("track_class", "cause"):
            suspects += list(np.unique(route.distinct(key)[1], return_index=True)[1])
        elif column.dtype == float and (given := route.gives(key)).any():
            suspects += [np.nanargmin(column), np.nanargmax(column), np.argmin(given)]
    chosen = route[np.unique(suspects)]
    try:
        return Route.of(map(Segment.model_validate, chosen.rows())) == chosen
    except (ValueError, TypeError):
        return False


def _badly_drawn(route: Route) -> Flags:
    drawn = np.flatnonzero(route.gives("coordinates"))
    lines, bad = route.coordinates[drawn].tolist(), np.zeros(len(route), bool)
    bad[drawn] = [points.shape[1:] != (2,) or len(points) < 2 for points in lines]
    if lines and not bad.any():
        on_the_globe = (np.abs(np.concatenate(lines)) <= (180, 90)).all(axis=1)
        bad[np.repeat(drawn, list(map(len, lines)))[~on_the_globe]] = True
    return bad


def _as_segments(route: Iterable[Segment], dump: Callable[[Any], Any]) -> Any:
    return dump(tuple(route))


if TYPE_CHECKING:
    RouteField = Route
else:
    # To pydantic it is a tuple of segments, which gives it its errors, its dump and its schema.
    RouteField = Annotated[
        tuple[Segment, ...],
        Field(min_length=1, max_length=MAX_SEGMENTS),
        WrapValidator(_checked),
        WrapSerializer(_as_segments),
    ]
