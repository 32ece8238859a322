"""`ridedown validate`."""

from typing import Unpack

from ridedown.commands.calling import command
from ridedown.commands.signature import InUnits
from ridedown.output.result import Result


@command
def validate(**options: Unpack[InUnits]) -> Result:
    """Compare the model with real accidents and with published values. Exits 1 on a miss."""
    from ridedown.commands.request import asked
    from ridedown.commands.validate import answer

    with asked(options) as request:
        return request.result(answer.validate(request))
