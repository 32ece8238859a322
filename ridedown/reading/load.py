"""A scenario or a shipment, whichever a source turns out to be."""

from collections.abc import Mapping

from kinematics import Scenario
from kinematics.inputs import InputError
from ridedown.arguments import Settings, Source
from ridedown.examples import SHIPMENT_EXAMPLES, example_files
from ridedown.reading.documents import document_of
from ridedown.reading.intake import Intake
from ridedown.reading.scenarios import load_scenario
from ridedown.reading.settings import changes_of
from ridedown.reading.shipments import bundled_shipments, load_shipments
from ridedown.reading.sources import is_file, is_name, is_table, name_of, not_found
from risk_chain import Shipment
from validation_cases.accidents import CASE_NAMES


def is_shipment(source: object, settings: Settings | None = None) -> bool:
    """A shipment is whatever has a route, or is given one."""
    if any(key == "route" for key, _ in changes_of(settings)):
        return True
    if isinstance(source, Mapping):
        return "route" in source
    if not is_name(source) or is_table(source):
        return isinstance(source, Shipment)
    if is_file(source):
        return "route" in document_of(source, Intake())[0]
    return bool(bundled_shipments(name_of(source)))


def load_any(source: Source, settings: Settings | None, intake: Intake) -> Scenario | Shipment:
    name = name_of(source)
    if not is_shipment(source, settings):
        if is_name(source) and not (is_file(source) or example_files(name)):
            raise not_found(name, "bundled name", [*CASE_NAMES, *SHIPMENT_EXAMPLES])
        return load_scenario(source, settings, intake).scenario
    shipment, *others = load_shipments(source, settings, intake)
    if others:
        plans = [file.removesuffix(".toml") for file in bundled_shipments(name)]
        raise InputError.of(
            "several_plans",
            "{name} is several plans; load one of {plans:,}",
            name=name,
            plans=plans,
        )
    return shipment
