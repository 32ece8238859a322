"""An amount along a route: as a plot over its profile, as a table and as GeoJSON."""

import json
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from kinematics.line import Line, running_total
from kinematics.units import FT, MILES, PER_MILE, Floats
from ridedown.output.answer import Table
from ridedown.output.columns import GRADE, Column, Units
from ridedown.output.formats import stored_columns
from ridedown.output.plotting import GREY, Axes, legend, panels, plain
from ridedown.views.risk_plots import in_plain_numbers
from risk_chain import Shipment
from risk_chain.inputs.route import Route

# A route of more segments is drawn as this many equal steps, which is all that a page can show.
MOST_STEPS = 400
# Names along the top stand at least this share of the width apart.
NAMES_APART = 0.04
# These are written even when blank, for the user to fill in.
_TO_FILL_IN = ("speed_mph", "track_class")


class AlongRoute(NamedTuple):
    """A line to draw. `amounts` has one for each segment."""

    label: str
    style: dict[str, Any]
    shipment: Shipment
    amounts: Floats

    @property
    def route(self) -> Route:
        return self.shipment.route

    @property
    def line(self) -> Line:
        return self.route.line

    def per_mile(self, part: slice) -> float:
        return float(self.amounts[part].sum() / self.line.miles[part].sum())


def varies_along(route: Route, amounts: Floats) -> bool:
    """Whether a plot of the amount a mile would be more than one flat line."""
    per_mile = amounts / route.miles
    return bool(np.ptp(per_mile) > 0.01 * np.abs(per_mile).max())


def along_route(lines: Sequence[AlongRoute], label: str, units: Units) -> Axes:
    """Each line's amount a mile, above the profile of any route that was surveyed."""
    routes = {id(line.route): line for line in reversed(lines)}.values()
    profiles = [line for line in routes if line.route.gives("start_elevation_ft").any()]
    ax, *below = panels(3.2, 1.5) if profiles else panels(4.0)
    for line in lines:
        edges_miles = line.route.line.edges_miles
        if len(line.amounts) > MOST_STEPS:
            edges_miles = np.linspace(0, edges_miles[-1], MOST_STEPS + 1)
        so_far = np.interp(edges_miles, line.route.line.edges_miles, running_total(line.amounts))
        ax.stairs(
            units.shown(PER_MILE, np.diff(so_far) / np.diff(edges_miles)),
            units.shown(MILES, edges_miles),
            baseline=None,
            label=plain(line.label),
            lw=2 if len(edges_miles) < 60 else 1.2,
            **line.style,
        )
    top = ax.get_ylim()[1]
    ax.set_ylim(0 if all(line.amounts.min() >= 0 for line in lines) else None, 1.1 * top)
    in_plain_numbers(ax.yaxis, f"{label}\n{units.symbol(PER_MILE)}", top)
    for line in profiles:
        style = line.style if len(routes) > 1 else {"color": GREY}
        distance = units.shown(MILES, line.route.line.edges_miles)
        below[0].plot(distance, units.shown(FT, _elevation_ft(line.route)), lw=1.5, **style)
        below[0].set_ylabel(f"Elevation\n({units.symbol(FT)})")
    (below or [ax])[0].set_xlabel(units.label(MILES, "Distance from the start"))
    if len(routes) == 1 and len(lines[0].amounts) > 1:
        _name_places(ax, lines, units)
    return legend(ax) if len(lines) > 1 else ax


def _elevation_ft(route: Route) -> Floats:
    """At each end of a segment. Those that were not surveyed climb at their grade."""
    climbed_ft, first = running_total(route.rise_ft), np.argmax(route.gives("start_elevation_ft"))
    return np.asarray(climbed_ft - climbed_ft[first] + route.start_elevation_ft[first], float)


def _name_places(ax: Axes, lines: Sequence[AlongRoute], units: Units) -> None:
    """The riskiest have first claim on the room, and a band is cleared for them at the top."""
    highest = lines[0]._replace(amounts=np.max([line.amounts for line in lines], axis=0))
    edges, taken = units.shown(MILES, highest.route.line.edges_miles), dict[str, float]()
    for place in sorted(
        highest.line.named, key=lambda place: highest.per_mile(place.part), reverse=True
    ):
        middle = (edges[place.part.start] + edges[place.part.stop]) / 2
        has_room = all(abs(middle - other) > NAMES_APART * edges[-1] for other in taken.values())
        if has_room and place.name not in taken:
            taken[place.name] = middle
            name = place.name if len(place.name) <= 16 else f"{place.name[:15]}…"
            where: Any = {"transform": ax.get_xaxis_transform(), "ha": "center", "va": "top"}
            ax.text(middle, 0.99, plain(name), rotation=90, size=9, color="#444444", **where)
    if taken:
        ax.set_ylim(None, 1.6 * ax.get_ylim()[1])


def with_gaps(values: NDArray[Any]) -> Any:
    """A column in which NaN has become None, so that a file leaves the cell empty."""
    if values.dtype != float:
        return values.tolist()
    is_unknown = np.isnan(values)
    return np.where(is_unknown, np.array(None), values).tolist() if is_unknown.any() else values


def posts(key: str, mileposts: Any, units: Units) -> dict[str, Any]:
    """Mileposts label the track, so under SI they stay beside the kilometre posts."""
    twin, values = units.stored(Column.of_input(key), mileposts)
    return {Column(key): with_gaps(mileposts), twin: with_gaps(values)}


def route_columns(route: Route, units: Units) -> dict[str, Any]:
    """Each key that any segment gives but its line, so that a table of results reads back."""
    # A surveyed segment has no one grade.
    grade_percent = np.where(route.gives("start_elevation_ft"), np.nan, route.grade_percent)
    columns: dict[str, Any] = {
        "segment": np.arange(1, len(route) + 1),
        "name": [name or "" for name in route.name.tolist()],
        GRADE: with_gaps(grade_percent),
    }
    for key, values in route.columns.items():
        is_wanted = key in _TO_FILL_IN or route.gives(key).any()
        if key in columns or key == "coordinates" or not is_wanted:
            continue
        if key.endswith("milepost"):
            columns |= posts(key, values, units)
        else:
            columns[Column.of_input(key)] = with_gaps(values)
    return columns


def geojson_text(route: Route, columns: Mapping[str, Any], units: Units) -> str:
    """A line for each segment, in the order of travel, with `columns` as its properties."""
    stored = stored_columns(Table("", columns), units)
    lists = (
        values.tolist() if isinstance(values, np.ndarray) else values for values in stored.values()
    )
    encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode
    features = (
        {
            "type": "Feature",
            "geometry": {"type": "LineString", "coordinates": line.tolist()}
            if line is not None
            else None,
            "properties": dict(zip(stored, row, strict=True)),
        }
        for line, *row in zip(route.coordinates, *lists, strict=True)
    )
    lines = ",\n".join(map(encode, features))
    return f'{{"type": "FeatureCollection", "features": [\n{lines}\n]}}\n'
