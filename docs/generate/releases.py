"""The evidence for the energy release model. All but `blocks()` needs FRA's records."""

from types import SimpleNamespace

from docs.generate.blocks import markdown
from kinematics import Scenario, simulate
from kinematics.words import one_in
from ridedown.reading.fra import read_fra
from ridedown.reading.intake import Intake
from risk_chain import Shipment, assess
from risk_chain.energy import fitting, scoring
from risk_chain.energy.hazmat import with_hazmat_aboard
from risk_chain.energy.law import shipped_fit
from risk_chain.energy.one_derailment import tank_car_outcome
from risk_chain.inputs.tables import Tables
from risk_chain.stages.gallons import GrowingSpill
from severity_models import get_model
from severity_models.records import Records, Screen

DESIGNS = ("DOT-117", "CPC-1232", "DOT-111")


def _unit_train(design: str, weight_lb: float = 286_000) -> list[dict[str, object]]:
    return [{"count": 100, "kind": "tank", "design": design, "weight_lb": weight_lb}]


def _chances(derailed: int, speed_mph: float) -> list[str]:
    row = [f"{derailed} at {speed_mph} mph"]
    for design in DESIGNS:
        scenario = Scenario(speed_mph=speed_mph, train=_unit_train(design))
        found = tank_car_outcome(scenario, simulate(scenario), derailed)
        row.append(f"{found.expected_releasing / derailed:.2f}")
    return row


def _held_tails() -> str:
    physics = get_model("physics")
    # The chain holds no tail of a model that it does not know.
    as_fitted = SimpleNamespace(pmf=physics.pmf, pmf_by_pod=physics.pmf_by_pod)
    route = {"miles": 1, "speed_mph": 60}
    shipment = Shipment(train=_unit_train("DOT-111"), route=route, release={"model": "energy"})
    held, fitted = (assess(shipment, model).total for model in (physics, as_fitted))
    spills = held.probability_of_release / fitted.probability_of_release - 1
    cars = held.expected_cars_releasing / fitted.expected_cars_releasing - 1
    return (
        f"For 100 DOT-111s at 60 mph, that adds {spills:.0%} to the spills and {cars:.1%} to the "
        "cars releasing.\n"
    )


def blocks() -> dict[str, str]:
    law, mean_gallons = shipped_fit().law, GrowingSpill(26, Tables()).mean_gallons
    one, many = (round(mean_gallons[cars] / cars, -2) for cars in (1, 26))
    return {
        "energy-law": f"FRA's records give b = {law.energy_slope:.3f}, c = {law.tank_slope:.3f} "
        f"and a correlation of {law.correlation:.2f}.\n",
        "energy-chances": markdown(
            ["Tank cars derailed", *DESIGNS], [_chances(5, 15), _chances(25, 40)]
        ),
        "spill-growth": f"One car alone loses {one:,.0f} gallons on average, and each of 26 loses "
        f"{many:,.0f}.\n",
        "held-tails": _held_tails(),
    }


def _chain(records: Records) -> str:
    aboard, fit, rows = records[with_hazmat_aboard(records)], shipped_fit(), []
    for release in ("constant", "energy"):
        model = scoring.FleetModel.of(release, fit)
        for severity in ("tg", "physics"):
            scores = scoring.whole_chain(get_model(severity), model, aboard).in_blocks
            rows.append(
                [
                    f"`{severity}`, `{release}`",
                    f"{scores['log_score']:.3f}",
                    f"{scores['expected_releasing']:.0f}",
                    f"{scores['expected_five_or_more']:.0f}",
                ]
            )
    seen = scoring.observed(aboard.hazmat_releasing)
    rows.append(["Observed", "", seen["observed_releasing"], seen["observed_five_or_more"]])
    heading = f"{len(aboard):,} derailments"
    return markdown([heading, "Log score", "Cars releasing", "Five or more"], rows)


def record_blocks(folder: str) -> dict[str, str]:
    records, _ = read_fra([folder], Screen(), Intake(), need_hazmat=True)
    # Mount Carbon is the one investigated spill that the fit contains.
    law = fitting.fit_releases(
        records[(records.year != 2015) | (records.hazmat_releasing != 20)]
    ).law
    scenario = Scenario(speed_mph=33, train=_unit_train("CPC-1232", 263_000))
    found = tank_car_outcome(scenario, simulate(scenario), 27, law)
    return {
        "release-chain": _chain(records),
        "release-refits": "Refitted without Mount Carbon's record, the model gives that spill a "
        f"chance of {one_in(found.releases_pmf[20:].sum())}.\n",
    }
