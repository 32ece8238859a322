"""What every command that assesses a shipment says about it: its basis, notices and assumptions."""

from collections.abc import Iterable, Mapping
from typing import Any

from kinematics.notices import Notice
from kinematics.units import GALLONS, SQ_MI
from kinematics.words import joined
from ridedown.output import answer
from ridedown.output.answer import Table
from ridedown.output.columns import Column, Units
from ridedown.views.routes import with_gaps
from risk_chain import Shipment, caveats
from risk_chain.decisions.harm import Harm
from risk_chain.inputs.release import Releases
from risk_chain.release_caveats import method_notice, release_notices
from risk_chain.results import Risk
from severity_models import SeverityModel
from severity_models.interface import model_notes, model_notices

SOURCES = [
    answer.REPORT,
    answer.LIU_2014,
    answer.BAGHERI_2011,
    answer.KAWPRASERT_2010,
    answer.LIU_HONG_2015,
]
CASUALTIES = "Casualties are for crude oil fires among a fixed population, not the route's own."
# Plans whose loaded tank cars differ by more than this factor do not do the same job.
SAME_DEMAND = 1.01


def harm_name(harm: Harm) -> str:
    return harm.replace("_", " ")


def meaning_of(harm: Harm, units: Units) -> str:
    """Nothing for a measure of harm that explains itself."""
    if harm == "people_affected":
        return (
            "People affected live in the hazard area, and are counted again for each releasing car."
        )
    if harm == "people_exposed":
        return (
            f"People exposed live in {units.amount(SQ_MI, 1.0)} round each releasing car. Give a "
            "hazard area to count the people affected; its size changes no ranking."
        )
    return ""


def amount_column(key: str) -> Column:
    """The key of any amount that the chain gives. Only the quantity released has a unit."""
    return Column(key, "Released", GALLONS) if "gallons" in key else Column(key)


def expected_amounts(risk: Risk, prefix: str = "") -> dict[str, float]:
    """The `expected_` fields, with `prefix` in place of that word."""
    return {
        amount_column(prefix + key.removeprefix("expected_")): value
        for key, value in vars(risk).items()
        if key.startswith("expected_")
    }


def period_of(shipment: Shipment) -> str:
    return "for all the trains" if shipment.trains_per_year is None else "in a year"


def train_type_of(shipment: Shipment) -> str:
    source = "as given" if shipment.train_type else "inferred"
    return f"{shipment.service.replace('-', ' ')} ({source})"


def basis_of(shipment: Shipment, release_model: str) -> dict[str, Any]:
    return {
        "per_year": shipment.trains_per_year is not None,
        "train_type": shipment.service,
        "train_type_inferred": shipment.train_type is None,
        "release_model": release_model,
    }


def basis_in_words(shipments: Iterable[Shipment], release_models: Iterable[str]) -> str:
    types, models = dict.fromkeys(map(train_type_of, shipments)), dict.fromkeys(release_models)
    return f"Train type: {joined(types, 'or')}. Release model: {joined(models, 'or')}."


def inputs_of(shipment: Shipment, release_model: str) -> dict[str, Any]:
    """A shipment that runs to the same result. Its route is a table, and so goes out row by row."""
    dumped = shipment.resolved().model_dump(mode="json", exclude={"tables", "route"})
    dumped["release"]["model"] = release_model
    route = {key: with_gaps(values) for key, values in shipment.route.columns.items()}
    return dumped | {
        "route": Table("Route", route),
        "tables": shipment.tables.model_dump(mode="json", exclude_unset=True),
    }


def shipment_notices(
    plans: Mapping[str, Shipment], models: dict[str, SeverityModel], releases: Releases = "exact"
) -> list[Notice]:
    """A notice that does not hold for every plan names its own."""
    by_plan = {name: caveats.shipment_notices(shipment) for name, shipment in plans.items()}
    for name, shipment in plans.items():
        for model in models.values():
            by_plan[name] += release_notices(shipment, model, releases)
    notices = [
        notice if all(notice in others for others in by_plan.values()) else notice.at(name)
        for name, own in by_plan.items()
        for notice in own
    ]
    cars = {name: plan.trains * plan.consist.is_loaded_tank.sum() for name, plan in plans.items()}
    if max(cars.values()) > SAME_DEMAND * min(cars.values()):
        notices.append(
            Notice.warning(
                "demands_differ",
                "The plans move different numbers of loaded tank cars ({cars:,}).",
                cars=[f"{name}: {count:g}" for name, count in cars.items()],
            )
        )
    causes = dict.fromkeys(cause for plan in plans.values() for cause in _causes_named(plan))
    given = {key for plan in plans.values() for key in _physical_inputs(plan)}
    return notices + model_notices(models, list(causes), given)


def assumptions_of(
    shipments: list[Shipment],
    models: dict[str, SeverityModel],
    units: Units,
    releases: Releases = "exact",
) -> list[str]:
    release_models = dict.fromkeys(
        shipment.release.model_under(model, releases)
        for shipment in shipments
        for model in models.values()
    )
    assumptions = [
        "Unless a segment gives its own, derailment rates are averages over past years on US "
        "Class I railroads. They do not depend on speed.",
        "The vehicles that derail form one string behind the point of derailment.",
        *(method_notice(name).words(units.si) for name in release_models),
    ]
    if releases == "independent":
        assumptions.append(
            "Positions release independently, as in the report. Cars really derail as one string, "
            "so this understates large releases."
        )
    if any("casualties" not in shipment.tables.model_fields_set for shipment in shipments):
        assumptions.append(
            f"{CASUALTIES} The report gives that curve only as a figure, so it is reconstructed "
            "from the report's results (Table 73): 2.94 casualties in a fire of one car's load, "
            "and 4.82 in one of three. The report's text says about two and four (section 8.4), "
            "which conflicts with its results."
        )
    if any(shipment.yards for shipment in shipments):
        assumptions.append(
            "Yards use the report's own statistical models, whichever severity model the mainline "
            "has."
        )
    if any(map(_causes_named, shipments)):
        assumptions.append(
            "A cause sets the point of derailment and the severity; the derailment rate is still "
            "that of all causes."
        )
    if any(shipment.gives_population for shipment in shipments):
        assumptions.append(
            "People are counted round each releasing car, with no allowance for overlap, and only "
            "on the mainline."
        )
    return assumptions + model_notes(models)


def _physical_inputs(shipment: Shipment) -> list[str]:
    """What the user gave that only a physical model can see."""
    given = {"grade": shipment.route.rise_ft.any(), "brakes": shipment.brakes.model_fields_set}
    return [name for name, is_given in given.items() if is_given]


def _causes_named(shipment: Shipment) -> list[str]:
    causes, _ = shipment.route.distinct("cause")
    return list(filter(None, (cause or shipment.cause for cause in causes)))
