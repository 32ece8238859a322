"""A run's segments: as a table, as its riskiest stretches, and as GeoJSON.

The table and the GeoJSON hold the route's own keys too, so that either reads back as the route.
"""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ridedown.commands.risk.runs import Run
from ridedown.output.answer import Table
from ridedown.output.formats import stored_columns
from ridedown.output.units import Units
from risk_chain.decisions.harm import places
from risk_chain.decisions.stretches import stretches
from risk_chain.inputs.shipment import Segment

RISKIEST_STRETCHES = 10


def route_columns(route: Sequence[Segment]) -> dict[str, Any]:
    """Each key that any segment gives, but for its line. A surveyed segment has no one grade."""
    keys = (key for key in Segment.model_fields if key != "coordinates")
    given = {key: [getattr(each, key) for each in route] for key in keys}
    return {
        "segment": np.arange(1, len(route) + 1),
        "name": [each.name or "" for each in route],
        "grade_percent": [
            each.grade_percent if each.start_elevation_ft is None else None for each in route
        ],
    } | {
        key: values
        for key, values in given.items()
        if key not in ("name", "grade_percent") and values.count(None) < len(values)
    }


def segment_table(run: Run) -> Table:
    segments = run.risk.segments
    per_mile = run.by_segment / segments.miles
    columns = {
        **route_columns(run.shipment.route),
        **{key: values for key, values in vars(segments).items() if values is not None},
        f"expected_{run.harm}": run.by_segment,
        "gallons_per_mile": segments.expected_gallons / segments.miles,
        "casualties_per_mile": segments.expected_casualties / segments.miles,
    }
    if segments.expected_people_affected is not None:
        columns["people_affected_per_mile"] = segments.expected_people_affected / segments.miles
    rank = places(-per_mile)
    return Table("Segments", columns | {f"{run.harm}_per_mile": per_mile, "rank": rank})


def riskiest_stretches(run: Run) -> list[slice]:
    miles, amounts = run.places.miles, run.by_segment
    parts = stretches(miles, amounts)
    parts.sort(key=lambda part: -amounts[part].sum() / miles[part].sum())
    return parts[:RISKIEST_STRETCHES]


def stretch_table(run: Run, units: Units, **options: Any) -> Table:
    segments, amounts = run.risk.segments, run.by_segment

    def mean(values: Any, part: slice) -> float:
        return float(np.average(values[part], weights=segments.miles[part]))

    rows = [
        {
            "stretch": run.places.span_of(part, units),
            "place": run.places.name_of(part),
            "speed_mph": round(mean(segments.speed_mph, part), 1),
            "grade_percent": round(mean(segments.grade_under_train_percent, part), 4),
            f"{run.harm}_per_mile": amounts[part].sum() / segments.miles[part].sum(),
            "share_percent": 100 * amounts[part].sum() / amounts.sum(),
        }
        for part in (riskiest_stretches(run) if len(amounts) > 1 and amounts.any() else ())
    ]
    return Table.of_rows(
        f"Riskiest stretches: {run.label}",
        rows,
        headings={"share_percent": "Share of the mainline risk"},
        key_columns=("stretch", "place", f"{run.harm}_per_mile", "share_percent"),
        **options,
    )


def is_drawn(route: Sequence[Segment]) -> bool:
    return any(each.coordinates for each in route)


def geojson_text(route: Sequence[Segment], columns: Mapping[str, Any], units: Units) -> str:
    """A line for each segment, in the order of travel, with `columns` as its properties."""
    stored = stored_columns(Table("", columns), units)
    values = (each.tolist() if isinstance(each, np.ndarray) else each for each in stored.values())
    encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode
    features = (
        {
            "type": "Feature",
            "geometry": {"type": "LineString", "coordinates": line} if line else None,
            "properties": dict(zip(stored, row, strict=True)),
        }
        for line, *row in zip((each.coordinates for each in route), *values, strict=True)
    )
    lines = ",\n".join(map(encode, features))
    return f'{{"type": "FeatureCollection", "features": [\n{lines}\n]}}\n'
