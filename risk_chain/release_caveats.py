"""What a reader should be told about the tank cars, and about how their releases are modelled."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from kinematics.inputs.train import Vehicle
from risk_chain.inputs.designs import design_caveat
from risk_chain.inputs.release import ReleaseModel, Releases
from risk_chain.inputs.tables import Tables
from risk_chain.stages.release_probability import REFERENCE_MPH

if TYPE_CHECKING:
    from risk_chain.inputs.shipment import Shipment
    from severity_models import SeverityModel

FAR_FROM_REFERENCE_MPH = 10.0

METHODS: dict[ReleaseModel, str] = {
    "constant": "Release model “constant”: a derailed tank car has its design's published chance "
    "of release, however violent the derailment. Each releasing car loses its own share of its "
    "load.",
    "speed": "Release model “speed”: a derailed tank car's chance of release follows the train's "
    "speed. Only the DOT-111 has a published curve. The DOT-117's is recovered from the report's "
    "results at 40 and 50 mph, and other designs are scaled from their chance at 25 mph.",
    "energy": "Release model “energy”: a derailed tank car has its design's published chance of "
    "release when 11 cars derail at 25 mph. That chance grows with the energy of the derailed "
    "string, releases come together, and each car loses more when more release. Those three "
    "effects are fitted to FRA records, which do not name the tank design.",
}


def release_warnings(
    shipment: Shipment, severity: SeverityModel, releases: Releases = "exact"
) -> list[str]:
    release, model = shipment.release, shipment.release.model_under(severity, releases)
    speeds_mph = {shipment.speed_on(segment) for segment in shipment.route}
    farthest_mph = max(speeds_mph, key=lambda speed_mph: abs(speed_mph - REFERENCE_MPH))
    tanks = _loaded_tanks(shipment.train)
    mixed = len({shipment.design_of(tank).release_probability for tank in tanks}) > 1
    dependent = bool(release.dependence) and model != "energy"
    checks = {
        "The train has no loaded tank car, so nothing can be released.": not tanks,
        f"Release probabilities hold at about {REFERENCE_MPH:g} mph but are used here at "
        f"{farthest_mph:.0f} mph. Set release.model to speed or energy to adjust them.": (
            model == "constant" and abs(farthest_mph - REFERENCE_MPH) > FAR_FROM_REFERENCE_MPH
        ),
        f"The {model} release model, which follows the published method, has too thin a tail: on "
        "FRA's records it expects far fewer derailments with five or more cars releasing than "
        "there were. For large spills, use the physics severity model with energy releases.": (
            model != "energy" and not dependent and sum(tank.count for tank in tanks) > 1
        ),
        f"release.speed_dependent is ignored, since release.model is {model}.": (
            release.speed_dependent and model != "speed"
        ),
        f"release.law is ignored, since release.model is {model}.": (
            release.law is not None and model != "energy"
        ),
        "release.dependence is ignored, since the energy model has its own.": (
            bool(release.dependence) and not dependent
        ),
        "With mixed tank designs, dependence also shifts the mean number releasing.": (
            dependent and mixed
        ),
        "Your own table of quantities is used, so gallons a car do not grow with the spill.": (
            model == "energy" and not shipment.tables.has_published_quantities
        ),
    }
    warnings = [warning for warning, applies in checks.items() if applies]
    return warnings + tank_warnings(shipment.train, shipment.tables)


def tank_warnings(train: Sequence[Vehicle], tables: Tables) -> list[str]:
    """About the cars themselves, so that a replay can give them too."""
    groups = [group.resolved() for group in train]
    caveats = [design_caveat(tank, tables.designs) for tank in _loaded_tanks(train)]
    if any(group.kind == "tank" and not group.loaded for group in groups):
        caveats.append(
            "Empty tank cars are counted as ordinary cars; their residue is not modelled."
        )
    if any(
        group.kind != "tank"
        and (group.design or group.release_probability or group.capacity_gallons)
        for group in groups
    ):
        caveats.append(
            "A design, capacity or release probability is ignored unless kind is 'tank'."
        )
    return list(dict.fromkeys(filter(None, caveats)))


def _loaded_tanks(train: Sequence[Vehicle]) -> list[Vehicle]:
    return [group for group in train if group.kind == "tank" and group.resolved().loaded]
