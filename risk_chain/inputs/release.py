"""How derailed tank cars release."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal

from pydantic import BeforeValidator

from kinematics.inputs import Input, InputError, Number, Range

if TYPE_CHECKING:
    from severity_models import SeverityModel

ReleaseModel = Literal["constant", "speed", "energy"]
Releases = Literal["exact", "independent"]


def _any_case(given: Any) -> Any:
    return given.strip().lower() if isinstance(given, str) else given


class EnergyLaw(Input):
    """What the `energy` model takes from accident records; see `risk_chain.energy.law`."""

    energy_slope: Number
    tank_slope: Number
    correlation: Number

    ranges: ClassVar[dict[str, Range]] = {
        "energy_slope": Range(0, 1),
        "tank_slope": Range(0, 0.5),
        "correlation": Range(0.05, 0.9),
    }


class Release(Input):
    """`dependence` is Liu and Hong's α: how much one release raises the chance of the next.

    `law` replaces the shipped fit of the `energy` model.
    """

    model: Annotated[ReleaseModel, BeforeValidator(_any_case)] | None = None
    speed_dependent: bool = False
    dependence: Number = 0.0
    law: EnergyLaw | None = None

    ranges: ClassVar[dict[str, Range]] = {"dependence": Range(0, 1000)}

    def model_under(self, severity: SeverityModel, releases: Releases = "exact") -> ReleaseModel:
        """The model that was named, or else the one that the other choices imply."""
        model = self.model or self._implied(severity, releases)
        if releases == "independent" and (model == "energy" or self.dependence):
            key = "release.model = 'energy'" if model == "energy" else "release.dependence"
            raise InputError.of(
                "needs_exact_releases", "{key} needs exact releases, not independent ones", key=key
            )
        return model

    def _implied(self, severity: SeverityModel, releases: Releases) -> ReleaseModel:
        if self.law:
            return "energy"
        if self.speed_dependent:
            return "speed"
        # A dump of every key gives `model` too, and then its other defaults ask for nothing.
        given = self.model_fields_set
        asks_for_constant = self.dependence or (given - {"law"} and "model" not in given)
        if asks_for_constant or releases == "independent":
            return "constant"
        return "energy" if _is_physics(severity) else "constant"


def _is_physics(severity: SeverityModel) -> bool:
    """The shipped `physics`, its pile-up branch or a refit. Older stored forms keep `constant`."""
    # A replay imports this module, and has no use for the severity models.
    from severity_models import get_model
    from severity_models.fitted import FittedModel

    if not isinstance(severity, FittedModel):
        return False
    shipped = get_model("physics")
    return isinstance(shipped, FittedModel) and severity.form is shipped.form
