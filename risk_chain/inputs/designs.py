"""Tank car designs by name."""

import re

from kinematics.inputs import unknown_name
from kinematics.inputs.train import Vehicle
from risk_chain.inputs.tables import Design, Tables

DEFAULT_DESIGN = "DOT-117"


def design_of(tank: Vehicle, tables: Tables) -> Design:
    """A release probability given with the car comes before its design's."""
    if tank.release_probability is not None:
        return Design(design=tank.design or "", release_probability=tank.release_probability)
    wanted = tank.design or DEFAULT_DESIGN
    for row in tables.designs:
        if _bare(row.design) in (_bare(wanted), _bare(wanted).replace("jacketedcpc", "cpc")):
            return row
    raise unknown_name("tank design", wanted, (row.design for row in tables.designs))


def _bare(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())
