"""`ridedown measures`: what each measure would save, on each segment and in all."""

from functools import partial
from typing import Any

from kinematics.inputs import InputError
from ridedown.arguments import Model, Settings, Source
from ridedown.commands.measures.figures import figures_of
from ridedown.commands.measures.findings import Findings
from ridedown.commands.measures.headline import blind_spots, headline_of, tiles_of
from ridedown.commands.measures.options import costs_of
from ridedown.commands.measures.tables import action_row, segment_table, stretch_table, tables_of
from ridedown.commands.request import Request
from ridedown.commands.risk.data import basis_of, inputs_of
from ridedown.commands.risk.notes import assumptions_of, warnings_of
from ridedown.commands.risk.segments import geojson_text, is_drawn, route_columns
from ridedown.commands.risk.tables import expected_amounts
from ridedown.output import answer
from ridedown.output.answer import Answer
from ridedown.output.terminal import progress_bar
from ridedown.reading.models import load_models
from ridedown.reading.shipments import load_shipments
from risk_chain.decisions.measures import Baseline, Measure, usual_measures, with_measure
from risk_chain.inputs.release import Releases

ASSUMPTIONS = [
    "Each saving is the fall in risk with that one change and no other.",
    "A slow order changes how bad a derailment is, not how often one happens. Its delay leaves out "
    "braking, regaining speed and the effect on other trains. The lower risk while the train slows "
    "and clears is left out too.",
    "A better track class changes only the derailment rate, and trains keep their speed. The rates "
    "by class are averages: track of a higher class also differs in traffic and upkeep.",
    "A stronger tank car keeps its weight and its capacity, so no more cars are needed.",
]


def measures(
    request: Request,
    file: Source,
    named: list[Measure],
    cost: Settings,
    severity: Model,
    releases: Releases,
) -> Answer:
    shipment, *others = load_shipments(file, request.settings, request.intake)
    if others:
        raise InputError(f"{file} is several plans; name one, such as river-route or 4-mmgel")
    models = load_models([severity], request.intake)
    ((name, model),) = models.items()
    tried = named or usual_measures(shipment, model)
    costs = costs_of(cost, tried)
    for each in named:
        # An unknown design or class is refused before the long work.
        with_measure(shipment, each)
    runs = 1 + sum(each.kind != "track-class" for each in tried)
    with progress_bar("Segments", runs * len(shipment.route)) as advance:
        baseline = Baseline(shipment, model, releases, advance)
        effects = [baseline.effect_of(each) for each in tried]
    found = Findings(baseline, effects, costs, name, model, request.units)
    assumptions = ASSUMPTIONS + assumptions_of([shipment], models, releases)
    return Answer(
        title=f"Measures: {shipment.name}",
        headline=headline_of(found),
        data=_data(found) | {"releases": releases, "assumptions": assumptions},
        tables=tables_of(found),
        file_tables=lambda: [t for t in (segment_table(found), stretch_table(found)) if len(t)],
        figures=figures_of(found),
        tiles=tiles_of(found),
        attachments={"route.geojson": partial(_geojson, found)} if is_drawn(shipment.route) else {},
        inputs=[(shipment, shipment.resolved)],
        options={"severity": name, "releases": releases},
        warnings=blind_spots(found, bool(cost), not named)
        + warnings_of({shipment.name: shipment}, models, releases),
        assumptions=assumptions,
        sources=[answer.REPORT, answer.KAWPRASERT_2010, answer.LIU_2014, answer.BAGHERI_2011],
    )


def _data(found: Findings) -> dict[str, Any]:
    shipment, risk = found.baseline.shipment, found.baseline.risk
    return {
        "name": shipment.name,
        "severity": found.severity,
        **basis_of(shipment, risk.release_model),
        "ranked_by": found.harm,
        "baseline": expected_amounts(risk.total, "expected_")
        | {f"expected_{found.harm}": found.total},
        "measures": lambda: segment_table(found),
        "stretches": lambda: stretch_table(found),
        "whole_route": [action_row(found, each) for each in found.whole],
        "inputs": lambda: inputs_of(shipment, risk.release_model),
    }


def _geojson(found: Findings) -> str:
    """Each measure's saving is a property, such as limit_40mph_people_affected_saved."""
    route = found.baseline.shipment.route
    columns = route_columns(route) | {
        f"expected_{found.harm}": found.baseline.by_segment[found.harm]
    }
    for effect in found.effects:
        kind, level = effect.measure
        if effect.measure.is_local:
            stem = f"limit_{level:.4g}mph" if kind == "speed-limit" else f"class_{level}"
            columns[f"{stem}_{found.harm}_saved"] = saved = effect.saved[found.harm]
            columns[f"{stem}_{found.harm}_saved_per_mile"] = saved / found.places.miles
    return geojson_text(route, columns, found.units)
