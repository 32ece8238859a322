"""A shipment's route as its document names it: read, found in a network, and given its people."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from kinematics.notices import InputError, Notice
from kinematics.units import FT_PER_MILE, MILES, Floats
from kinematics.words import consecutive
from ridedown.reading.census import read_census
from ridedown.reading.errors import validated
from ridedown.reading.gis import FORMATS, is_gis
from ridedown.reading.intake import Intake
from ridedown.reading.routes import read_route_table
from ridedown.reading.routes.columns import ROUTE, are_results, check_speeds
from ridedown.reading.routes.drawing import Drawing, read_drawing
from ridedown.reading.routes.drawn import table_of_chain, table_of_path
from ridedown.reading.settings import Change
from ridedown.reading.sources import is_frame, is_name, name_of
from ridedown.reading.tables import Table
from risk_chain import Shipment
from risk_chain.geography import paths
from risk_chain.geography.globe import apart
from risk_chain.geography.network import Network
from risk_chain.geography.polylines import Stretches
from risk_chain.geography.population import Census, populated
from risk_chain.inputs.route import MOST_CHECKED_SINGLY, Route, Segment

Read = TypeVar("Read")
# The shipment with this route, after these changes to it. The table says where each row came from.
Finish = Callable[[Any, Sequence[Change], Table | None], Shipment]

# A stop that lies farther than this from the path earns a warning.
NEAR_STOP_MILES = 1.0
# What a line's risk a mile depends on, besides its people.
_RISK_KEYS = ("speed_mph", "grade_percent", "derailments_per_million_train_miles")
_RISK_TEXTS = ("track_class", "cause")
_NUMBER_KEYS = ROUTE.numbers & Segment.model_fields.keys()
_BY_NUMBER = re.compile(r"route\.\d+(-\d+)?\.")
_KINDS_AT_ONCE = 10_000
_ONLY_GEOMETRY = Notice.note(
    "path_is_geometry",
    "The path is geometry. It knows nothing of operating rights beyond path.railroads, nor of "
    "which way a junction faces.",
)


@dataclass(frozen=True, eq=False)
class RouteSource:
    """What a shipment remembers of where its route came from, so that it can be changed later."""

    # The document's own `route`, if that was a GIS file, and its `path` and `population`.
    keys: dict[str, Any]
    route_changes: list[Change]
    severity: str | None
    # The route before it was given its people, and after.
    bare: Route
    route: Route
    reach_ft: float
    found_path: paths.FoundPath | None
    notices: list[Notice]

    def __eq__(self, other: object) -> bool:
        """Two shipments are equal whatever their routes came from."""
        return other is None or isinstance(other, RouteSource)

    def restore(
        self,
        document: dict[str, Any],
        changes: list[Change],
        severity: paths.Severity,
        is_new: bool,
    ) -> tuple[list[Change], "RouteSource | None"]:
        """Put the keys back. The answer is the changes to make, and this if its path still holds.

        A what-if keeps to the same path, so that like is compared with like.
        """
        keys = [key for key, _ in changes]
        follows_risk = self.found_path is not None and self.found_path.choose != "shortest"
        is_stale = is_new and follows_risk and (bool(keys) or severity not in (None, self.severity))
        asks_for_a_path = any(key.partition(".")[0] == "path" for key in keys)
        document |= {"route": self.bare, "population": self.keys.get("population")}
        if not (is_stale or asks_for_a_path or "route" in keys):
            return changes, self
        document |= self.keys | {"path": dict(self.keys.get("path") or {}) or None}
        return ([] if "route" in keys else self.route_changes) + changes, None


@dataclass
class RouteFinder:
    """`keys` are the document's `route`, `path` and `population`. `changes` are to the route."""

    keys: dict[str, Any]
    changes: list[Change]
    finish: Finish
    source: str
    severity: paths.Severity
    intake: Intake
    # What is said of the path and its people, whenever the shipment is used.
    notices: list[Notice] = field(default_factory=list)

    def shipment(self, kept: RouteSource | None = None) -> Shipment:
        """`kept` is the source of an earlier route, whose path still holds."""
        changes, numbered = (kept.route_changes if kept else []) + self.changes, []
        if self.keys.get("population") is not None:
            # The census cuts the route up, and a number means a segment as the answer counts them.
            numbered = [change for change in changes if _BY_NUMBER.match(change[0])]
            self.changes = [change for change in self.changes if not _BY_NUMBER.match(change[0])]
        bare, found = self._without_people(kept.found_path if kept else None)
        keys = {key: _lasting(value) for key, value in self.keys.items() if value is not None}
        if not is_gis(self.keys["route"]):
            del keys["route"]
        if kept and self._has_same_people(kept, bare, keys):
            shipment, self.notices = bare.model_copy(update={"route": kept.route}), kept.notices
        else:
            shipment, residents = self._with_people(bare, self.notices)
            found = found and replace(found, residents_nearby=residents)
        if kept:
            keys = kept.keys | keys | {"population": keys.get("population")}
        self.intake.notices += [notice.at(self.source) for notice in self.notices]
        if found:
            self.intake.tell(_ONLY_GEOMETRY)
        peopled = shipment.route
        if numbered:
            shipment = self.finish(peopled.rows(), numbered, None)
        if keys:
            shipment._source = RouteSource(
                keys,
                changes,
                self.severity if isinstance(self.severity, str) else None,
                bare.route,
                peopled,
                shipment.reach_ft,
                found,
                self.notices,
            )
        return shipment

    def _without_people(
        self, found: paths.FoundPath | None
    ) -> tuple[Shipment, paths.FoundPath | None]:
        """The shipment on its route as that was given, and its path: `found`, or a new one."""
        route, wants_path, are_ours = self.keys["route"], self.keys.get("path") is not None, False
        if is_gis(route):
            if wants_path:
                return self._on_path()
            bare = self._along(table_of_chain(self._drawing(), self.intake))
        elif is_name(route) or is_frame(route):
            table = read_route_table(route, self.intake)
            bare, are_ours = self._along(table), are_results(table.header)
        else:
            bare = self.finish(route, self.changes, None)
        if wants_path and not found and are_ours:
            template = "the route is a table of results, which has its path, so [path] is not used."
            self.intake.tell(Notice.warning("path_unused", template).at(self.source))
        elif wants_path and not found:
            template = "a path is found among lines. Leave out [path], or let route name {formats}"
            raise InputError.of("path_without_lines", template, formats=FORMATS).at(self.source)
        return bare, found

    def _has_same_people(self, kept: RouteSource, bare: Shipment, keys: dict[str, Any]) -> bool:
        is_same_census = keys.get("population") is kept.keys.get("population")
        return is_same_census and bare.route is kept.bare and bare.reach_ft == kept.reach_ft

    def _once(self, what: str, source: Any, read: Callable[[Any, Intake], Read]) -> Read:
        """A large file is read once, however many of a command's shipments name it."""
        key = what, Path(source).resolve() if is_name(source) else id(source)
        if key not in self.intake.cache:
            # The source is kept too, so that nothing else can take its id.
            self.intake.cache[key] = read(source, self.intake), source
        return self.intake.cache[key][0]

    def _drawing(self) -> Drawing:
        return self._once("lines", self.keys["route"], read_drawing)

    def _census(self) -> Census | None:
        source = self.keys.get("population")
        if source is None:
            return None
        if not (is_name(source) or is_frame(source) or is_gis(source)):
            raise InputError.of(
                "wrong_type",
                "population names a file of points with their people. For one density all along "
                "the route, give each segment population_per_sq_mi",
            ).at(self.source)
        return self._once("census", source, read_census)

    def _finished(self, table: Table, changes: Sequence[Change]) -> Shipment:
        """A long route that no setting reaches into is checked a column at a time."""
        if changes or len(table) <= MOST_CHECKED_SINGLY:
            return self.finish(table.records(), changes, table)
        texts = {key: column for key, column in table.columns.items() if column.dtype == object}
        numbers = {key: table.amounts(key) for key in _NUMBER_KEYS}
        return self.finish(Route.from_columns(**numbers, **texts), (), table)

    def _along(self, table: Table) -> Shipment:
        shipment = self._finished(table, self.changes)
        if not any(key.endswith((".speed_mph", ".speed_kmh")) for key, _ in self.changes):
            check_speeds(table, shipment, self.intake)
        return shipment

    def _on_path(self) -> tuple[Shipment, paths.FoundPath]:
        place = Notice.note("key", "{source}, path", source=self.source)
        request = validated(paths.PathRequest, self.keys["path"], place)
        self.keys["path"] = request.model_dump(exclude_unset=True)
        drawing = self._drawing()
        try:
            if request.railroads:
                drawing = drawing.only(drawing.open_to(request.railroads))
            search = paths.Search.of(self._network(drawing), request, drawing.line_miles)
            path = search.shortest()
        except InputError as error:
            raise _with_railroads(error, request).at(drawing.origin) from None
        self._tell_of_stops(request, search.away_miles)
        shortest = None
        if request.choose == "lowest-risk":
            path, shortest = self._lowest_risk(drawing, search, path)
        bare = self._along(table_of_path(drawing, path, self.intake))
        if shortest and self._census() is None:
            bare, shortest = paths.peopled_alike(bare, shortest)
        closed = path.take(drawing.out_of_service[drawing.feature[path.line]])
        return bare, paths.FoundPath(
            request.choose,
            miles=float(bare.route.miles.sum()),
            out_of_service_miles=float(closed.share @ drawing.line_miles[closed.line]),
            nearby=paths.network_near(self._drawing().lines, drawing.lines.cut(path)),
            shortest=shortest,
        )

    def _network(self, drawing: Drawing) -> Network:
        key = "network", id(self._drawing()), drawing.feature.tobytes()
        if key not in self.intake.cache:
            self.intake.cache[key] = Network.of(drawing.lines, drawing.node_numbers)
        return self.intake.cache[key]

    def _tell_of_stops(self, request: paths.PathRequest, away_miles: Floats) -> None:
        for stop, miles in zip(request.stops, away_miles.tolist(), strict=True):
            if miles > NEAR_STOP_MILES:
                template = "the {key} is {away:2} from the path, and that distance is not counted."
                notice = Notice.warning("stop_off_line", template, key=stop.key, away=apart(miles))
                self.intake.tell(notice.at(self.source))

    def _lowest_risk(
        self, drawing: Drawing, search: paths.Search, shortest_path: Stretches
    ) -> tuple[Stretches, Shipment]:
        """The path, and the shipment on the shortest. A change to one segment sways neither."""
        everywhere = [(key, value) for key, value in self.changes if key.count(".") == 1]

        def on(path: Stretches) -> Shipment:
            bare = self._finished(table_of_path(drawing, path, Intake()), everywhere)
            return self._with_people(bare, [])[0]

        shortest = on(shortest_path)
        per_mile, per_sq_mi = self._risk_of_lines(drawing, everywhere)
        census, reaches = self._census(), paths.reaches_of(shortest, self.severity)
        if census is None and np.isnan(per_sq_mi).any():
            template = (
                "No population is given on {lines:#line} of the network, so the path takes nobody "
                "to live there. Name a census with the key population."
            )
            lines = int(np.isnan(per_sq_mi).sum())
            self.intake.tell(Notice.warning("path_without_people", template, lines=lines))
        path = search.lowest_risk(per_mile, per_sq_mi, census, reaches)
        is_other = not all(map(np.array_equal, path, shortest_path))
        if is_other and paths.is_safer(on(path), shortest, self.severity):
            return path, shortest
        return shortest_path, shortest

    def _risk_of_lines(self, drawing: Drawing, changes: list[Change]) -> tuple[Floats, Floats]:
        """Each line's risk a mile in both directions, and its own density of people.

        A network has far fewer kinds of track than lines, so each kind is worked out once.
        """
        features, row = np.unique(drawing.feature, return_inverse=True)
        table = drawing.table(features, Intake())
        columns: list[Any] = [np.nan_to_num(table.amounts(key), nan=-np.inf) for key in _RISK_KEYS]
        for key in _RISK_TEXTS:
            columns.append(np.unique(table.values(key).astype(str), return_inverse=True)[1])
        _, firsts, kind = np.unique(columns, axis=1, return_index=True, return_inverse=True)
        per_sq_mi, per_mile = table.amounts("population_per_sq_mi"), []
        for some in np.array_split(firsts, len(firsts) // _KINDS_AT_ONCE + 1):
            kinds = table.part(some)
            kinds.columns = {key: kinds.amounts(key) for key in _RISK_KEYS} | {
                key: kinds.values(key) for key in _RISK_TEXTS
            }
            kinds.put("miles", np.ones(len(kinds)))
            shipment = self._finished(kinds, changes)
            per_mile.append(paths.risk_per_mile(shipment, self.severity))
            if shipment.gives_population:
                per_sq_mi[:] = shipment.population_per_sq_mi[0]
        return np.hstack(per_mile)[:, kind.ravel()[row]], per_sq_mi[row]

    def _with_people(self, bare: Shipment, notices: list[Notice]) -> tuple[Shipment, float | None]:
        """The shipment with the census laid along it, and the residents within its reach."""
        if self.keys.get("population") is None:
            return bare, None
        blank, drawn = ~bare.route.gives("population_per_sq_mi"), bare.route.gives("coordinates")
        name = name_of(self.keys["population"], "population")
        if not blank.any():
            template = (
                "every segment gives its own density, so {census} was not used. If those were "
                "written for a train with a smaller zone, clear them."
            )
            notices.append(Notice.warning("census_unused", template, census=name))
            return bare, None
        census = self._census()
        if census is None or not (blank & drawn).any():
            raise InputError.of(
                "no_coordinates",
                "population is laid along a route's coordinates, and this route has none. Give "
                "it latitudes and longitudes, or name {formats}",
                formats=FORMATS,
            ).at(self.source)
        route, outside, residents = populated(bare.route, census, bare.reach_ft / FT_PER_MILE)
        for kind, flags, fault in (
            ("outside_census", outside, "seems to lie outside the area that {census} covers"),
            ("undrawn_segments", ~route.gives("population_per_sq_mi"), "has no coordinates"),
        ):
            if runs := consecutive(np.flatnonzero(flags).tolist()):
                template = "for {miles:3} the route " + fault + ", so people are missed: {where:3}."
                where = [route.line.described(slice(first, last + 1)) for first, last in runs]
                miles = MILES(float(route.miles[flags].sum()))
                notices.append(
                    Notice.warning(kind, template, miles=miles, census=name, where=where)
                )
        return bare.model_copy(update={"route": route}), residents


def _lasting(value: Any) -> Any:
    """In a form that pickles, and that is found again from another working folder."""
    if isinstance(value, Path):
        return value.absolute()
    return value if is_frame(value) else getattr(value, "__geo_interface__", value)


def _with_railroads(error: InputError, request: paths.PathRequest) -> InputError:
    if not request.railroads or error.notice.kind not in ("not_connected", "far_from_lines"):
        return error
    return error.at(Notice.note("railroads", "on the lines of {names}", names=request.railroads))
