"""The analyst's worked example, risk by cause, Liu's three measures and the report's ranking."""

from collections.abc import Callable
from functools import cache

import numpy as np

import ridedown as rd
from docs.generate.blocks import markdown, printed
from kinematics.statistics import ranks
from kinematics.units import Floats
from ridedown.output.plotting import BLUE, GREY, ORANGE, Axes, axes, legend
from ridedown.reading.intake import Intake
from ridedown.reading.shipments import load_shipments
from risk_chain import assess, place
from severity_models.causes import cause_groups
from validation_cases.plans import load_plans

MODELS = ("tg-liu-2014", "physics")
# Liu, Saat and Barkan (2014), Table 3: mean cars releasing, by slower, stronger, placed.
PUBLISHED = {
    (): 1.83,
    ("slower",): 1.38,
    ("stronger",): 1.03,
    ("placed",): 0.64,
    ("slower", "stronger"): 0.67,
    ("slower", "placed"): 0.51,
    ("stronger", "placed"): 0.30,
    ("slower", "stronger", "placed"): 0.20,
}
NAMES = [" + ".join(measures) or "none" for measures in PUBLISHED]


def _mean_releasing(measures: tuple[str, ...], model: str) -> float:
    settings = {
        "slower": "route.speed_mph=40",
        "stronger": "train.design=CPC-1232",
        "placed": "placement=by-position",
    }
    (shipment,) = load_shipments("liu-2014", [settings[each] for each in measures], Intake())
    if "placed" in measures:
        shipment = place(shipment, model).shipment
    mainline = assess(shipment, model).mainline
    return mainline.expected_cars_releasing / mainline.expected_derailments


@cache
def _means() -> dict[str, Floats]:
    ours = {
        model: np.array([_mean_releasing(each, model) for each in PUBLISHED]) for model in MODELS
    }
    return {"Liu's Table 3": np.array(list(PUBLISHED.values()))} | ours


def _causes() -> str:
    runs = rd.risk("shipment", severity=["tg", "physics"]).data["runs"]
    tg, physics = ({row["cause"]: row for row in run["causes"]} for run in runs)
    leading = sorted(tg, key=lambda cause: -tg[cause]["share_of_derailments"])[:8]
    rows = [
        [
            cause,
            f"{tg[cause]['share_of_derailments']:.1%}",
            *(f"{each[cause]['share_of_risk']:.1%}" for each in (tg, physics)),
            ", ".join(cause_groups()[cause]),
        ]
        for cause in leading
    ]
    headings = ["Cause group", "Derailments", "Casualties, `tg`", "Casualties, `physics`"]
    return markdown([*headings, "FRA codes"], rows)


def blocks() -> dict[str, str]:
    measures = [
        [f"{mean:.2f} ({mean / means[0]:.0%})" for mean in means] for means in _means().values()
    ]
    plans, columns = load_plans(), {}
    for severity, releases in (("tg", "independent"), ("tg", "exact"), ("physics", "exact")):
        totals = np.array(
            [assess(plan, severity, releases).total.expected_casualties for plan in plans]
        )
        rank = ranks(dict(enumerate(totals)), lowest_first=True)
        cells = [f"{total * 1e6:.2f} ({rank[index]})" for index, total in enumerate(totals)]
        columns[f"`{severity}`, {releases}"] = cells
    by_plan = zip((plan.name for plan in plans), *columns.values(), strict=True)
    return {
        "measures": markdown(["Measures", *_means()], zip(NAMES, *measures, strict=True)),
        "ranking": markdown(["Plan", *columns], by_plan),
        "risk-by-cause": _causes(),
        "two-routes": printed("risk two-routes --severity physics"),
        "upland-measures": printed("measures upland-route --severity physics"),
    }


def _draw_measures() -> Axes:
    ax = axes(None, "Cars releasing (% of no measure)", height_in=4.6)
    rows = np.arange(len(NAMES))
    for shift, colour, (name, means) in zip(
        (-0.27, 0, 0.27), (GREY, BLUE, ORANGE), _means().items(), strict=True
    ):
        ax.barh(rows + shift, 100 * means / means[0], 0.26, color=colour, label=name)
    ax.set_yticks(rows, [name.replace("slower + stronger + placed", "all three") for name in NAMES])
    ax.invert_yaxis()
    return legend(ax)


def figures() -> dict[str, Callable[[], Axes]]:
    results = {
        "table-70": rd.risk("table-70", severity="physics"),
        "two-routes": rd.risk("two-routes", severity="physics"),
        "slow-orders": rd.measures("upland-route", severity="physics"),
    }

    def shown(result: str, figure: str) -> Callable[[], Axes]:
        return lambda: results[result].figures[figure].axes[0]

    return {
        "measures": _draw_measures,
        "ranking": shown("table-70", "ranking"),
        "two-routes-map": shown("two-routes", "map"),
        "two-routes-fn-curve": shown("two-routes", "fn-curve"),
        "risk-removed": shown("slow-orders", "removed"),
    }
