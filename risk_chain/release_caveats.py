"""What a reader should be told about the tank cars, and about how their releases are modelled."""

from risk_chain.inputs.designs import DEFAULT_DESIGN
from risk_chain.inputs.shipment import Shipment
from risk_chain.outcomes import Releases
from risk_chain.stages.release_probability import REFERENCE_MPH
from severity_models import SeverityModel

FAR_FROM_REFERENCE_MPH = 10.0


def release_warnings(
    shipment: Shipment, model: SeverityModel, releases: Releases = "exact"
) -> list[str]:
    warnings = _tank_warnings(shipment)
    speeds_mph = [shipment.speed_on(segment) for segment in shipment.route]
    farthest_mph = max(speeds_mph, key=lambda speed_mph: abs(speed_mph - REFERENCE_MPH))
    if abs(farthest_mph - REFERENCE_MPH) > FAR_FROM_REFERENCE_MPH and (
        not shipment.release.speed_dependent
    ):
        warnings.append(
            f"Release probabilities hold at about {REFERENCE_MPH:g} mph but are used here at "
            f"{farthest_mph:.0f} mph. Set release.speed_dependent = true to adjust them."
        )
    return warnings


def _tank_warnings(shipment: Shipment) -> list[str]:
    groups = [group.resolved() for group in shipment.train]
    tanks = [group for group in groups if group.kind == "tank" and group.loaded]
    checks = {
        "The train has no loaded tank car, so nothing can be released.": not tanks,
        f"Tank cars with no design are taken as {DEFAULT_DESIGN}, the strongest published.": any(
            tank.design is None and tank.release_probability is None for tank in tanks
        ),
        "Where a tank car gives both, release_probability is used and its design is not.": any(
            tank.design and tank.release_probability is not None for tank in tanks
        ),
        "Empty tank cars are counted as ordinary cars; their residue is not modelled.": any(
            group.kind == "tank" and not group.loaded for group in groups
        ),
        "A design or release probability is ignored where kind is not 'tank'.": any(
            group.kind != "tank" and (group.design or group.release_probability) for group in groups
        ),
        "With mixed tank designs, dependence also shifts the mean number releasing.": bool(
            shipment.release.dependence
        )
        and len({shipment.design_of(tank).release_probability for tank in tanks}) > 1,
    }
    return [warning for warning, applies in checks.items() if applies]
