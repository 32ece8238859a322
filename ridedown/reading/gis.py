"""The features of a GIS file, in longitude and latitude.

GDAL can open URLs, and files that point to other files. So it never sees a name that a user gave:
it reads our own copy of the file, once that has been recognised as one of the formats below.
"""

import json
import mmap
import re
import sqlite3
import tempfile
import warnings
import zipfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from kinematics.notices import InputError, Notice
from kinematics.units import M_PER_FT, Floats, Ints
from ridedown.reading.coordinates import check_degrees
from ridedown.reading.intake import Intake
from ridedown.reading.sources import is_name, plain
from ridedown.reading.syntax import without_page_marks
from ridedown.reading.tables import Origin
from ridedown.reading.text import (
    MAX_BYTES,
    check_size,
    file_errors,
    is_hidden,
    open_content,
    text_lines,
)

MAX_GIS_BYTES = 1_000_000_000
MAX_FEATURES = 500_000
MAX_POINTS, MAX_POINTS_A_LINE = 12_000_000, 500_000

FORMATS = "GeoJSON, a shapefile, a GeoPackage, KML or GPX"
_SUFFIXES = (".geojson", ".json", ".shp", ".gpkg", ".kml", ".gpx")
_OTHER_SUFFIXES = (
    ".vrt",
    ".gml",
    ".gdb",
    ".fgb",
    ".tab",
    ".mif",
    ".osm",
    ".pbf",
    ".qgz",
    ".sqlite",
)
_COMPANIONS = {".shp": (".shx", ".dbf", ".prj", ".cpg"), ".gpkg": (".gpkg-wal",)}
# What KML and GPX give every feature, which says nothing of the track.
_DISPLAY_FIELDS = re.compile(
    r"id|description|snippet|timestamp|begin|end|altitudeMode|tessellate|extrude|visibility"
    r"|drawOrder|icon|cmt|desc|src|link\d_.*|number|type|ele|time|sym|gpxx_.*",
    re.IGNORECASE,
)
_LINE_TYPES = (1, 2)


class _Layer(NamedTuple):
    name: str
    crs: Any
    shapes: NDArray[Any]
    fields: dict[str, NDArray[Any]]


@dataclass(frozen=True, eq=False)
class Features:
    """A shape, or None, and a value of each field, for every feature. They are counted from 1."""

    origin: Origin
    fields: dict[str, NDArray[Any]]
    shapes: NDArray[Any]
    # Each coordinate system, and which of them each feature is in.
    systems: list[Any]
    system_of: Ints

    def coordinates(self, shapes: NDArray[Any], features: Ints, intake: Intake) -> Floats:
        """The longitude, latitude and height in feet of each point of the `features`' shapes."""
        import shapely

        counts = shapely.get_num_coordinates(shapes)
        _check_points(self.origin, int(counts.sum()), int(counts.max(initial=0)))
        points = shapely.get_coordinates(shapes, include_z=True)
        for number, system in enumerate(self.systems):
            own = np.repeat(self.system_of[features] == number, counts)
            if own.any():
                chosen = slice(None) if own.all() else own
                points[chosen] = _in_degrees(points[chosen], system, self.origin, intake)
        owners = np.cumsum(counts)
        check_degrees(
            points, lambda at: self.origin.place(features[np.searchsorted(owners, at, "right")] + 1)
        )
        return points

    def parts(self) -> tuple[NDArray[Any], Ints, NDArray[Any]]:
        """Each single shape, its feature, and whether it is a line."""
        import shapely

        parts, features = self.shapes, np.arange(len(self.shapes))
        while (shapely.get_type_id(parts) > 3).any():
            parts, wholes = shapely.get_parts(parts, return_index=True)
            features = features[wholes]
        filled = shapely.get_num_coordinates(parts) > 0
        parts, features = parts[filled], features[filled]
        return parts, features, np.isin(shapely.get_type_id(parts), _LINE_TYPES)


def is_gis(source: object) -> bool:
    if isinstance(source, Mapping):
        return "type" in source and bool({"features", "geometry", "coordinates"} & source.keys())
    if not is_name(source):
        return "__geo_interface__" in dir(source)
    path = Path(source)
    if _suffix(path) in (".zip", ".kmz") and zipfile.is_zipfile(path):
        with file_errors(path), zipfile.ZipFile(path) as archive:
            return bool(_datasets_in(archive))
    if path.suffix.lower() == ".json" and path.is_file():
        with file_errors(path), path.open("rb") as file:
            # A list of records is a table.
            return not re.match(rb"[^{]*\[", file.read(256))
    return _suffix(path) in (*_SUFFIXES, *_OTHER_SUFFIXES, ".kmz", *_COMPANIONS[".shp"])


def read_features(
    source: Any, what: str, intake: Intake, is_wanted: Callable[[str], bool] | None = None
) -> Features:
    """Only one of a file's layers may hold lines, or have a field that `is_wanted`."""
    name = str(source) if is_name(source) else f"the {what}'s GeoJSON"
    with tempfile.TemporaryDirectory() as folder:
        if is_name(source):
            copies = _copied(Path(source), Path(folder), intake)
        else:
            copies = {name: Path(folder, "0.json")}
            document = plain(getattr(source, "__geo_interface__", source))
            copies[name].write_text(json.dumps(document, default=_as_json), encoding="utf-8")
        layers = [
            layer for label, copy in copies.items() for layer in _layers(copy, name, label, intake)
        ]
    if (crs := getattr(source, "crs", None)) is not None:
        layers = [layer._replace(crs=crs) for layer in layers]
    layers = [layer for layer in layers if len(layer.shapes)]
    if is_wanted:
        layers = rivals = [layer for layer in layers if any(map(is_wanted, layer.fields))] or layers
    else:
        rivals = list(filter(_has_lines, layers))
    if len(names := sorted({layer.name for layer in rivals})) > 1:
        raise InputError.of(
            "several_layers",
            "{name} has several layers that could be the {what}: {layers:6}. Save one by itself",
            name=name,
            what=what,
            layers=names,
        )
    return _stacked(name, layers)


def _has_lines(layer: _Layer) -> bool:
    import shapely

    return bool((shapely.get_dimensions(layer.shapes) == 1).any())


def _as_json(value: object) -> str | None:
    return None if str(value) in ("<NA>", "NaT") else str(value)


def _suffix(path: PurePosixPath | Path) -> str:
    return PurePosixPath(path.name.lower().removesuffix(".gz")).suffix


def _wrong_format(name: object) -> InputError:
    return InputError.of(
        "wrong_format", "{name} is not {formats}; save it as one", name=name, formats=FORMATS
    )


def _points_elsewhere(name: str, how: str) -> InputError:
    return InputError.of(
        "points_elsewhere",
        "{name} points to other files or addresses, by {how}, and those are never opened. "
        "Save the lines themselves, as {formats}",
        name=name,
        how=how,
        formats=FORMATS,
    )


def _datasets_in(archive: zipfile.ZipFile) -> list[PurePosixPath]:
    members = [
        member
        for member in map(PurePosixPath, archive.namelist())
        if member.suffix.lower() in _SUFFIXES and not is_hidden(member)
    ]
    # Beside another data set, a plain .json file only describes it.
    return [member for member in members if member.suffix.lower() != ".json"] or members


def _copied(path: Path, folder: Path, intake: Intake) -> dict[str, Path]:
    """Each data set unpacked into `folder`, with its companions, under a name of our own."""
    suffix = _suffix(path)
    if suffix in _COMPANIONS[".shp"]:
        path, suffix = path.with_suffix(".SHP" if path.suffix.isupper() else ".shp"), ".shp"
    if suffix in _OTHER_SUFFIXES:
        raise _wrong_format(path)
    if suffix in (".zip", ".kmz"):
        return _unzipped(path, folder, intake)
    files = {suffix: path}
    for companion in _COMPANIONS.get(suffix, ()):
        for file in (path.with_suffix(companion.upper()), path.with_suffix(companion)):
            if file.is_file():
                files[companion] = file
    for ending, file in files.items():
        with open_content(file, intake, MAX_GIS_BYTES) as stream:
            _copy(stream, folder / f"0{ending}", path)
    return {path.name: folder / f"0{suffix}"}


def _unzipped(path: Path, folder: Path, intake: Intake) -> dict[str, Path]:
    intake.paths.append(path)
    copies = {}
    with file_errors(path), zipfile.ZipFile(path) as archive:
        members = {member.filename.lower(): member for member in archive.infolist()}
        check_size(path, sum(member.file_size for member in members.values()), MAX_GIS_BYTES)
        if any(member.flag_bits & 1 for member in members.values()):
            raise InputError.of("wrong_format", "{path} is encrypted; unpack it first", path=path)
        for number, dataset in enumerate(_datasets_in(archive)):
            suffix = dataset.suffix.lower()
            copies[str(dataset)] = folder / f"{number}{suffix}"
            for ending in (suffix, *_COMPANIONS.get(suffix, ())):
                if member := members.get(str(dataset.with_suffix(ending)).lower()):
                    with archive.open(member) as stream:
                        _copy(stream, folder / f"{number}{ending}", path)
    if not copies:
        raise _wrong_format(path)
    return copies


def _copy(stream: Any, copy: Path, path: Path) -> None:
    with copy.open("wb") as file:
        while block := stream.read(1 << 20):
            check_size(path, file.tell() + len(block), MAX_GIS_BYTES)
            file.write(block)


def _layers(copy: Path, name: str, label: str, intake: Intake) -> list[_Layer]:
    with copy.open("rb") as file:
        start = file.read(100)
    if not start:
        raise InputError.of("empty_file", "{name} is empty", name=name)
    if copy.suffix == ".shp" and start.startswith(b"\0\0\x27\x0a"):
        return [_shapefile(copy, name, label, intake)]
    if start.startswith(b"SQLite format 3\0") and start[68:70] == b"GP":
        return _geopackage(copy, name)
    if copy.suffix in (".shp", ".gpkg"):
        raise _wrong_format(name)
    if b"<" in start.partition(b"{")[0]:
        return _xml(copy, name, intake)
    return [_geojson(copy, name, label, intake)]


@contextmanager
def _gdal(name: str, folder: Path) -> Iterator[Any]:
    """Its warnings are of things that we do not use, such as measures and feature identifiers."""
    import pyogrio

    try:
        with warnings.catch_warnings(action="ignore"):
            yield pyogrio
    except (RuntimeError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        reason = re.sub(rf"{re.escape(str(folder))}.\d+", Path(name).stem, str(error))
        raise InputError.of(
            "damaged_file",
            "{name} cannot be read: {reason}",
            name=name,
            reason=re.sub(r"\w+\(\): |; It might help.*", "", reason)[:140],
        ) from None


def _read(
    copy: Path, name: str, layer: str | None = None, driver: str = "", **options: str
) -> _Layer:
    import shapely

    with _gdal(name, copy.parent) as pyogrio:
        about, _, shapes, columns = pyogrio.raw.read(
            f"{driver}{copy}",
            layer=layer,
            max_features=MAX_FEATURES + 1,
            datetime_as_string=True,
            **options,
        )
        _check_count(name, len(shapes))
        shapes = shapely.from_wkb(shapes, on_invalid="ignore")
    return _Layer(
        layer or "", about["crs"], shapes, dict(zip(about["fields"], columns, strict=True))
    )


def _check_count(name: str, features: int) -> None:
    if features > MAX_FEATURES:
        template = "{name} has more than the limit of {limit:,} features. Save a part of it"
        raise InputError.of("too_many", template, name=name, limit=MAX_FEATURES)


def _check_points(name: object, points: int, most_in_a_line: int = 0) -> None:
    for count, limit, what in (
        (points, MAX_POINTS, "{name} has"),
        (most_in_a_line, MAX_POINTS_A_LINE, "a line in {name} has"),
    ):
        if count > limit:
            template = what + " more than the limit of {limit:,} points. Simplify it in a GIS"
            raise InputError.of("too_many", template, name=name, limit=limit)


def _shapefile(copy: Path, name: str, label: str, intake: Intake) -> _Layer:
    index = copy.with_suffix(".shx")
    if not index.exists():
        template = "{name} lacks the file {missing}. Keep a shapefile's parts together"
        raise InputError.of("missing_part", template, name=name, missing=f"{Path(label).stem}.shx")
    # The index has 8 bytes for each feature, after its header.
    _check_count(name, (index.stat().st_size - 100) // 8)
    if not copy.with_suffix(".dbf").exists():
        template = "there is no .dbf file, so the shapes have no columns."
        intake.tell(Notice.warning("missing_part", template).at(name))
    layer, projection = _read(copy, name)._replace(name=label), copy.with_suffix(".prj")
    declared = projection.read_text("latin-1").strip() if projection.exists() else ""
    # GDAL passes over the unit of height that ArcGIS writes after the system itself.
    return layer._replace(crs=declared) if re.match(r"(?s)\w+CS\[.*,VERTCS", declared) else layer


def _geopackage(copy: Path, name: str) -> list[_Layer]:
    with _gdal(name, copy.parent) as pyogrio, closing(sqlite3.connect(copy)) as database:
        try:
            # A virtual table has no pages of its own. An index of shapes is one, and is harmless.
            query = "SELECT sql FROM sqlite_master WHERE type = 'table' AND NOT ifnull(rootpage, 0)"
            virtual = [sql for (sql,) in database.execute(query)]
        except sqlite3.Error as error:
            raise ValueError(error) from None
        index = r'CREATE VIRTUAL TABLE ("[^"]+"|\w+) USING rtree\s*\('
        if not all(re.match(index, sql, re.IGNORECASE) for sql in virtual):
            raise _points_elsewhere(name, "a virtual table")
        listed = [layer for layer, shape in pyogrio.list_layers(copy) if shape]
        for layer in listed:
            _check_count(name, pyogrio.read_info(copy, layer)["features"])
    return [_read(copy, name, layer) for layer in listed]


def _text_of(copy: Path, name: str, intake: Intake) -> str:
    """In the code page that an XML file declares, or else decoded as any table is."""
    check_size(Path(name), copy.stat().st_size, MAX_BYTES)
    with file_errors(Path(name)), copy.open("rb") as stream:
        if page := re.match(rb"""<\?xml[^>]*encoding=["'](?!(?i:utf))([\w-]+)""", stream.peek(100)):
            with suppress(LookupError, UnicodeError):
                return copy.read_text(page[1].decode())
        return "".join(text_lines(Path(name), stream, intake, MAX_BYTES, MAX_BYTES))


def _xml(copy: Path, name: str, intake: Intake) -> list[_Layer]:
    """A KML file's folders make one layer. A GPX file's tracks come before its planned routes."""
    text = _text_of(copy, name, intake)
    root = re.search(r"<(?![?!])(\w+:)?(\w+)", re.sub(r"(?s)<!--.*?-->", "", text[:100_000]))
    if link := re.search(r"(?i)<(\w+:)?(NetworkLink|!ENTITY|OGRVRT|OGRWFS|\w*WFS_Capab)", text):
        raise _points_elsewhere(name, f"{link[0]}>")
    if not root or root[2] not in ("kml", "gpx"):
        raise _wrong_format(name)
    text = re.sub(r"\A\s*<\?xml[^>]*>", "", text)
    text = re.sub(r"<(trkpt|rtept)\b([^>]*)/>", r"<\1\2></\1>", text)
    # A piece of track with one point is no line, and would spoil the whole track.
    text = re.sub(r"(?s)<trkseg>\s*<trkpt\b(?:(?!<trkpt|</trkseg>).)*</trkseg>", "", text)
    # GDAL would put a point with no elevation at sea level.
    text = re.sub(r"<(trkpt|rtept)\b[^>]*>(?!\s*<ele>)", r"\g<0><ele>nan</ele>", text)
    copy = copy.with_suffix(f".{root[2]}")
    copy.write_text(f'<?xml version="1.0" encoding="UTF-8"?>\n{text}', encoding="utf-8")
    if root[2] == "kml":
        with _gdal(name, copy.parent) as pyogrio:
            listed = [layer for layer, _ in pyogrio.list_layers(copy)]
        layers = [_read(copy, name, layer)._replace(name="") for layer in listed]
    else:
        tracks, routes, places = (
            _read(copy, name, layer, ELE_AS_25D="YES")
            for layer in ("tracks", "routes", "waypoints")
        )
        layers = [tracks if len(tracks.shapes) else routes, places]
        if len(tracks.shapes) and len(routes.shapes):
            template = "its tracks are used, and its planned routes are left out."
            intake.tell(Notice.warning("routes_left_out", template).at(name))
    if re.search(r"<description>[^/]*?(<|&lt;)(html|table)", text):
        template = (
            "a table in a description is only for display, and was not read. If it holds speeds or "
            "classes, save the lines as a GeoPackage."
        )
        intake.tell(Notice.warning("description_unread", template).at(name))
    return list(map(_without_display, layers))


def _without_display(layer: _Layer) -> _Layer:
    import shapely

    shapes = layer.shapes.copy()
    if (mode := layer.fields.get("altitudeMode")) is not None:
        # A height above the ground is no elevation.
        raised = mode == "relativeToGround"
        shapes[raised] = shapely.force_2d(shapes[raised])
    fields = {
        field.removeprefix("ogr_"): values
        for field, values in layer.fields.items()
        if not _DISPLAY_FIELDS.fullmatch(field)
    }
    return layer._replace(shapes=shapes, fields=fields)


_NUMBER = r"\s*-?\d[\d.eE+-]*\s*"
_NO_HEIGHT = re.compile(rf"(\[{_NUMBER},{_NUMBER})(?:,\s*null\s*(?:,[^][]*)?)?\]")
_ANY_HEIGHT = re.compile(rf"\[{_NUMBER},{_NUMBER},(?:{_NUMBER}|\s*null\s*)[],]")


def _geojson(copy: Path, name: str, label: str, intake: Intake) -> _Layer:
    _check_size_of_geojson(copy, name)
    # A larger file came straight from a GIS, and needs no mending.
    if copy.stat().st_size <= MAX_BYTES:
        copy.write_text(_mended(without_page_marks(_text_of(copy, name, intake))), encoding="utf-8")
    crs = _take_crs(copy, name)
    return _read(copy, name, driver="GeoJSON:", DATE_AS_STRING="YES")._replace(name=label, crs=crs)


def _mended(text: str) -> str:
    """GDAL passes over a feature with no type, refuses a null height, and takes no height for 0."""
    if text.count('"geometry"') > text.count('"Feature"'):
        with suppress(ValueError, LookupError, TypeError, RecursionError):
            document = json.loads(text)
            document["features"] = [{**item, "type": "Feature"} for item in document["features"]]
            text = json.dumps(document)
    return _NO_HEIGHT.sub(r"\1,NaN]", text) if _ANY_HEIGHT.search(text) else text


def _check_size_of_geojson(copy: Path, name: str) -> None:
    """By counting brackets, which takes a moment where parsing would take gigabytes."""
    features = points = in_this_line = 0
    with copy.open("rb") as file:
        while block := file.read(1 << 20):
            counts = [part.count(b"[") for part in block.split(b'"coordinates"')]
            features, points = features + len(counts) - 1, points + sum(counts)
            counts[0] += in_this_line
            in_this_line = counts[-1]
            _check_count(name, features)
            _check_points(name, points - features, max(counts) - 10)


def _take_crs(copy: Path, name: str) -> str | None:
    """GDAL would fetch a coordinate system that is a link, so the key is read here, and hidden."""
    declared = []
    if not copy.stat().st_size:
        raise InputError.of("empty_file", "{name} is empty", name=name)
    with copy.open("r+b") as file, mmap.mmap(file.fileno(), 0) as content:
        # Only a key in disguise spells a plain letter as an escape.
        disguised = re.search(rb"\\u00([46][1-9a-fA-F]|[57][0-9aA])", content)
        if disguised or not content[:1000].removeprefix(b"\xef\xbb\xbf").lstrip().startswith(b"{"):
            raise _wrong_format(name)
        keys = rb"""["'][cC][rR][sS](?:["']|\\u0000)(?!\s*(?:[,}\]]|:\s*(?:["\d]|null)))"""
        for start in [key.start() for key in re.finditer(keys, content)]:
            declared.append(content[start + 5 : start + 1000].decode(errors="replace"))
            content[start + 1] = ord("_")
    if not declared:
        return None
    try:
        about = json.JSONDecoder().raw_decode(declared[0].lstrip(": \t\r\n"))[0]["properties"]
        if about.keys() & {"href", "url"}:
            raise _points_elsewhere(name, "a link to its coordinate system")
        crs = str(about.get("name") or f"EPSG:{about['code']}")
    except (json.JSONDecodeError, LookupError, TypeError, AttributeError):
        raise _unknown_system(name, declared[0][:60]) from None
    if not re.fullmatch(r"[\w:,./ -]+(\+\d+)?", crs):
        raise _unknown_system(name, crs)
    return crs


def _unknown_system(name: object, crs: object) -> InputError:
    return InputError.of(
        "unknown_crs",
        "{name}: the coordinate system '{crs}' is not known. Export it in WGS 84 (EPSG:4326)",
        name=name,
        crs=str(crs)[:60],
    )


def _in_degrees(points: Floats, crs: Any, origin: Origin, intake: Intake) -> Floats:
    """A height is in the unit that the system gives it, or else in that of a map's own axes."""
    metres = 1.0
    if crs not in (None, "EPSG:4326", "EPSG:4979"):
        import pyproj

        try:
            system = pyproj.CRS.from_user_input(crs)
            # A GeoPackage has such a stand-in where no system is declared.
            if not system.name.lower().startswith("undefined"):
                to_degrees = pyproj.Transformer.from_crs(system.to_2d(), 4326, always_xy=True)
                points[:, 0], points[:, 1] = to_degrees.transform(points[:, 0], points[:, 1])
        except pyproj.exceptions.ProjError:
            raise _unknown_system(origin, crs) from None
        if len(system.axis_info) > 2 or system.is_projected:
            metres = system.axis_info[-1].unit_conversion_factor
        if len(system.axis_info) == 2 and metres != 1 and np.nan_to_num(points[:, 2]).any():
            template = "no unit of height is declared, so heights are taken in that of the map."
            intake.tell(Notice.warning("height_unit_assumed", template).at(origin))
    points[:, 2] *= metres / M_PER_FT
    return points


def _stacked(name: str, layers: list[_Layer]) -> Features:
    if not layers:
        raise InputError.of("no_features", "{name} has no features", name=name)
    sizes = [len(layer.shapes) for layer in layers]
    _check_count(name, sum(sizes))
    fields = {
        field: np.concatenate(
            [layer.fields.get(field, np.full(len(layer.shapes), None)) for layer in layers]
        )
        for field in dict.fromkeys(field for layer in layers for field in layer.fields)
    }
    titles = {
        number: str(title)
        for field in fields
        if field.lower() == "name"
        for number, title in enumerate(fields[field].tolist(), 1)
        if title and title == title
    }
    return Features(
        Origin(name, "feature", titles),
        fields,
        np.concatenate([layer.shapes for layer in layers]),
        [layer.crs for layer in layers],
        np.repeat(np.arange(len(layers)), sizes),
    )
