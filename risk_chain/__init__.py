"""Release risk of a hazmat shipment, with the severity model as a switch."""

from importlib import import_module
from typing import TYPE_CHECKING

__all__ = ["Placement", "Shipment", "ShipmentRisk", "assess", "place"]

if TYPE_CHECKING:
    from risk_chain.chain import assess
    from risk_chain.inputs.shipment import Shipment
    from risk_chain.placement.choose import Placement, place
    from risk_chain.results import ShipmentRisk
else:
    # Loaded on first use, since a replay needs the release model and none of the chain.
    _HOMES = {
        "Placement": "placement.choose",
        "Shipment": "inputs.shipment",
        "ShipmentRisk": "results",
        "assess": "chain",
        "place": "placement.choose",
    }

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'risk_chain' has no attribute '{name}'")
        return getattr(import_module(f"risk_chain.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return __all__
