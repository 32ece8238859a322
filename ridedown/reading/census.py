"""A census: points with a latitude, a longitude and a population."""

from typing import Any

import numpy as np

from kinematics.notices import InputError, Notice
from ridedown.reading.coordinates import ANGLE_ALIASES, points_of
from ridedown.reading.gis import is_gis, read_features
from ridedown.reading.intake import Intake
from ridedown.reading.tables import Layout, Table, UnknownColumn, read_table, table_of_columns
from risk_chain.geography.population import Census

MAX_CENTRES = 1_000_000
# The columns that only say which area a row is, in the US Census Bureau's files.
_LABELS = {"statefp", "countyfp", "tractce", "blkgrpce", "geoid", "couname", "stname", "name"}


def _identify(column: UnknownColumn) -> str | None:
    return "" if column.heading.casefold() in _LABELS else None


def _layout(*required: str) -> Layout:
    return Layout(
        "population",
        MAX_CENTRES,
        required=required,
        units={key: {} for key in required},
        aliases={key: ANGLE_ALIASES[key] for key in required if key != "population"},
        fallbacks={
            key: headings
            for key, headings in {
                "population": "pop,people,residents,persons,total population,totpop,pop20,pop100",
                "latitude": "intptlat,intptlat20,y",
                "longitude": "intptlon,intptlon20,x",
            }.items()
            if key in required
        },
        identify=_identify,
    )


def read_census(source: Any, intake: Intake) -> Census:
    """From a table, or from the points or areas of a GIS file."""
    if is_gis(source):
        table, points = _of_shapes(source, intake)
    else:
        table = read_table(source, _layout("population", "latitude", "longitude"), intake)
        points = points_of(table)
    people = table.amounts("population")
    problem = InputError.of("out_of_range", "expected a number of people, from 0 up")
    table.refuse(problem, ~((people >= 0) & (people < 1e9)), table.headings["population"])
    intake.record(table.origin.name, "population", points=len(table), people=float(people.sum()))
    return Census(points, people)


def _of_shapes(source: Any, intake: Intake) -> tuple[Table, Any]:
    import shapely

    layout = _layout("population")
    features = read_features(
        source, "population", intake, lambda field: bool(layout.headings.key_of(field))
    )
    numbers = np.arange(1, len(features.shapes) + 1)
    table = table_of_columns(features.origin, numbers, features.fields, layout, intake)
    centres = shapely.centroid(features.shapes)
    is_placed = shapely.get_num_coordinates(centres) == 1
    table.tell(Notice.warning("no_shape", "left out, having no shape."), ~is_placed, intake)
    table.keep(is_placed)
    if not len(table):
        raise InputError.of("no_features", "{name} has no shapes", name=features.origin)
    return table, features.coordinates(centres[is_placed], numbers[is_placed] - 1, intake)[:, :2]
