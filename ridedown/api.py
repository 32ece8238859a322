"""The public functions. Each is light to import, and loads its own code when it is called."""

from ridedown import study
from ridedown.commands.batch import batch
from ridedown.commands.calibrate import calibrate
from ridedown.commands.catalogue import cases, example
from ridedown.commands.compare import compare
from ridedown.commands.fit import fit
from ridedown.commands.load import load
from ridedown.commands.measures import measures
from ridedown.commands.place import place
from ridedown.commands.replay import replay
from ridedown.commands.risk import risk
from ridedown.commands.score import score
from ridedown.commands.severity import severity
from ridedown.commands.validate import validate
from ridedown.output.result import Result

__all__ = [
    "Result",
    "batch",
    "calibrate",
    "cases",
    "compare",
    "example",
    "fit",
    "load",
    "measures",
    "place",
    "replay",
    "risk",
    "score",
    "severity",
    "study",
    "validate",
]

# In the order that `--help` lists them.
COMMANDS = (
    replay,
    compare,
    cases,
    example,
    validate,
    batch,
    fit,
    severity,
    score,
    calibrate,
    risk,
    measures,
    place,
)
