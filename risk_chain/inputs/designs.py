"""Tank car designs, by their short names or as they are stencilled on the car."""

import re
from collections.abc import Sequence

import numpy as np

from kinematics.inputs import folded
from kinematics.inputs.train import Vehicle
from kinematics.notices import InputError, Notice, unknown_name
from kinematics.units import Floats
from risk_chain.inputs.tables import Design

DEFAULT_DESIGN = "DOT-117"
# What the published quantities assume, and so what a car holds unless it says.
DEFAULT_CAPACITY_GALLONS = 30_000.0
PRESSURE_CAR_ADVICE = Notice.note(
    "pressure_car_advice",
    "Our sources publish no chance of release for one, so give the car's release_probability. The "
    "RSI-AAR Railroad Tank Car Safety Research and Test Project estimates it from a car's build "
    "(Treichel and others, 2019, report RA-19-01).",
)

# The authority, the class, its letter, then the test pressure and the rest: DOT 111A100W1.
_STENCIL = re.compile(r"(?:us)?(?:dot|tc|ctc|icc|aar)?(\d{3})(?:([a-z])(?:\d\w*)?)?")
_PRESSURE_CLASSES = ("105", "109", "112", "113", "114", "120")


def loaded_tanks(train: Sequence[Vehicle]) -> list[Vehicle]:
    return [group for group in train if group.kind == "tank" and group.resolved().loaded]


def design_of(tank: Vehicle, designs: Sequence[Design]) -> Design:
    """A release probability given with the car comes before its design's."""
    if tank.release_probability is not None:
        return Design(design="", release_probability=tank.release_probability)
    wanted = tank.design or DEFAULT_DESIGN
    known = {folded(row.design): row for row in designs}
    if row := known.get(folded(wanted)) or known.get(_family(wanted)):
        return row
    if _family(wanted).removeprefix("dot") in _PRESSURE_CLASSES:
        raise InputError.of(
            "pressure_car",
            "'{design}' is a pressure car. {advice}",
            design=wanted,
            advice=PRESSURE_CAR_ADVICE,
        )
    if "1232" in wanted and folded("CPC-1232") in known:
        raise InputError.of(
            "unjacketed_cpc_1232",
            "'{design}': only the jacketed CPC-1232 has a published release probability; give "
            "this car's release_probability",
            design=wanted,
        )
    raise unknown_name("tank design", wanted, (row.design for row in designs))


def design_notice(tank: Vehicle, designs: Sequence[Design]) -> Notice | None:
    """What a design's name leaves unsaid."""
    if tank.release_probability is not None:
        if not tank.design:
            return None
        return Notice.note(
            "own_release_probability",
            "Where a tank car gives both, release_probability is used and its design is not.",
        )
    if tank.design is None:
        return Notice.warning(
            "default_design",
            "Tank cars with no design are taken as {design}, the strongest published.",
            design=DEFAULT_DESIGN,
        )
    design, name = design_of(tank, designs), folded(tank.design)
    if folded(design.design) == "cpc1232":
        return Notice.note(
            "jacketed_cpc_1232",
            "CPC-1232 means the jacketed car. One without a jacket releases more often: give its "
            "release_probability.",
        )
    stencil = _STENCIL.fullmatch(name)
    if stencil and stencil.groups() == ("117", "r") and name != folded(design.design):
        return Notice.warning(
            "retrofitted_design",
            "A DOT-117R is given the release probability of a new DOT-117J. The retrofitted shell "
            "may be thinner, so it may release more often.",
        )
    return None


def is_dot_117(tank: Vehicle) -> bool:
    """False where only a release probability is given, since the design is then unknown."""
    if tank.design is None:
        return tank.release_probability is None
    return _family(tank.design) == "dot117"


def mean_capacity_gallons(tanks: Sequence[Vehicle], weights: Floats) -> float:
    capacities = [tank.capacity_gallons or DEFAULT_CAPACITY_GALLONS for tank in tanks]
    if len(set(capacities)) > 1 and weights.any():
        return float(np.average(capacities, weights=weights))
    return next(iter(capacities), DEFAULT_CAPACITY_GALLONS)


def _family(name: str) -> str:
    bare = folded(name)
    if re.fullmatch(r"(jacketed)?(cpc)?1232(j|jacketed)?", bare):
        return "cpc1232"
    stencil = _STENCIL.fullmatch(bare)
    return f"dot{stencil[1]}" if stencil else bare
