# TRANSITION
from typing import Any

from ridedown.output.columns import US
from ridedown.views import shipments
from ridedown.views.shipments import train_type_of as train_type_of
from risk_chain.decisions.harm import ranking_notices


def assumptions_of(given: Any, models: Any, releases: Any = "exact") -> list[str]:
    return shipments.assumptions_of(given, models, US, releases)


def warnings_of(*given: Any) -> list[str]:
    return [notice.words() for notice in shipments.shipment_notices(*given)]


def ranking_warnings(*given: Any) -> list[str]:
    return [notice.words() for notice in ranking_notices(*given)]
