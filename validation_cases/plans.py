"""The eight plans of the report's Table 70, for moving 100 tank cars 400 miles."""

import tomllib
from importlib.resources import files
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from risk_chain import Shipment


def plan_texts() -> dict[str, str]:
    """The shipment files by name, in the table's order."""
    entries = files("validation_cases").joinpath("data", "plans").iterdir()
    return {
        entry.name.removesuffix(".toml"): entry.read_text("utf-8")
        for entry in sorted(entries, key=lambda entry: entry.name)
    }


def load_plans() -> list["Shipment"]:
    from risk_chain import Shipment

    return [Shipment.model_validate(tomllib.loads(text)) for text in plan_texts().values()]
