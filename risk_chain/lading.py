"""From the cars that release to what follows by their commodity: a fire, and a zone to clear."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from kinematics.units import Floats
from risk_chain.inputs.commodities import FLAMMABLE_LIQUID
from risk_chain.inputs.shipment import Shipment
from risk_chain.legs import Leg
from risk_chain.outcomes import Frequencies
from risk_chain.stages.fire import chance_of_any
from risk_chain.stages.people import guidebook_zones, ignition_chances, own_zones

# A zone's frequency is a difference. Below this share of the spills, it is only rounding.
ROUNDING_SHARE = 1e-12


class Tally(NamedTuple):
    """Expected derailments, with a row for each segment.

    The first three are by the number of cars: tank cars derailed, releasing, and releasing a
    flammable liquid, if the train carries one. `zones` is by the zone that is cleared.
    """

    tank_cars: Floats
    releases: Floats
    liquid_releases: Floats
    fires: Floats
    zones: Floats

    @classmethod
    def end_to_end(cls, legs: Sequence["Tally"]) -> "Tally":
        """After a set-off there may be fewer tank cars, and so fewer columns."""

        def joined(blocks: Sequence[Floats]) -> Floats:
            if blocks[0].ndim > 1:
                width = blocks[0].shape[1]
                blocks = [np.pad(rows, ((0, 0), (0, width - rows.shape[1]))) for rows in blocks]
            return np.concatenate(blocks)

        return legs[0] if len(legs) == 1 else cls._make(map(joined, zip(*legs, strict=True)))


class Lading:
    """With one kind of commodity, the number of cars releasing tells all.

    With several it matters which cars release, so the release model is asked more `questions`.
    Each gives every tank car of a leg the chance that its release counts.
    """

    def __init__(self, shipment: Shipment) -> None:
        self._commodities = commodities = shipment.commodities or [FLAMMABLE_LIQUID]
        self._is_mixed = shipment.mixes_zones
        self._is_liquid = np.array([cargo.is_flammable_liquid for cargo in commodities], float)
        self.has_flammable_liquid = bool(self._is_liquid.any())
        if shipment.hazard:
            self.zones = own_zones(shipment.hazard, len(commodities))
        else:
            self.zones = guidebook_zones(commodities, shipment.tables)
        # The first event is a fire, and the rest are those that set the zone.
        self._events = np.vstack(
            [ignition_chances(commodities, shipment.tables), self.zones.counts]
        )

    def questions(self, leg: Leg) -> dict[str, list[Floats]]:
        """For the release model. Only the liquids need the whole distribution of their count."""
        if not self._is_mixed:
            return {}
        return {
            "counted": [self.liquid_cars(leg)],
            "any_of": list(self._events[:, self._carried(leg)]),
        }

    def tally(self, found: Frequencies) -> Tally:
        if self._is_mixed:
            events, (liquid_releases,) = found.any_of, found.counted
        else:
            cars = np.arange(found.releases.shape[1])
            events = found.releases @ chance_of_any(self._events[:, 0], cars[:, None])
            liquid_releases = found.releases
        zones = events[:, 1:] @ self.zones.shares
        zones[zones <= ROUNDING_SHARE * events.max(axis=1, keepdims=True)] = 0.0
        return Tally(found.tank_cars, found.releases, liquid_releases, events[:, 0], zones)

    def liquid_cars(self, leg: Leg) -> Floats:
        return self._is_liquid[self._carried(leg)]

    def _carried(self, leg: Leg) -> list[int]:
        """Each tank car's commodity, by its number."""
        return [self._commodities.index(leg.shipment.commodity_of(tank)) for tank in leg.tanks]
