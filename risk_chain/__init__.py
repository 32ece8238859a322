"""Release risk of a hazmat shipment, with the severity model as a switch."""

from risk_chain.chain import assess
from risk_chain.inputs.shipment import Shipment
from risk_chain.placement.choose import Placement, place
from risk_chain.results import ShipmentRisk

__all__ = ["Placement", "Shipment", "ShipmentRisk", "assess", "place"]
