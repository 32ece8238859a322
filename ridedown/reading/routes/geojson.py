"""A route from GeoJSON lines, whose properties are the columns of a route table."""

import json
from collections.abc import Mapping
from itertools import groupby, pairwise
from pathlib import Path
from typing import Any

import numpy as np

from kinematics.inputs import InputError
from kinematics.units import M_PER_FT
from ridedown.reading.intake import Intake
from ridedown.reading.routes.columns import ROUTE, are_results, settle_labels, settle_speeds
from ridedown.reading.routes.geography import great_circle_miles, line_miles
from ridedown.reading.routes.lines import Part, join_up, name_places, parts_of
from ridedown.reading.sources import is_name, name_of, plain
from ridedown.reading.syntax import read_document
from ridedown.reading.tables.cells import Cell
from ridedown.reading.tables.headers import Section, match_header
from ridedown.reading.tables.origin import Origin
from ridedown.reading.tables.positions import check_sequence
from ridedown.reading.tables.rows import Row, Table, note_rows
from ridedown.reading.tables.table import table_of
from risk_chain.inputs.shipment import ELEVATION_FT, MAX_SEGMENTS

# A drawn line cuts corners, so it is a little shorter than the track.
DRAWING_ERROR = 0.05
_LINES = ("LineString", "MultiLineString")
_SLOPES = ("grade_percent", "start_elevation_ft", "end_elevation_ft")


def read_geojson(source: Any, intake: Intake) -> Table:
    """One segment a line, or one for each step of a line that has heights."""
    if is_name(source):
        name, document = name_of(source), read_document(Path(source), intake)
    else:
        name, document = "the route's GeoJSON", plain(getattr(source, "__geo_interface__", source))
    features = dict(enumerate(_features(name, document), 1))
    titles = {number: title for number, each in features.items() if (title := _title(each))}
    origin = Origin(name, "feature", titles)
    lines = {n: each for n, each in features.items() if _shape(each) in (*_LINES, None)}
    if not any(map(_shape, lines.values())):
        raise InputError(f"{name} has no LineString or MultiLineString, and so no route")

    table = _table_of_properties(origin, lines, intake)
    doubts = Intake() if are_results(table.header) else intake
    drawn = [(row, parts_of(lines[row.number]["geometry"], row)) for row in table.rows]
    has_slopes = any(map(table.gives, _SLOPES))
    if not are_results(table.header):
        join_up(drawn, may_reverse=not has_slopes, intake=intake)
    check_sequence(table, intake)
    _measure(drawn, doubts)
    if _heights_are_sound(origin, drawn, has_slopes, doubts):
        table.rows = [piece for row, parts in drawn for piece in _surveyed(row, parts)]
    others = {number: each for number, each in features.items() if number not in lines}
    name_places(table, {number: each["geometry"] for number, each in others.items()}, doubts)
    return table


def _features(name: str, document: Any) -> list[dict[str, Any]]:
    kind = document.get("type") if isinstance(document, dict) else None
    if kind in _LINES:
        document = {"geometry": document}
    elif kind not in ("Feature", "FeatureCollection"):
        raise InputError(f"{name} is not GeoJSON; expected a FeatureCollection of lines")
    features = document.get("features") if kind == "FeatureCollection" else [document]
    if not isinstance(features, list) or len(features) > MAX_SEGMENTS:
        raise InputError(f"{name}: expected a list of features, up to {MAX_SEGMENTS:,} of them")
    for number, feature in enumerate(features, 1):
        if not isinstance(feature, dict) or not all(
            isinstance(feature.setdefault(key, None), dict | None)
            for key in ("geometry", "properties")
        ):
            raise InputError(f"{name}, feature {number}: expected a geometry and properties")
    return features


def _shape(feature: Mapping[str, Any]) -> str | None:
    return str(feature["geometry"].get("type")) if feature["geometry"] else None


def _title(feature: Mapping[str, Any]) -> str:
    properties = feature["properties"] or {}
    return next(
        (str(properties[key]) for key in ("name", "Name", "NAME") if properties.get(key)), ""
    )


def _cell(value: Any) -> Cell:
    if value is None or value != value:
        return ""
    if type(value) is float:
        return value
    return value.strip() if isinstance(value, str) else json.dumps(value, default=str)


def _table_of_properties(origin: Origin, lines: Mapping[int, Any], intake: Intake) -> Table:
    """Features with the same properties make one section, so each may have its own units."""
    sections: dict[tuple[str, ...], Section] = {}
    for number, feature in lines.items():
        properties = feature["properties"] or {}
        header = tuple(map(str, properties))
        if header not in sections:
            sections[header] = Section(number, list(header))
        sections[header].rows.append((number, [_cell(each) for each in properties.values()]))
    for section in sections.values():
        match_header(origin, section, ROUTE)
    table = table_of(origin, list(sections.values()), ROUTE, intake)
    table.rows.sort(key=lambda row: row.number)
    for row in table.rows:
        row.section = 0
        if "distance_miles" in row.values and row.amount("miles") is None:
            row.values["miles"] = row.values.pop("distance_miles")
    for quantity in list(table.headings):
        if quantity.endswith("itude") or quantity == "distance_miles":
            table.leave_out(quantity, intake)
    settle_labels(table, intake)
    settle_speeds(table, intake)
    return table


def _measure(drawn: list[tuple[Row, list[Part]]], intake: Intake) -> None:
    disagreeing = []
    for row, parts in drawn:
        if not parts:
            continue
        line = [point for part in parts for point in part.points]
        # The parts of one line share their ends.
        row.values["coordinates"] = line if len(parts) == 1 else [at for at, _ in groupby(line)]
        drawn_miles = sum(line_miles(part.points) for part in parts)
        if (miles := row.amount("miles")) is None:
            row.values["miles"] = drawn_miles
        elif not _is_about(drawn_miles, miles):
            swapped = [(latitude, longitude) for longitude, latitude in line]
            disagreeing.append((row, drawn_miles, miles, _is_about(line_miles(swapped), miles)))
    if disagreeing:
        _, drawn_miles, miles, _ = disagreeing[0]
        hint = " Are longitude and latitude swapped?" * all(each[-1] for each in disagreeing)
        note_rows(
            (each[0] for each in disagreeing),
            f"the stated length is not that of the line as drawn ({miles:,.2f} miles against "
            f"{drawn_miles:,.2f}{', in the first' * (len(disagreeing) > 1)}). The stated length "
            f"is used.{hint}",
            intake,
        )


def _is_about(drawn_miles: float, miles: float) -> bool:
    return abs(drawn_miles - miles) <= DRAWING_ERROR * miles + 0.051


def _heights_are_sound(
    origin: Origin, drawn: list[tuple[Row, list[Part]]], has_slopes: bool, intake: Intake
) -> bool:
    """GeoJSON gives heights in metres. Many programs write 0 where they know none."""
    heights_m = np.array([h for _, parts in drawn for part in parts for h in part.heights_m], float)
    if not np.nan_to_num(heights_m).any():
        return False
    if has_slopes:
        fault = "the properties give grades or elevations"
    elif np.isnan(heights_m).any() or not all(parts for _, parts in drawn):
        fault = "some points have none"
    elif not all(
        ELEVATION_FT.holds(each / M_PER_FT) for each in (heights_m.min(), heights_m.max())
    ):
        fault = "they are not elevations in metres"
    else:
        intake.note(
            f"{origin}: the third coordinate is taken as the elevation in metres, and each step "
            "of a line as a segment."
        )
        return True
    intake.note(f"{origin}: the heights of the coordinates were not used, as {fault}.")
    return False


def _surveyed(row: Row, parts: list[Part]) -> list[Row]:
    """The steps of a line share out its length. Blocks are set off at the end of the last."""
    steps = [
        (ends, heights_m, miles)
        for part in parts
        for ends, heights_m in zip(pairwise(part.points), pairwise(part.heights_m), strict=True)
        if (miles := great_circle_miles(*ends))
    ]
    if not steps:
        return [row]
    stretch = (row.take("miles") or 0.0) / sum(miles for _, _, miles in steps)
    set_off = row.values.pop("set_off", None)
    pieces = []
    for ends, (start_m, end_m), miles in steps:
        own = {"miles": miles * stretch, "start_elevation_m": start_m, "end_elevation_m": end_m}
        pieces.append(Row(row.origin, row.number, row.values | own | {"coordinates": ends}))
    if set_off:
        pieces[-1].values["set_off"] = set_off
    return pieces
