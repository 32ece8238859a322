"""`ridedown risk`: the release risk of one shipment, or of several plans side by side."""

from functools import partial

from ridedown.arguments import Model, Source
from ridedown.commands.request import Request
from ridedown.commands.risk.data import data_of
from ridedown.commands.risk.figures import figures_of
from ridedown.commands.risk.files import file_tables
from ridedown.commands.risk.headline import headline_of, tiles_of
from ridedown.commands.risk.notes import (
    assumptions_of,
    cause_assumptions,
    overlap_warnings,
    ranking_warnings,
    warnings_of,
)
from ridedown.commands.risk.runs import Run, runs_of
from ridedown.commands.risk.segments import geojson_text, is_drawn, segment_table
from ridedown.commands.risk.tables import tables_of
from ridedown.output import answer
from ridedown.output.answer import Answer, numbered
from ridedown.output.units import Units
from ridedown.output.words import told_apart
from ridedown.reading.models import load_models
from ridedown.reading.shipments import load_shipments
from risk_chain.inputs.release import Releases

SOURCES = [
    answer.REPORT,
    answer.LIU_2014,
    answer.BAGHERI_2011,
    answer.KAWPRASERT_2010,
    answer.LIU_HONG_2015,
]


def risk(
    request: Request, files: list[Source], severity: list[Model], releases: Releases
) -> Answer:
    loaded = [
        each for file in files for each in load_shipments(file, request.settings, request.intake)
    ]
    plans = dict(zip(told_apart([each.name for each in loaded]), loaded, strict=True))
    models, units = load_models(severity or ["tg"], request.intake), request.units
    runs = runs_of(plans, models, releases)
    assumptions = assumptions_of(loaded, models, releases) + cause_assumptions(models)
    return Answer(
        title=f"Release risk: {loaded[0].name if len(plans) == 1 else f'{len(plans)} plans'}",
        headline=headline_of(runs, units),
        data=data_of(runs) | {"assumptions": assumptions},
        tables=tables_of(runs, units),
        file_tables=lambda: file_tables(runs),
        figures=figures_of(runs, units),
        tiles=tiles_of(runs, units),
        attachments={
            f"{numbered('route', index)}.geojson": partial(_geojson, run, units)
            for index, run in enumerate(runs)
            if is_drawn(run.shipment.route)
        },
        inputs=[(each, each.resolved) for each in loaded],
        options={
            "severity": ", ".join(models) + " (default)" * (not severity),
            "releases": releases,
        },
        warnings=ranking_warnings(plans, runs[0].harm)
        + overlap_warnings(runs)
        + warnings_of(plans, models, releases),
        assumptions=assumptions,
        sources=SOURCES,
    )


def _geojson(run: Run, units: Units) -> str:
    route = run.shipment.route
    whose = {"plan": [run.plan] * len(route), "severity": [run.severity] * len(route)}
    return geojson_text(route, {**segment_table(run).columns, **whose}, units)
