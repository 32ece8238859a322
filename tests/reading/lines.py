"""Small drawn routes and networks for the readers' tests."""

import json

from tests.reading.files import TRAIN, read_into, route_of

# On a sphere of the earth's mean radius, a degree is 111.195 km.
TENTH_MILES = 11.1195 / 1.609344


def feature(coordinates, shape="LineString", **properties):
    geometry = {"type": shape, "coordinates": coordinates}
    usual = {"speed_mph": 40} if "Line" in shape else {}
    return {"type": "Feature", "geometry": geometry, "properties": usual | properties}


def collection(*features):
    return {"type": "FeatureCollection", "features": list(features)}


def read(*features):
    return route_of(json.dumps(collection(*features)), "line.geojson")


def through(features, origin, destination, keys=None, **path):
    """The shipment on a path through the features, and the notices."""
    path |= {"origin": origin, "destination": destination}
    document = {"train": TRAIN, "path": path, **(keys or {})}
    return read_into(document, "route", collection(*features))
