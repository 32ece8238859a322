"""GeoJSON as a drawing: its lines, their properties, and the named points beside them."""

from pathlib import Path
from typing import Any

import numpy as np

from kinematics.notices import InputError
from kinematics.units import M_PER_FT
from ridedown.reading.coordinates import check_degrees
from ridedown.reading.intake import Intake
from ridedown.reading.routes.drawn import Drawing
from ridedown.reading.sources import is_name, name_of, plain
from ridedown.reading.syntax import read_document
from ridedown.reading.tables import Origin, Place
from risk_chain.geography.polylines import Polylines
from risk_chain.inputs.route import MAX_SEGMENTS

_LINES = ("LineString", "MultiLineString")


def read_geojson(source: Any, intake: Intake) -> Drawing:
    if is_name(source):
        name, document = name_of(source), read_document(Path(source), intake)
    else:
        name, document = "the route's GeoJSON", plain(getattr(source, "__geo_interface__", source))
    features = _features(name, document)
    titles = {number: title for number, feature in features.items() if (title := _title(feature))}
    origin = Origin(name, "feature", titles)
    properties: dict[int, Any] = {}
    lines, rows, places, others = [], [], {}, []
    for number, feature in features.items():
        geometry, place = feature["geometry"] or {}, origin.place(number)
        if geometry.get("type") in (*_LINES, None):
            parts = _parts(geometry, place)
            lines += parts
            rows += [len(properties)] * len(parts)
            properties[number] = feature["properties"] or {}
        elif geometry["type"] == "Point" and number in titles:
            places[number] = _points([geometry.get("coordinates")], place)[0, :2]
        else:
            others.append(number)
    if not lines:
        raise InputError.of("no_lines", "{name} has no LineString, and so no route", name=name)
    return Drawing(origin, properties, Polylines.of(lines), np.array(rows), places, others)


def _features(name: str, document: Any) -> dict[int, dict[str, Any]]:
    kind = document.get("type") if isinstance(document, dict) else None
    features: Any = [{"geometry": document} if kind in _LINES else document]
    if kind not in (*_LINES, "Feature"):
        features = document.get("features") if kind == "FeatureCollection" else None
    if not isinstance(features, list) or len(features) > MAX_SEGMENTS:
        template = "{name} is not GeoJSON; expected a FeatureCollection of up to {most:,} lines"
        raise InputError.of("wrong_format", template, name=name, most=MAX_SEGMENTS)
    for number, feature in enumerate(features, 1):
        if not isinstance(feature, dict) or not all(
            isinstance(feature.setdefault(key, None), dict | None)
            for key in ("geometry", "properties")
        ):
            problem = InputError.of("bad_geometry", "expected a geometry and properties")
            raise problem.at(Origin(name, "feature").place(number))
    return dict(enumerate(features, 1))


def _title(feature: dict[str, Any]) -> str:
    properties = feature["properties"] or {}
    return str(properties.get("name") or properties.get("Name") or properties.get("NAME") or "")


def _parts(geometry: dict[str, Any], place: Place) -> list[Any]:
    """Parts that share their ends are one line."""
    if not geometry:
        return []
    lines = geometry.get("coordinates")
    lines = lines if geometry["type"] == "MultiLineString" else [lines]
    if not (isinstance(lines, list) and all(isinstance(line, list) and line[1:] for line in lines)):
        raise InputError.of("bad_geometry", "expected a line of two points or more").at(place)
    parts: list[Any] = []
    for points in (_points(line, place) for line in lines):
        if parts and (parts[-1][-1, :2] == points[0, :2]).all():
            points = np.concatenate([parts.pop(), points[1:]])
        parts.append(points)
    return parts


def _points(positions: list[Any], place: Place) -> Any:
    try:
        points = np.array([(*position, None)[:3] for position in positions], float)
        points[:, 2] /= M_PER_FT
    except (TypeError, ValueError, IndexError, OverflowError):
        raise InputError.of("bad_geometry", "expected [longitude, latitude]").at(place) from None
    check_degrees(points, lambda index: place)
    return points
