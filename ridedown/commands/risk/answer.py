"""`ridedown risk`: the release risk of one shipment, or of several plans side by side."""

from collections import Counter
from dataclasses import asdict
from typing import Any

from ridedown.commands import assumptions
from ridedown.commands.request import Request
from ridedown.commands.risk.figures import figures_of
from ridedown.commands.risk.tables import Run, file_tables, tables_of
from ridedown.commands.severity.answer import model_notes, model_warnings
from ridedown.output import answer
from ridedown.output.answer import Answer
from ridedown.output.terminal import progress_bar
from ridedown.output.units import Units, readable
from ridedown.reading.models import load_models
from ridedown.reading.shipments import load_shipments
from risk_chain import Shipment, assess
from risk_chain.caveats import shipment_warnings
from risk_chain.inputs.release import Releases
from risk_chain.release_caveats import release_warnings
from severity_models import SeverityModel

SOURCES = [
    answer.REPORT,
    answer.LIU_2014,
    answer.BAGHERI_2011,
    answer.KAWPRASERT_2010,
    answer.LIU_HONG_2015,
]


def risk(request: Request, files: list[str], model_names: list[str], releases: Releases) -> Answer:
    loaded = [
        each for file in files for each in load_shipments(file, request.settings, request.intake)
    ]
    repeats = Counter(each.name for each in loaded)
    plans = {
        f"{each.name} ({number})" if repeats[each.name] > 1 else each.name: each
        for number, each in enumerate(loaded, 1)
    }
    models = load_models(model_names or ["tg"], request.intake)
    runs: list[Run] = []
    with progress_bar("Segments", len(models) * sum(len(each.route) for each in loaded)) as advance:
        for severity, model in models.items():
            risks = {
                plan: assess(each, model, releases, progress=advance)
                for plan, each in plans.items()
            }
            order = sorted(risks, key=lambda plan: risks[plan].total.expected_casualties)
            for plan, found in risks.items():
                label = ", ".join(
                    [plan] * (len(plans) > 1) + [severity] * (len(models) > 1 or len(plans) == 1)
                )
                runs.append(Run(plan, severity, label, order.index(plan) + 1, plans[plan], found))

    described = [_run_data(run) for run in runs]
    return Answer(
        title=f"Release risk: {loaded[0].name if len(plans) == 1 else f'{len(plans)} plans'}",
        headline=_headline(runs, len(plans), request.units),
        data={"releases": releases, **(described[0] if len(runs) == 1 else {"runs": described})},
        tables=tables_of(runs),
        file_tables=lambda: file_tables(runs),
        figures=figures_of(runs, request.units),
        inputs=[(each, each.resolved) for each in loaded],
        options={"severity": ", ".join(model_names) or "tg (default)", "releases": releases},
        warnings=warnings_of(plans, models),
        assumptions=[*assumptions.RISK, *model_notes(models), *_method_notes(loaded, releases)],
        sources=SOURCES,
    )


def _headline(runs: list[Run], plans: int, units: Units) -> str:
    if plans > 1:
        return " ".join(
            f"Under {run.severity}, “{run.plan}” is the safest of the {plans} plans, with "
            f"{readable(run.risk.total.expected_casualties)} expected casualties."
            for run in runs
            if run.rank == 1
        )
    sentences = []
    for run in runs:
        total = run.risk.total
        chance = total.probability_of_release
        odds = f"1 in {1 / chance:,.0f}" if 1e-12 < chance < 0.1 else readable(chance)
        sentences.append(
            f"Under {run.severity}, the chance of a release is {odds}. Allowing for that "
            f"chance, expect {units.amount('gallons', total.expected_gallons)} released and "
            f"{readable(total.expected_casualties)} casualties."
        )
    return " ".join(sentences)


def _run_data(run: Run) -> dict[str, Any]:
    found = run.risk
    replaced = run.shipment.tables.model_dump(mode="json", exclude_unset=True)
    return {
        "name": run.plan,
        "severity": run.severity,
        "rank": run.rank,
        "mainline": asdict(found.mainline),
        "yards": asdict(found.yards)
        | {name: asdict(each) for name, each in found.yard_activities.items()},
        "total": asdict(found.total),
        "expected_people_affected": found.expected_people_affected,
        "fn_curve": found.people
        and {"people": found.people.level, "frequency": found.people.frequency},
        "position_probability": found.position_probability,
        "segments": run.segment_table,
        "inputs": lambda: (
            run.shipment.resolved().model_dump(mode="json", exclude={"tables"})
            | {"tables": replaced}
        ),
    }


def warnings_of(plans: dict[str, Shipment], models: dict[str, SeverityModel]) -> list[str]:
    by_plan = {
        plan: shipment_warnings(each)
        + [text for model in models.values() for text in release_warnings(each, model)]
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


def _method_notes(shipments: list[Shipment], releases: Releases) -> list[str]:
    notes = {
        "Positions release independently, as in the report. Cars really derail as one string, so "
        "this understates large releases.": releases == "independent",
        "Only the DOT-111 has a published speed curve; other designs are scaled to it from their "
        "own release probability at 25 mph.": any(
            each.release.speed_dependent for each in shipments
        ),
        "A cause sets the POD and the severity; the derailment rate is still that of "
        "all causes.": any(
            each.cause or any(segment.cause for segment in each.route) for each in shipments
        ),
        "Each releasing car counts its own hazard area, with no allowance for overlap, and only "
        "on the mainline.": any(each.hazard for each in shipments),
    }
    return [note for note, applies in notes.items() if applies]
