"""The worked example of `place`."""

import tempfile
from collections.abc import Callable
from pathlib import Path

from docs.generate.blocks import printed
from ridedown import load
from ridedown.commands.place import consists
from ridedown.output.plotting import Axes
from risk_chain import place

MODEL = "tg-bagheri-2011"


def blocks() -> dict[str, str]:
    with tempfile.TemporaryDirectory() as folder:
        command = f"place corridor --severity {MODEL} --write placed.toml"
        return {"placement-example": printed(command, Path(folder), most_lines=2)}


def figures() -> dict[str, Callable[[], Axes]]:
    given = load("corridor")
    return {"placement": lambda: consists({"Before": given, "After": place(given, MODEL).shipment})}
