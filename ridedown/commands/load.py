"""`ridedown.load`, which Python alone needs."""

import warnings
from typing import TYPE_CHECKING

from ridedown.arguments import Settings, Source
from ridedown.installation import require_our_kinematics

if TYPE_CHECKING:
    from kinematics import Scenario
    from risk_chain import Shipment


def load(source: Source, *, set: Settings | None = None) -> "Scenario | Shipment":
    """A scenario, or a shipment if it has a route, read as the commands read it.

    Whatever the commands would say about how a file was read comes as a Python `UserWarning`.

    Parameters
    ----------
    source
        A file, the name of a bundled accident or shipment, or a mapping with the keys of a file.
        Any table in it may be a file's name or a DataFrame.
    set
        Keys to override, as in {"speed_kmh": 60, "brakes.system": "ecp"}.

    Raises
    ------
    InputError
        For bad input, with the message that the command line gives.
    """
    require_our_kinematics()
    from ridedown.commands.request import asked
    from ridedown.reading.load import load_any

    with asked({"set": set}) as request:
        loaded = load_any(source, request.settings, request.intake)
    for note in request.intake.notes:
        warnings.warn(note, stacklevel=2)
    return loaded
