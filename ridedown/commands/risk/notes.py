"""The warnings and assumptions of every command that assesses a shipment."""

from collections.abc import Iterable, Sequence

from ridedown.commands.risk.runs import Run, by_model
from ridedown.commands.severity.answering import model_notes, model_warnings
from ridedown.output.numerals import readable
from ridedown.output.units import Units
from ridedown.output.words import joined
from risk_chain import Shipment
from risk_chain.caveats import shipment_warnings
from risk_chain.decisions.causes import knows_causes
from risk_chain.decisions.harm import Harm, ranks
from risk_chain.inputs.release import Releases
from risk_chain.release_caveats import METHODS, release_warnings
from severity_models import SeverityModel

MUCH_OVERLAP = 1.5
CASUALTIES = "Casualties are for crude oil fires among a fixed population, not the route's own."


def meaning_of(harm: Harm, units: Units) -> str:
    area = "2.59 km²" if units.si else "one square mile"
    return {
        "people_affected": "People affected live in the hazard area, and are counted again for "
        "each releasing car.",
        "people_exposed": f"People exposed live in {area} round each releasing car. Give a hazard "
        "area to count the people affected; its size changes no ranking.",
    }.get(harm, "")


def train_type_of(shipment: Shipment) -> str:
    given = "as given" if shipment.train_type else "inferred"
    return f"{shipment.service.replace('-', ' ')} ({given})"


def basis_in_words(shipments: Iterable[Shipment], release_models: Iterable[str]) -> str:
    types, models = dict.fromkeys(map(train_type_of, shipments)), dict.fromkeys(release_models)
    return f"Train type: {joined(types, 'or')}. Release model: {joined(models, 'or')}."


def warnings_of(
    plans: dict[str, Shipment], models: dict[str, SeverityModel], releases: Releases = "exact"
) -> list[str]:
    by_plan = {
        plan: shipment_warnings(each)
        + [text for model in models.values() for text in release_warnings(each, model, releases)]
        for plan, each in plans.items()
    }
    warnings = [
        text if all(text in others for others in by_plan.values()) else f"{plan}: {text}"
        for plan, texts in by_plan.items()
        for text in texts
    ]
    demands = {
        plan: each.trains * each.consist.is_loaded_tank.sum() for plan, each in plans.items()
    }
    if max(demands.values()) > 1.01 * min(demands.values()):
        listed = ", ".join(f"{plan}: {cars:g}" for plan, cars in demands.items())
        warnings.append(f"The plans move different numbers of loaded tank cars ({listed}).")
    causes = [segment.cause or each.cause for each in plans.values() for segment in each.route]
    return warnings + model_warnings(models, list(filter(None, dict.fromkeys(causes))))


def ranking_warnings(plans: dict[str, Shipment], harm: Harm) -> list[str]:
    """Where the plans are not alike enough for their ranking to be fair."""

    def lacking(has: Iterable[object]) -> str:
        """The plans without something that another plan has."""
        names = [f"“{plan}”" for plan, each in zip(plans, has, strict=True) if not each]
        return joined(names, "or", most=3) if len(names) < len(plans) else ""

    shipments, warnings = plans.values(), []
    if names := lacking(each.trains_per_year for each in shipments):
        warnings.append(
            f"Some plans are for a year's trains, but not {names}. Their figures are for "
            "different periods, so give every plan trains_per_year."
        )
    if names := lacking(each.gives_population for each in shipments):
        warnings.append(
            f"No population is given for {names}, so the plans are ranked by casualties, which "
            "ignore who lives along each route."
        )
    if harm == "casualties":
        if names := lacking(each.yards for each in shipments):
            warnings.append(f"Yards were not modelled for {names}, which flatters its rank.")
        return warnings
    if names := lacking(each.hazard for each in shipments):
        warnings.append(
            f"No hazard area is given for {names}, so the plans are ranked as if all had the same."
        )
    if len(plans) > 1 and any(each.yards for each in shipments):
        warnings.append("A yard has no population, so the ranking by people leaves yards out.")
    return warnings


def overlap_warnings(runs: Sequence[Run]) -> list[str]:
    """A large spill counts its neighbours many times over, which a reader would not guess."""
    if runs[0].harm == "casualties" or all(
        run.total <= MUCH_OVERLAP * run.people_counted_once for run in runs
    ):
        return []
    figures = joined(
        (
            f"{readable(run.people_counted_once)} in place of {readable(run.total)}"
            + f" for “{run.label}”" * (len(runs) > 1)
            for run in runs
        ),
        most=4,
    )
    reordered = any(
        ranks({run.plan: run.people_counted_once for run in group})
        != {run.plan: run.rank for run in group}
        for group in by_model(list(runs))
    )
    return [
        "A resident is counted once for each car that releases, so large spills weigh heavily. "
        f"Counted once for each spill, the people would be {figures}."
        + " That would change the ranking."
        * reordered
    ]


def assumptions_of(
    shipments: list[Shipment], models: dict[str, SeverityModel], releases: Releases = "exact"
) -> list[str]:
    release_models = dict.fromkeys(
        each.release.model_under(model, releases) for each in shipments for model in models.values()
    )
    notes = {
        "Unless a segment gives its own, derailment rates are averages over past years on US "
        "Class I railroads. They do not depend on speed.": True,
        "The vehicles that derail form one string behind the point of derailment.": True,
        **{METHODS[each]: True for each in release_models},
        "Positions release independently, as in the report. Cars really derail as one string, so "
        "this understates large releases.": releases == "independent",
        f"{CASUALTIES} The report gives that curve only as a figure, so it is reconstructed from "
        "the report's results (Table 73): 2.94 casualties in a fire of one car's load, and 4.82 "
        "in one of three. The report's text says about two and four (section 8.4), which "
        "conflicts with its results.": any(
            "casualties" not in each.tables.model_fields_set for each in shipments
        ),
        "Yards use the report's own statistical models, whichever severity model the mainline "
        "has.": any(each.yards for each in shipments),
        "A cause sets the point of derailment and the severity; the derailment rate is still that "
        "of all causes.": any(
            each.cause or any(segment.cause for segment in each.route) for each in shipments
        ),
        "People are counted round each releasing car, with no allowance for overlap, and only on "
        "the mainline.": any(each.gives_population for each in shipments),
    }
    return [note for note, applies in notes.items() if applies] + model_notes(models)


def cause_assumptions(models: dict[str, SeverityModel]) -> list[str]:
    by_model = [
        f"Under {name}, the harm of each cause's derailments is modelled from its FRA cause codes. "
        "The report does not list the codes of its cause groups, so that mapping is model-labelled."
        if knows_causes(model)
        else f"{name} has no cause in it, so each cause is weighed by the mean number of cars that "
        "it derailed in 1996-2018 (the report's Table 22)."
        for name, model in models.items()
    ]
    return [
        "Derailments are shared among causes as they were for the train type in 1996-2018, "
        "whatever the track class or the segment's own rate. A segment that names a cause gives "
        "it all its risk.",
        *by_model,
    ]
