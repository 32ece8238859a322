"""What a reader should be told about the tank cars, and about how their releases are modelled."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from kinematics.inputs.train import Vehicle
from kinematics.notices import Notice
from kinematics.units import MPH
from risk_chain.inputs.commodities import find_commodity
from risk_chain.inputs.designs import design_notice, loaded_tanks
from risk_chain.inputs.release import Release, ReleaseModel, Releases
from risk_chain.inputs.tables import Tables
from risk_chain.stages.releases import REFERENCE_MPH

if TYPE_CHECKING:
    from risk_chain.inputs.shipment import Shipment
    from severity_models import SeverityModel

FAR_FROM_REFERENCE_MPH = 10.0

_METHODS: dict[ReleaseModel, str] = {
    "constant": "Release model “constant”: a derailed tank car has its design's published chance "
    "of release, however violent the derailment. Each releasing car loses its own share of its "
    "load.",
    "speed": "Release model “speed”: a derailed tank car's chance of release follows the train's "
    "speed. Only the DOT-111 has a published curve. The DOT-117's is recovered from the report's "
    "results at {recovered:2} and {fastest:2}, and other designs are scaled from their chance at "
    "{reference:2}.",
    "energy": "Release model “energy”: a derailed tank car has its design's published chance of "
    "release when 11 cars derail at {reference:2}. That chance grows with the energy of the "
    "derailed string, releases come together, and each car loses more when more release. Those "
    "three effects are fitted to FRA records, which do not name the tank design.",
}


def method_notice(model: ReleaseModel) -> Notice:
    """What a release model assumes."""
    speeds = {"reference": MPH(REFERENCE_MPH), "recovered": MPH(40), "fastest": MPH(50)}
    return Notice.note("release_model", _METHODS[model], model=model, **speeds)


def release_notices(
    shipment: Shipment, severity: SeverityModel, releases: Releases = "exact"
) -> list[Notice]:
    model = shipment.release.model_under(severity, releases)
    return [
        *_limits_of_model(shipment, model),
        *_ignored_keys(shipment.release, model),
        *tank_notices(shipment.train, shipment.tables),
    ]


def tank_notices(train: Sequence[Vehicle], tables: Tables) -> list[Notice]:
    """About the cars themselves, so that a replay can give them too."""
    by_design = filter(None, (design_notice(tank, tables.designs) for tank in loaded_tanks(train)))
    notices = list({notice.kind: notice for notice in by_design}.values())
    if any(group.kind == "tank" and not group.resolved().loaded for group in train):
        notices.append(
            Notice.note(
                "empty_tank_cars",
                "Empty tank cars are counted as ordinary cars; their residue is not modelled.",
            )
        )
    others = [group for group in train if group.kind != "tank"]
    if any(
        group.design
        or group.release_probability
        or group.capacity_gallons
        or find_commodity(group.commodity)
        for group in others
    ):
        notices.append(
            Notice.warning(
                "not_a_tank_car",
                "A design, capacity, release probability or hazardous commodity is ignored unless "
                "kind is 'tank'.",
            )
        )
    return notices


def _limits_of_model(shipment: Shipment, model: ReleaseModel) -> Iterator[Notice]:
    tanks = loaded_tanks(shipment.train)
    if not tanks:
        yield Notice.warning(
            "no_tank_cars", "The train has no loaded tank car, so nothing can be released."
        )
    farthest_mph = _farthest_given_mph(shipment)
    if model == "constant" and abs(farthest_mph - REFERENCE_MPH) > FAR_FROM_REFERENCE_MPH:
        # Whoever names a paper's own POD model is following that paper, which did the same.
        say = Notice.warning if shipment.pod_model == "report" else Notice.note
        yield say(
            "far_from_reference_speed",
            "Release probabilities hold at about {reference:2} but are used here at {speed:2}. "
            "Set release.model to speed or energy to adjust them.",
            reference=MPH(REFERENCE_MPH),
            speed=MPH(farthest_mph),
        )
    if model == "energy":
        if not shipment.tables.has_published_quantities:
            yield Notice.note(
                "own_quantities",
                "Your own table of quantities is used, so gallons a car do not grow with the "
                "spill.",
            )
    elif shipment.release.dependence:
        if len({shipment.design_of(tank).release_probability for tank in tanks}) > 1:
            yield Notice.note(
                "dependence_shifts_mean",
                "With mixed tank designs, dependence also shifts the mean number releasing.",
            )
    elif sum(tank.count for tank in tanks) > 1:
        yield Notice.note(
            "thin_tail",
            "The {model} release model, which follows the published method, has too thin a tail: "
            "on FRA's records it expects far fewer derailments with five or more cars releasing "
            "than there were. For large spills, use the physics severity model with energy "
            "releases.",
            model=model,
        )


def _farthest_given_mph(shipment: Shipment) -> float:
    """From the reference speed. Recorded speeds are near it on the whole, so they are left out."""
    given_mph = shipment.route.speed_mph[shipment.route.gives("speed_mph")]
    if shipment.derailment_speed == "recorded" or not len(given_mph):
        return REFERENCE_MPH
    speed_mph = np.minimum(given_mph, shipment.speed_limit_mph or np.inf)
    return float(speed_mph[np.abs(speed_mph - REFERENCE_MPH).argmax()])


def _ignored_keys(release: Release, model: ReleaseModel) -> list[Notice]:
    is_ignored = {
        "release.speed_dependent": release.speed_dependent and model != "speed",
        "release.law": release.law is not None and model != "energy",
        "release.dependence": release.dependence > 0 and model == "energy",
    }
    template = "{key} is ignored, since the release model is {model}."
    return [
        Notice.warning("ignored_key", template, key=key, model=model)
        for key, ignored in is_ignored.items()
        if ignored
    ]
