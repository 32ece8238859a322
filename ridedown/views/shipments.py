"""What every command that assesses a shipment says about it: its basis, notices and assumptions."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from typing import Any

from kinematics.notices import Notice
from kinematics.units import GALLONS
from kinematics.words import joined, told_apart, trimmed
from ridedown.arguments import Settings, Source
from ridedown.output import answer
from ridedown.output.answer import Table
from ridedown.output.columns import Column, Units
from ridedown.reading.intake import Intake
from ridedown.reading.shipments import load_shipments
from ridedown.views.routes import with_gaps
from risk_chain import Shipment, caveats
from risk_chain.decisions.causes import knows_causes
from risk_chain.decisions.harm import Harm
from risk_chain.decisions.plans import Models, Run, models_for, plans_of
from risk_chain.inputs.release import Releases
from risk_chain.legs import legs_of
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
# Plans whose loaded tank cars differ by more than this factor do not do the same job.
SAME_DEMAND = 1.01
_MEANINGS = {
    "residents": "Residents are those who would be told to leave or shelter, counted once for each "
    "spill.",
    "casualties": "Casualties are for crude oil fires among a fixed population, not the "
    "route's own.",
}


def named_shipments(
    sources: Iterable[Source], settings: Settings | None, intake: Intake, overrides: Models
) -> dict[str, Shipment]:
    """A lowest-risk path is chosen under the first of `overrides`, or else the file's own model."""
    severity = next(iter(overrides.values()), None)
    loaded = [
        shipment
        for source in sources
        for shipment in load_shipments(source, settings, intake, severity)
    ]
    repeats = Counter(shipment.name for shipment in loaded)
    names = [
        f"{shipment.name} ({shipment.plan})"
        if repeats[shipment.name] > 1 and shipment.plan
        else shipment.name
        for shipment in loaded
    ]
    return dict(zip(told_apart(names), loaded, strict=True))


def models_in_use(shipments: Iterable[Shipment], overrides: Models) -> dict[str, SeverityModel]:
    return {
        name: model
        for shipment in shipments
        for name, model in models_for(shipment, overrides).items()
    }


def harm_name(harm: Harm) -> str:
    return harm.replace("_", " ")


def meaning_of(harm: Harm) -> str:
    """Nothing for a measure of harm that explains itself."""
    return _MEANINGS.get(harm, "")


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


def basis_in_words(runs: Sequence[Run]) -> str:
    parts = {
        "Train type": (train_type_of(run.shipment) for run in runs),
        "Severity model": (run.severity for run in runs),
        "Release model": (run.risk.release_model for run in runs),
    }
    basis = " ".join(f"{name}: {joined(dict.fromkeys(texts))}." for name, texts in parts.items())
    if any(leg.is_recorded.any() for run in runs for leg in legs_of(run.shipment)):
        return basis
    return f"Every derailment is taken to happen at the speed given.\n{basis}"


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
    shipments: Mapping[str, Shipment], overrides: Models, releases: Releases = "exact"
) -> list[Notice]:
    """With no `overrides`, each has its own model."""
    by_name = {name: _own_notices(shipments[name], overrides, releases) for name in shipments}
    notices = named_unless_shared(by_name)
    cars = {
        plan: sum(train.trains * train.consist.is_loaded_tank.sum() for train in members.values())
        for plan, members in plans_of(shipments).items()
    }
    if max(cars.values()) > SAME_DEMAND * min(cars.values()):
        notices.append(
            Notice.warning(
                "demands_differ",
                "The plans move different numbers of loaded tank cars ({cars:,}). If all these "
                "trains run, give each file the same plan, and they will be added up.",
                cars=[f"{name}: {trimmed(count, 3)}" for name, count in cars.items()],
            )
        )
    return notices


def named_unless_shared(by_name: Mapping[str, list[Notice]]) -> list[Notice]:
    """A notice that does not hold for all says whose it is."""
    notices: list[Notice] = []
    for notice in chain.from_iterable(by_name.values()):
        names = [name for name, own in by_name.items() if notice in own]
        if (named := notice if len(names) == len(by_name) else notice.at(names)) not in notices:
            notices.append(named)
    return notices


def _own_notices(shipment: Shipment, overrides: Models, releases: Releases) -> list[Notice]:
    models = models_for(shipment, overrides)
    notices = caveats.shipment_notices(shipment, models.values())
    for name, model in models.items():
        # Under the other POD models, a cause sets where the derailment starts, and is not ignored.
        is_ignorable = knows_causes(model) or shipment.pod_model == "report"
        causes = _causes_named(shipment) if is_ignorable else []
        notices += release_notices(shipment, model, releases)
        notices += model_notices({name: model}, causes, _physical_inputs(shipment))
    return notices


def assumptions_of(
    shipments: list[Shipment],
    overrides: Models,
    units: Units,
    releases: Releases = "exact",
) -> list[str]:
    release_models = dict.fromkeys(
        shipment.release.model_under(model, releases)
        for shipment in shipments
        for model in models_for(shipment, overrides).values()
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
            "The report gives its casualties in a fire only as a figure, so they are reconstructed "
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
            "A spill has one zone: your own, or the guidebook's largest among the commodities that "
            "release. People are spread evenly over it, and are counted on the mainline only."
        )
        assumptions.append(
            "Deaths and injuries are the report's casualties in a fire, scaled to the density "
            "along the route. They overstate the US record, in which few fires have hurt anyone."
        )
    return assumptions + model_notes(models_in_use(shipments, overrides))


def _physical_inputs(shipment: Shipment) -> list[str]:
    """What the user gave that only a physical model can see."""
    given = {"grade": shipment.route.rise_ft.any(), "brakes": shipment.brakes.model_fields_set}
    return [name for name, is_given in given.items() if is_given]


def _causes_named(shipment: Shipment) -> list[str]:
    causes, _ = shipment.route.distinct("cause")
    return list(filter(None, (cause or shipment.cause for cause in causes)))
