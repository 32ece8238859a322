"""A train, its route and its yards, as a risk analyst describes them."""

import math
import re
from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field, PrivateAttr, model_validator

from kinematics.inputs import Count, Input, InputError, Number, Range, Text, unknown_name
from kinematics.inputs.scenario import SPEED_MPH, TrainFile
from kinematics.inputs.train import Vehicle
from kinematics.notices import Notice
from kinematics.units import FT_PER_MILE, Floats, spellings
from risk_chain.inputs.commodities import FLAMMABLE_LIQUID, NEAR_FT, Commodity, commodity_named
from risk_chain.inputs.designs import DEFAULT_DESIGN, PRESSURE_CAR_ADVICE, design_of, loaded_tanks
from risk_chain.inputs.release import Release
from risk_chain.inputs.route import Cause, Route, RouteField, Segment
from risk_chain.inputs.tables import Design, Tables
from severity_models import get_model, model_names
from severity_models.conditions import TrainType, infer_train_type

DEFAULT_SEVERITY = "tg"


def _hyphenated(given: Any) -> Any:
    return re.sub(r"[\s_]+", "-", given.strip().lower()) if isinstance(given, str) else given


def _yard_type(given: Any) -> Any:
    return "all" if _hyphenated(given) == "unknown" else _hyphenated(given)


def _as_list(given: Any) -> Any:
    return [given] if isinstance(given, dict) else given


def _known_commodity(given: str) -> str:
    return commodity_named(given).name


def _known_severity(name: str) -> str:
    get_model(name)
    return name if name in model_names() else name.strip().lower()


AnyCase = BeforeValidator(_hyphenated)


class Yards(Input):
    """Classification yards for a manifest train; a unit train has its two terminals only."""

    approach: Annotated[Literal["detailed", "generic"], AnyCase] = "detailed"
    type: Annotated[Literal["hump", "flat", "all"], BeforeValidator(_yard_type)] = "all"
    intermediate: Count = 0
    switching: Annotated[Literal["alone", "en-masse"], AnyCase] = "alone"

    ranges: ClassVar[dict[str, Range]] = {"intermediate": Range(0, 100)}


class Hazard(Input):
    """The user's own zone round a spill, and the share of spills that it applies to.

    `area_sq_mi` can always be read. It is worked out when `radius_miles` is given in its place.
    """

    area_sq_mi: Number = 0.0
    radius_miles: Number | None = None
    probability: Number = 1.0

    ranges: ClassVar[dict[str, Range]] = {
        "area_sq_mi": Range(0, 10_000),
        "radius_miles": Range(0, 50),
        "probability": Range(0, 1),
    }

    @model_validator(mode="after")
    def _work_out_the_area(self) -> Self:
        gives_area = "area_sq_mi" in self.model_fields_set
        if self.radius_miles is None:
            if not gives_area:
                keys = [*spellings("area_sq_mi"), *spellings("radius_miles")]
                raise InputError.of("missing_key", "{keys:or} is missing", keys=keys)
            return self
        area_sq_mi = math.pi * self.radius_miles**2
        if gives_area and not math.isclose(self.area_sq_mi, area_sq_mi, rel_tol=1e-6):
            raise InputError.of("given_twice", "the area and the radius disagree; keep one")
        self._derive("area_sq_mi", area_sq_mi)
        return self


def radius_ft(area_sq_mi: float) -> float:
    return math.sqrt(area_sq_mi / math.pi) * FT_PER_MILE


class Shipment(TrainFile):
    """`trains` identical trains over one route.

    `trains_per_year`, in its place, makes every figure yearly. `trains` then reads the same.
    `commodity` is that of every loaded tank car that names none. `severity` is the model to use
    where the caller names none, and shipments with the same `plan` are added up.
    """

    train_type: Annotated[TrainType, AnyCase] | None = None
    trains: Number = 1
    trains_per_year: Number | None = None
    route: RouteField
    speed_limit_mph: Number | None = None
    cause: Cause | None = None
    derailment_rate: Annotated[Literal["auto", "cause", "track-class"], AnyCase] = "auto"
    pod_model: Annotated[Literal["report", "liu-2014", "bagheri-2011"], AnyCase] = "report"
    placement: Annotated[Literal["by-position", "random"], AnyCase] = "by-position"
    release: Release = Release()
    hazard: Annotated[tuple[Hazard, ...], BeforeValidator(_as_list), Field(max_length=20)] = ()
    yards: Yards | None = None
    tables: Tables = Field(default_factory=Tables)
    commodity: Annotated[Text, AfterValidator(_known_commodity)] | None = None
    severity: Annotated[Text, AfterValidator(_known_severity)] | None = None
    plan: Text | None = None
    derailment_speed: Annotated[Literal["given", "recorded"], AnyCase] | None = None

    # What the reader of a GIS file found on the way to this route.
    _source: Any = PrivateAttr(None)

    ranges: ClassVar[dict[str, Range]] = TrainFile.ranges | {
        "trains": Range(0, 1e9, above_low=True),
        "trains_per_year": Range(0, 1e6, above_low=True),
        "speed_limit_mph": SPEED_MPH,
    }

    @model_validator(mode="after")
    def _count_a_years_trains(self) -> Self:
        if self.trains_per_year is not None:
            if "trains" in self.model_fields_set and self.trains != self.trains_per_year:
                raise InputError.of(
                    "given_twice", "trains and trains_per_year both count the trains; keep one"
                )
            self._derive("trains", self.trains_per_year)
        return self

    @model_validator(mode="after")
    def _check_designs(self) -> Self:
        for group in self.train:
            if group.design is not None:
                self.design_of(group)
        return self

    @model_validator(mode="after")
    def _check_commodities(self) -> Self:
        for tank in loaded_tanks(self.train):
            commodity = self.commodity_of(tank)
            if commodity.is_gas and tank.design is None and tank.release_probability is None:
                raise InputError.of(
                    "pressure_car",
                    "{commodity} travels in a pressure car. {advice}",
                    commodity=commodity.name,
                    advice=PRESSURE_CAR_ADVICE,
                )
        if self.release.dependence and self.mixes_zones:
            raise InputError.of(
                "dependence_with_mixed_commodities",
                "release.dependence cannot tell {commodities} apart. Leave it out, and set "
                "release.model to energy, under which releases also come together",
                commodities=[commodity.name for commodity in self.commodities],
            )
        return self

    @model_validator(mode="after")
    def _check_speeds(self) -> Self:
        has_speed = self.route.gives("speed_mph")
        if self.derailment_speed == "given" and not has_speed.all():
            missing = Notice.alarm("missing_key", "missing, and derailment_speed = given needs it")
            raise RowError(int(has_speed.argmin()), "speed_mph", missing)
        return self

    @model_validator(mode="after")
    def _check_classes_and_set_offs(self) -> Self:
        classes = [row.track_class for row in self.tables.track_classes]
        given, which = self.route.distinct("track_class")
        for number, track_class in enumerate(given):
            first = int(np.argmax(which == number))
            if track_class is None and self.derailment_rate == "track-class":
                missing = Notice.alarm("missing_key", "missing, and derailment_rate needs it")
                raise RowError(first, "track_class", missing)
            if track_class is not None and track_class not in classes:
                error = unknown_name("track class", track_class, classes)
                raise RowError(first, "track_class", error.notice)
        blocks = dict.fromkeys(group.block for group in self.train if group.block)
        for index, set_off in self.route.set_offs.items():
            for block in set_off:
                if block not in blocks:
                    error = unknown_name("block (or one already set off)", block, blocks)
                    raise RowError(index, "set_off", error.notice)
                del blocks[block]
        return self

    @model_validator(mode="after")
    def _check_hazards(self) -> Self:
        if (total := sum(hazard.probability for hazard in self.hazard)) > 1 + 1e-9:
            raise InputError.of(
                "probabilities_sum",
                "the probabilities of the hazard entries sum to {total}; expected at most 1",
                total=total,
            )
        return self

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        """pydantic checks no update, so a tuple of segments would be left without its columns."""
        if update and "route" in update:
            update = {**update, "route": Route.of(update["route"])}
        return super().model_copy(update=update, deep=deep)

    @property
    def service(self) -> TrainType:
        return self.train_type or infer_train_type(self.consist)

    @property
    def gives_population(self) -> bool:
        return bool(self.route.gives("population_per_sq_mi").any())

    @property
    def population_per_sq_mi(self) -> Floats:
        """On each segment; 0 where none is given."""
        return np.nan_to_num(self.route.population_per_sq_mi)

    @property
    def severity_name(self) -> str:
        return self.severity or DEFAULT_SEVERITY

    @property
    def found_path(self) -> Any:
        """How the route was found in a network, or None if it was given."""
        return self._source and self._source.found_path

    @property
    def commodities(self) -> list[Commodity]:
        """Those of the loaded tank cars, the farthest-reaching first."""
        carried = dict.fromkeys(map(self.commodity_of, loaded_tanks(self.train)))
        return sorted(carried, key=lambda commodity: -commodity.reach_ft)

    @property
    def names_commodity(self) -> bool:
        """Whether no loaded tank car is left to be taken for one of flammable liquid."""
        return all(tank.commodity or self.commodity for tank in loaded_tanks(self.train))

    @property
    def mixes_zones(self) -> bool:
        """Whether it matters which cars release. Between crude oil and ethanol, it does not."""
        return len({commodity.distances_ft for commodity in self.commodities}) > 1

    @property
    def reach_ft(self) -> float:
        """How far from the track the largest zone reaches. The user's own is taken as round."""
        if area_sq_mi := max((hazard.area_sq_mi for hazard in self.hazard), default=0.0):
            return radius_ft(area_sq_mi)
        return next(iter(self.commodities), FLAMMABLE_LIQUID).reach_ft

    def population_within(self, reach_ft: float) -> Floats:
        """On each segment. Track runs through towns, so a wide zone is thinner than a narrow one.

        Between the near population and the farthest, it goes with the logarithm of the reach.
        """
        near, farthest = self.route.near_population_per_sq_mi, self.population_per_sq_mi
        span = math.log(self.reach_ft / NEAR_FT)
        share = np.clip(math.log(reach_ft / NEAR_FT) / span, 0, 1) if span else 0.0
        return np.where(np.isnan(near), farthest, near + share * (farthest - near))

    def commodity_of(self, tank: Vehicle) -> Commodity:
        return commodity_named(tank.commodity or self.commodity or FLAMMABLE_LIQUID.name)

    def speed_on(self, segment: Segment) -> float | None:
        """The lower of the segment's speed and the limit; None if neither is given."""
        return min(filter(None, (segment.speed_mph, self.speed_limit_mph)), default=None)

    def design_of(self, tank: Vehicle) -> Design:
        return design_of(tank, self.tables.designs)

    def resolved(self) -> Self:
        """A copy with the train type, axles, loading and tank designs filled in."""
        train = [group.resolved() for group in self.train]
        for index, group in enumerate(train):
            if group.kind == "tank" and group.design is None and group.release_probability is None:
                train[index] = group.model_copy(update={"design": DEFAULT_DESIGN})
        return self.model_copy(update={"train_type": self.service, "train": tuple(train)})


class RowError(InputError):
    """A fault in one cell of the route. A reader traces its `location` back to the file."""

    def __init__(self, index: int, column: str, problem: Notice) -> None:
        cell = Notice.note("cell", "route, row {row}, {column}", row=index + 1, column=column)
        super().__init__(problem.at(cell))
        self.location, self.problem = ("route", index, column), problem


def train_class(train_type: TrainType) -> str:
    return "manifest" if train_type == "manifest" else "unit"
