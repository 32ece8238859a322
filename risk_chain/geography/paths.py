"""The shortest and the lowest-risk path through a rail network (Kawprasert and Barkan 2010)."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field

from kinematics.inputs import Input, InputError, Number, Text
from kinematics.units import FT_PER_MILE, Floats
from risk_chain.chain import assess
from risk_chain.geography.network import Network, Stop
from risk_chain.geography.polylines import Polylines, Stretches
from risk_chain.geography.population import Census, mean_density
from risk_chain.inputs.shipment import AnyCase, Shipment
from severity_models import SeverityModel

MAX_VIA = 50
Severity = str | SeverityModel | None


def _split(given: Any) -> Any:
    return (
        [part.strip() for part in given.strip("[]()").split(",")]
        if isinstance(given, str)
        else given
    )


def _as_point(given: Any) -> Any:
    point = _split(given)
    if not isinstance(point, list | tuple) or len(point) != 2:
        raise InputError.of("not_a_point", "expected [longitude, latitude], in degrees")
    return point


def _as_points(given: Any) -> Any:
    """One point may stand for a list of one."""
    points = _split(given)
    is_one = isinstance(points, list | tuple) and points and not isinstance(points[0], list | tuple)
    return [points] if is_one else points


Degrees = Annotated[Number, Field(ge=-180, le=180)]
Position = Annotated[tuple[Degrees, Degrees], BeforeValidator(_as_point)]


class PathRequest(Input):
    """Where a train runs. With `railroads`, only on lines that they own or have rights on."""

    origin: Position
    destination: Position
    via: Annotated[
        tuple[Position, ...], BeforeValidator(_as_points), Field(max_length=MAX_VIA)
    ] = ()
    railroads: Annotated[tuple[Text, ...], BeforeValidator(_split)] = ()
    choose: Annotated[Literal["shortest", "lowest-risk"], AnyCase] = "shortest"

    @property
    def stops(self) -> list[Stop]:
        via = (Stop(f"via point {number}", point) for number, point in enumerate(self.via, 1))
        return [Stop("origin", self.origin), *via, Stop("destination", self.destination)]


@dataclass(frozen=True, eq=False)
class FoundPath:
    """`shortest` is the same shipment on the shortest path, if this one is of lowest risk.

    `nearby` draws the rest of the network: points, with a row of NaN between two lines.
    """

    choose: str
    miles: float
    out_of_service_miles: float
    nearby: Floats
    residents_nearby: float | None = None
    shortest: Shipment | None = None


@dataclass(frozen=True, eq=False)
class Search:
    """A network with the stops of one path on it, and the length of each link."""

    network: Network
    nodes: list[int]
    away_miles: Floats
    link_miles: Floats

    @classmethod
    def of(cls, network: Network, request: PathRequest, line_miles: Floats) -> Self:
        network, nodes, away_miles = network.through(request.stops)
        return cls(network, nodes, away_miles, network.links.share * line_miles[network.links.line])

    def shortest(self) -> Stretches:
        path = self.network.cheapest(self.nodes, self.link_miles, self.link_miles)
        if not len(path.line):
            raise InputError.of(
                "no_length", "the origin and the destination are at the same place on the lines"
            )
        return path

    def lowest_risk(
        self,
        per_mile: Floats,
        per_sq_mi: Floats,
        census: Census | None,
        reaches: Mapping[float, float],
    ) -> Stretches:
        """`per_mile` has each line's risk for a unit of density, as drawn and then backwards.

        The census stands in where a line's own density, `per_sq_mi`, is NaN. It is read at each of
        the `reaches`, in miles, which counts by its share.
        """
        links = self.network.links
        density = per_sq_mi[links.line]
        if census is not None and (blank := np.isnan(density)).any():
            density[blank] = sum(
                share * mean_density(census, self.network.lines, links.take(blank), reach_miles)
                for reach_miles, share in reaches.items()
            )
        # Through empty country, the spills themselves break the tie.
        density = np.nan_to_num(density) + 1e-9
        forward, backward = per_mile[:, links.line] * density * self.link_miles
        return self.network.cheapest(self.nodes, forward, backward)


def risk_per_mile(shipment: Shipment, severity: Severity) -> Floats:
    """Residents for a unit of density, on each segment by itself: forwards, and then backwards."""
    route = shipment.route.with_columns(miles=1.0, population_per_sq_mi=1.0)
    ways = [route]
    if route.grade_percent.any():
        ways.append(route.with_columns(grade_percent=-route.grade_percent))
    risks = [_residents(shipment.model_copy(update={"route": way}), severity) for way in ways]
    return np.array([risks[0], risks[-1]])


def reaches_of(shipment: Shipment, severity: Severity) -> dict[float, float]:
    """The share of the ground cleared that belongs to zones of each reach, in miles."""
    cleared_sq_mi: dict[float, float] = defaultdict(float)
    if shipment.mixes_zones or len(shipment.hazard) > 1:
        for zone in assess(shipment, severity, means_only=True).zones:
            cleared_sq_mi[zone.reach_ft / FT_PER_MILE] += zone.spills * zone.area_sq_mi
    if not (total_sq_mi := sum(cleared_sq_mi.values())):
        return {shipment.reach_ft / FT_PER_MILE: 1.0}
    return {reach: area_sq_mi / total_sq_mi for reach, area_sq_mi in cleared_sq_mi.items()}


def peopled_alike(*shipments: Shipment) -> list[Shipment]:
    """If any gives a population, a blank is nobody on them all, so that they can be compared."""
    if not any(shipment.gives_population for shipment in shipments):
        return list(shipments)
    routes = (s.route.with_columns(population_per_sq_mi=s.population_per_sq_mi) for s in shipments)
    pairs = zip(shipments, routes, strict=True)
    return [shipment.model_copy(update={"route": route}) for shipment, route in pairs]


def is_safer(shipment: Shipment, than: Shipment, severity: Severity) -> bool:
    """The search samples the census and knows no heights, so its answer is checked in full."""
    rivals = peopled_alike(shipment, than)
    risk, other = (assess(rival, severity) for rival in rivals)
    if any(rival.population_per_sq_mi.any() for rival in rivals):
        return (risk.expected_residents or 0.0) < (other.expected_residents or 0.0)
    return risk.total.expected_casualties < other.total.expected_casualties


def _residents(shipment: Shipment, severity: Severity) -> Floats:
    on_the_line = shipment.model_copy(update={"yards": None})
    return np.asarray(assess(on_the_line, severity).segments.expected_residents)


def network_near(lines: Polylines, path: Polylines) -> Floats:
    """The lines round a path, with only as many points as a map of it can show."""
    low, high = path.points[:, :2].min(axis=0), path.points[:, :2].max(axis=0)
    span = max((high - low).max(), 0.01)
    points, starts = lines.points[:, :2], lines.offsets[:-1]
    is_kept = np.repeat(lines.overlapping(low - span, high + span), np.diff(lines.offsets))
    cells = (points // (span / 1000)).astype(np.int32)
    moves_on = np.append(True, (cells[1:] != cells[:-1]).any(axis=1))
    moves_on[starts] = False
    moves_on[starts] = np.add.reduceat(moves_on, starts) > 0
    kept = np.flatnonzero(is_kept & moves_on)
    return np.insert(points[kept], np.flatnonzero(np.isin(kept, starts)), np.nan, axis=0)
