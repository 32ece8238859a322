"""The lines of a GIS file, and what the fields of rail networks say of them."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kinematics.inputs import folded
from kinematics.line import running_total
from kinematics.notices import InputError, Notice, unknown_name
from kinematics.units import KM_PER_MILE, Flags, Floats, Ints, spellings
from ridedown.reading.gis import Features, read_features
from ridedown.reading.intake import Intake
from ridedown.reading.routes.columns import ROUTE, are_results, settle_labels, settle_speeds
from ridedown.reading.tables import Origin, Table, table_of_columns
from risk_chain.geography.polylines import Polylines, Stretches
from risk_chain.inputs.route import Segment

# The fields of the North American Rail Network (NARN), of OpenStreetMap, and of their like.
# Each pattern matches a heading without its case or punctuation.
_FROM_NODE, _TO_NODE = "frfranode|(from|f|start)node(id)?", "tofranode|(to|t|end)node(id)?"
_RAILROADS = r"(rrowner|trkrghts|owner|operator|railroad|trackagerights)\d*"
_STATUS = "net|railway|(rr|rail|line|track)?status"
_DESCRIPTIONS = (
    r"fraarcid|st(ate)?fips|(st)?cntyfips|stateab|country|fradistrct|fraregions|division|branch"
    r"|yardname|yards|passngr|stracnet|tracks|timezone|sigsys|inttype|den\d+code|imrttype|dblstk"
    r"|objectid|fid|id|shapeleng(th)?"
)
_ABANDONED = (
    "abandon.*|razed|dismantled|removed|(rail)?trail|railbanked|proposed|construction"
    "|subway|tram|monorail|funicular|miniature|platform"
)
_OUT_OF_SERVICE = "disused|outofservice|inactive"
# A node number that ends more lines than any junction has is a stand-in for a blank.
_MOST_LINES_AT_A_NODE = 12
_SPEED_TAG = re.compile(r"maxspeed([:_]?(f|freight|\d))?", re.IGNORECASE)
_TAGGED_SPEED = re.compile(r"(\d+(?:\.\d*)?)\s*(mph|km/?h|kph)?")
_NO_FIXED_SPEED = ("", "none", "signals", "variable")

_SHAPEFILE_HEADING = 10
_SHORT_HEADINGS = {
    "speed_limit_mph": ["limit_mph", "limit_kmh"],
    "speed_mph": ["speed_mph", "speed_kmh"],
    "population_per_sq_mi": ["pop_sq_mi", "pop_sq_km"],
}
_CUT_RESULT = re.compile(
    r"resident|gallons|litres|casualti|people_|cars_rel|grade_un|limit_|class_"
)


@dataclass(frozen=True, eq=False)
class Drawing:
    """`feature` has the index of each line's feature. A feature's lines are consecutive."""

    origin: Origin
    fields: dict[str, NDArray[Any]]
    feature_count: int
    lines: Polylines
    feature: Ints
    # The features that have no shape at all, and those with a shape that is of no use.
    undrawn: Ints
    unused: Ints
    # The named points, and their features.
    places: Floats
    place_features: Ints

    @cached_property
    def feature_miles(self) -> Floats:
        return np.bincount(self.feature, self.lines.miles, self.feature_count).astype(float)

    @cached_property
    def line_miles(self) -> Floats:
        """For a path. A drawn line cuts corners, so the track is never shorter than its drawing."""
        lengths = {
            key: values
            for key, values in self.fields.items()
            if _gives(key, "miles", "distance_miles")
        }
        stated = self._table_of(lengths, np.arange(self.feature_count), Intake()).amounts("miles")
        return np.fmax(stated[self.feature] * self.parts.share, self.lines.miles)

    @cached_property
    def parts(self) -> Stretches:
        """Each line as a stretch of its feature."""
        along = running_total(self.lines.miles)
        first = along[np.searchsorted(self.feature, self.feature)]
        whole = along[np.searchsorted(self.feature, self.feature, "right")] - first
        return Stretches(
            self.feature,
            np.divide(along[:-1] - first, whole, np.zeros(len(whole)), where=whole > 0),
            np.divide(along[1:] - first, whole, np.ones(len(whole)), where=whole > 0),
        )

    def only(self, features: Flags) -> "Drawing":
        """With the lines of these features, and no others."""
        kept = np.flatnonzero(features[self.feature])
        if len(kept) == len(self.feature):
            return self
        return replace(self, lines=self.lines.take(kept), feature=self.feature[kept])

    def _fields_like(self, pattern: str) -> Iterator[tuple[str, NDArray[Any]]]:
        return ((key, values) for key, values in self.fields.items() if _is_like(pattern, key))

    def _marked(self, pattern: str, net_codes: str) -> Flags:
        marked = np.zeros(self.feature_count, bool)
        for key, values in self._fields_like(_STATUS):
            meant = f"{pattern}|[{net_codes}]" if folded(key) == "net" else pattern
            texts = values.tolist()
            marks = {text for text in set(texts) if _is_like(meant, text)}
            marked |= np.fromiter(map(marks.__contains__, texts), bool, len(texts))
        return marked

    @cached_property
    def abandoned(self) -> Flags:
        return self._marked(_ABANDONED, "art")

    @cached_property
    def out_of_service(self) -> Flags:
        return self._marked(_OUT_OF_SERVICE, "x")

    def open_to(self, railroads: Sequence[str]) -> Flags:
        """The features that one of the railroads owns, or has rights on."""
        columns = [values.tolist() for _, values in self._fields_like(_RAILROADS)]
        cells = {cell for column in columns for cell in column if isinstance(cell, str)}
        marks = {cell: [mark.strip() for mark in re.split("[;,/]", cell)] for cell in cells}
        known = {folded(mark): mark for cell in sorted(cells) for mark in marks[cell] if mark}
        if not known:
            raise InputError.of(
                "no_railroads",
                "no column says whose the lines are, as RROWNER1, TRKRGHTS1, owner or operator "
                "would. Leave out path.railroads",
            )
        for railroad in railroads:
            if folded(railroad) not in known:
                raise unknown_name("railroad", railroad, known.values(), 20)
        wanted = set(map(folded, railroads))
        theirs = {cell for cell in cells if not wanted.isdisjoint(map(folded, marks[cell]))}
        return np.any([list(map(theirs.__contains__, column)) for column in columns], axis=0)

    @property
    def node_numbers(self) -> Floats | None:
        """At the two ends of each line. Only the first and last ends of a feature have one."""
        found = [next(self._fields_like(end), None) for end in (_FROM_NODE, _TO_NODE)]
        if found[0] is None or found[1] is None:
            return None
        cells = np.column_stack([found[0][1], found[1][1]])[self.feature].ravel().tolist()
        # The number 7 and the text "7" are one node.
        labels = [str(cell).removesuffix(".0") for cell in cells]
        names, which, counts = np.unique(labels, return_inverse=True, return_counts=True)
        is_blank = np.isin(names, ["", "None", "nan"]) | (counts > _MOST_LINES_AT_A_NODE)
        numbers = np.where(is_blank[which], np.nan, which).reshape(-1, 2)
        numbers[np.diff(self.feature, prepend=-1) == 0, 0] = np.nan
        numbers[np.diff(self.feature, append=-1) == 0, 1] = np.nan
        return numbers

    def table(self, features: Ints, intake: Intake) -> Table:
        """A row for each of the features, in their order, with its fields as a route's columns."""
        understood = "|".join((_FROM_NODE, _TO_NODE, _RAILROADS, _STATUS))
        columns, descriptions = {}, []
        for key, values in self.fields.items():
            if _is_like(_DESCRIPTIONS, key):
                descriptions.append(key)
            elif not _is_like(understood, key) and any(map(_is_filled, values[features].tolist())):
                columns[key] = values[features]
        if descriptions:
            template = "these columns only describe the lines, and were not used: {headings:40}."
            intake.tell(
                Notice.note("descriptions", template, headings=descriptions).at(self.origin)
            )
        columns = _with_open_street_map_speeds(columns, features, self.origin, intake)
        table = self._table_of(columns, features, intake)
        for quantity in table.headings:
            if quantity.endswith("itude"):
                table.leave_out(quantity, intake)
        settle_labels(table, intake)
        settle_speeds(table, intake)
        return table

    def _table_of(self, columns: dict[str, Any], features: Ints, intake: Intake) -> Table:
        table = table_of_columns(self.origin, features + 1, columns, ROUTE, intake)
        table.fill("miles", table.take("distance_miles"))
        return table


def _gives(heading: str, *quantities: str) -> bool:
    return ROUTE.headings.quantities.get(ROUTE.headings.key_of(heading) or "") in quantities


def _is_like(pattern: str, heading: str) -> bool:
    return re.fullmatch(pattern, folded(heading)) is not None


def _is_filled(cell: Any) -> bool:
    return cell is not None and cell == cell and cell != ""


def read_drawing(source: Any, intake: Intake) -> Drawing:
    import shapely

    features = read_features(source, "route", intake)
    origin, count = features.origin, len(features.shapes)
    parts, owners, is_line = features.parts()
    if not is_line.any():
        raise InputError.of("no_lines", "{name} has no lines, and so no route", name=origin)
    lines, feature = _lines_of(features, parts[is_line], owners[is_line], intake)
    is_place = (shapely.get_type_id(parts) == 0) & np.isin(owners + 1, list(origin.titles))
    is_place &= ~np.isin(owners, feature)
    drawing = Drawing(
        origin,
        _with_full_headings(features.fields, feature, origin),
        count,
        lines,
        feature,
        undrawn=np.setdiff1d(np.arange(count), owners),
        unused=np.setdiff1d(owners, owners[is_line | is_place]),
        places=features.coordinates(parts[is_place], owners[is_place], intake)[:, :2],
        place_features=owners[is_place],
    )
    if not drawing.abandoned[feature].any():
        return drawing
    if drawing.abandoned[feature].all():
        raise InputError.of(
            "no_lines", "every line of {name} is abandoned, or no railroad", name=origin
        )
    notice = Notice.note(
        "abandoned_left_out",
        "left out as abandoned, unbuilt or for transit: {lines:#line}.",
        lines=len(np.unique(feature[drawing.abandoned[feature]])),
    )
    intake.tell(notice.at(origin))
    return drawing.only(~drawing.abandoned)


def _lines_of(
    features: Features, parts: Any, owners: Ints, intake: Intake
) -> tuple[Polylines, Ints]:
    """The parts of a feature that run on from one another are one line."""
    import shapely

    points = features.coordinates(parts, owners, intake)
    offsets = running_total(shapely.get_num_coordinates(parts)).astype(np.int64)
    joints = offsets[1:-1]
    runs_on = (np.diff(owners) == 0) & (points[joints - 1, :2] == points[joints, :2]).all(axis=1)
    if runs_on.any():
        points = np.delete(points, joints[runs_on], axis=0)
        offsets[1:-1] -= np.cumsum(runs_on)
        offsets[-1] = len(points)
    if np.isnan(points[:, 2]).all():
        points = points[:, :2].copy()
    starts = np.append(True, ~runs_on)
    return Polylines(points, offsets[np.append(starts, True)]), owners[starts]


def _with_full_headings(
    fields: dict[str, NDArray[Any]], drawn: Ints, origin: Origin
) -> dict[str, NDArray[Any]]:
    """A shapefile keeps ten letters of a heading. In our own files the lost unit is known."""
    keys = ["track_class", "grade_percent", "from_milepost", "to_milepost", "from_km_post"]
    if is_ours := are_results(list(fields)):
        twin = -1 if "km" in fields else 0
        keys += [list(spellings(key))[twin] for key in Segment.model_fields]
    full = {key[:_SHAPEFILE_HEADING]: key for key in keys if key not in fields}
    if max(map(len, fields), default=0) == _SHAPEFILE_HEADING:
        cut = [key for key in fields if _was_cut_short(key) and key.lower() not in full]
        for heading in cut:
            _refuse_lost_unit(heading, fields[heading][drawn], origin)
        if is_ours:
            full |= {key: f"expected_{key}" for key in cut if _CUT_RESULT.match(key)}
    return {full.get(key.lower(), key): values for key, values in fields.items()}


def _was_cut_short(heading: str) -> bool:
    is_known = ROUTE.headings.key_of(heading) or _SPEED_TAG.fullmatch(heading)
    return len(heading) == _SHAPEFILE_HEADING and not is_known


def _refuse_lost_unit(heading: str, cells: NDArray[Any], origin: Origin) -> None:
    meant = ROUTE.headings.quantities_starting(heading)
    for quantity, short_headings in _SHORT_HEADINGS.items():
        if quantity in meant and any(map(_is_filled, cells.tolist())):
            raise InputError.of(
                "unit_cut_off",
                "the column '{heading}' has lost its unit, as a shapefile keeps ten letters of a "
                "heading. Rename it {headings:or}, or save a GeoPackage",
                heading=heading,
                headings=short_headings,
            ).at(origin)


def _with_open_street_map_speeds(
    columns: dict[str, NDArray[Any]], features: Ints, origin: Origin, intake: Intake
) -> dict[str, Any]:
    """Of a line's limits, the lowest is the freight train's. A speed with no unit is in km/h."""
    tags = list(filter(_SPEED_TAG.fullmatch, columns))
    if not tags or any(_gives(key, "speed_limit_mph") for key in columns):
        return columns
    limits: list[Any] = []
    bare = []
    for index, cells in enumerate(zip(*(columns[tag].tolist() for tag in tags), strict=True)):
        texts = [
            part.strip() for cell in filter(_is_filled, cells) for part in str(cell).split(";")
        ]
        texts = [text for text in texts if text not in _NO_FIXED_SPEED]
        speeds = list(map(_TAGGED_SPEED.fullmatch, texts))
        if None in speeds:
            # The table's reader will say what is wrong with it.
            limits.append(texts[speeds.index(None)])
            continue
        found = [
            (float(speed[1]) / (1 if speed[2] == "mph" else KM_PER_MILE), speed[2] is None)
            for speed in filter(None, speeds)
        ]
        limit_mph, is_bare = min(found, default=(None, False))
        limits.append(limit_mph)
        if is_bare:
            bare.append(index)
    if bare:
        template = "the speed has no unit, and is taken to be in km/h, as in OpenStreetMap."
        intake.tell(Notice.warning("speed_in_kmh", template).at(origin.place(*features[bare] + 1)))
    others = {key: values for key, values in columns.items() if key not in tags}
    return others | {"maxspeed (mph)": limits}
