"""The track that several shipments share. They may cut it differently, or run opposite ways."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kinematics.line import lengths_agree, running_total
from kinematics.notices import Notice
from kinematics.units import Floats
from risk_chain.inputs.route import Route
from risk_chain.inputs.shipment import Shipment

# Two drawings of one route are compared at this many points, and may be about a mile apart.
CHECKPOINTS, APART_DEGREES = 21, 0.015


@dataclass(frozen=True)
class Passage:
    """How one shipment's segments lie on a track. `direction` is −1 if it runs against it."""

    direction: int
    # The ends of its segments and of the track's, in the track's miles and order.
    edges: Floats
    track_edges: Floats

    @property
    def is_cut_alike(self) -> bool:
        return np.array_equal(self.edges, self.track_edges)

    def spread(self, amounts: Floats) -> Floats:
        """Amounts on the shipment's segments, shared by length among the track's."""
        amounts = amounts[:: self.direction]
        if self.is_cut_alike:
            return amounts
        return np.diff(np.interp(self.track_edges, self.edges, running_total(amounts)))

    def sampled(self, values: NDArray[Any]) -> NDArray[Any]:
        """Values on the shipment's segments, as they are at the middle of each of the track's."""
        middles = (self.track_edges[:-1] + self.track_edges[1:]) / 2
        return values[:: self.direction][np.searchsorted(self.edges[1:-1], middles)]


@dataclass(frozen=True)
class Track:
    """It is cut as `shipment` cuts it. `passages` are by the place of each user in the plan."""

    shipment: Shipment
    passages: dict[int, Passage] = field(default_factory=dict)

    @property
    def route(self) -> Route:
        return self.shipment.route

    def added(self, amounts: Sequence[Floats] | Mapping[int, Floats]) -> Floats:
        """The sum on each of the track's segments, given each shipment's amounts on its own."""
        spread = [passage.spread(amounts[index]) for index, passage in self.passages.items()]
        return np.asarray(np.sum(spread, axis=0), float)

    @property
    def notices(self) -> list[Notice]:
        if all(passage.is_cut_alike for passage in self.passages.values()):
            return []
        template = (
            "The files are taken to share one track, though they cut it into different segments. "
            "They are matched by distance along it, and reported on the segments of “{name}”."
        )
        # Without coordinates, two routes of one length may pass for the same track.
        say = Notice.note if self.route.gives("coordinates").all() else Notice.warning
        return [say("cut_differently", template, name=self.shipment.name)]


def tracks_of(shipments: Sequence[Shipment]) -> list[Track]:
    """Each distinct route once, as the shipment with the most segments cuts it."""
    tracks: list[Track] = []
    for index in sorted(range(len(shipments)), key=lambda index: -len(shipments[index].route)):
        route = shipments[index].route
        directions = ((track, _direction(route, track.route)) for track in tracks)
        track, direction = next((pair for pair in directions if pair[1]), (None, 1))
        if track is None:
            tracks.append(track := Track(shipments[index]))
        edges = running_total(route.miles[::direction])
        track_edges = track.route.line.edges_miles
        # Rounded, so that two edges at one place leave no sliver between them.
        scaled = (edges * track_edges[-1] / edges[-1]).round(7)
        track.passages[index] = Passage(direction, scaled, track_edges.round(7))
    return tracks


def _direction(route: Route, track: Route) -> int:
    """1 if the route runs along the track, −1 if against it, and 0 if it runs somewhere else."""
    if not lengths_agree(route.miles.sum(), track.miles.sum()):
        return 0
    for direction in (1, -1):
        if _coincide(route, track, direction):
            return direction
    return 0


def _coincide(route: Route, track: Route, direction: int) -> bool:
    """By the best evidence that both give: their lines, their posts, or their places and cuts."""
    if route.gives("coordinates").all() and track.gives("coordinates").all():
        apart = _checkpoints(route)[::direction] - _checkpoints(track)
        return bool(np.abs(apart).max() < APART_DEGREES)
    posts = np.array([(line.from_milepost[0], line.to_milepost[-1]) for line in (route, track)])
    if not np.isnan(posts).any():
        return bool(lengths_agree(posts[0, ::direction] - posts[1], 0.0).all())
    names, track_names = ([place.name for place in line.line.named] for line in (route, track))
    if len(shared := set(names) & set(track_names)) > 1:
        order = [name for name in names[::direction] if name in shared]
        return order == [name for name in track_names if name in shared]
    if names and track_names and not shared:
        return False
    is_mirrored = _same_cuts(route.miles[::-1], track) and not _same_cuts(route.miles, track)
    return direction == (-1 if is_mirrored else 1)


def _same_cuts(miles: Floats, track: Route) -> bool:
    return len(miles) == len(track) and np.allclose(miles, track.miles)


def _checkpoints(route: Route) -> Floats:
    """Longitude and latitude at even steps along the route's line."""
    degrees = np.concatenate(route.coordinates.tolist())
    along = running_total(np.hypot(*np.diff(degrees, axis=0).T))
    steps = np.linspace(0, along[-1], CHECKPOINTS)
    return np.column_stack([np.interp(steps, along, column) for column in degrees.T])
