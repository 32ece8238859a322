"""The evidence for the energy release model. All but `blocks()` needs FRA's records."""

import numpy as np

from docs.generate.blocks import markdown
from kinematics import Scenario, simulate
from kinematics.words import one_in
from ridedown.reading.fra import read_fra
from ridedown.reading.intake import Intake
from risk_chain.energy import fitting, scoring
from risk_chain.energy.hazmat import Spills, with_hazmat_aboard, with_hazmat_derailed
from risk_chain.energy.law import shipped_fit
from risk_chain.energy.one_derailment import tank_car_outcome
from risk_chain.inputs.tables import Tables
from risk_chain.stages.gallons import GrowingSpill
from severity_models import get_model
from severity_models.fitting import fit
from severity_models.records import Records, Screen

LAST_YEAR_FITTED = 2014
HEADINGS = ["Log score", "CRPS", "Cars releasing", "5 or more", "10 or more"]


def _chance(design: str, speed_mph: float, derailed: int) -> str:
    train = [{"count": 100, "kind": "tank", "design": design, "weight_lb": 286_000}]
    scenario = Scenario(speed_mph=speed_mph, train=train)
    found = tank_car_outcome(scenario, simulate(scenario), derailed)
    return f"{found.expected_releasing / derailed:.3f}"


def blocks() -> dict[str, str]:
    law, cars = shipped_fit().law, [1, 2, 5, 10, 26]
    mean_gallons = GrowingSpill(max(cars), Tables()).mean_gallons
    designs = ("DOT-117", "CPC-1232", "DOT-111")
    return {
        "energy-law": f"The fitted values are b = {law.energy_slope:.3f}, c = {law.tank_slope:.3f} "
        f"and a correlation of {law.correlation:.2f}.\n",
        "energy-chances": markdown(
            ["Loaded tank cars derailed", *designs],
            (
                [
                    f"{derailed} at {speed_mph} mph",
                    *(_chance(design, speed_mph, derailed) for design in designs),
                ]
                for derailed, speed_mph in (
                    (1, 10),
                    (5, 15),
                    (11, 25),
                    (11, 40),
                    (25, 40),
                    (35, 50),
                )
            ),
        ),
        "spill-growth": markdown(
            ["Cars releasing", *map(str, cars)],
            [["Mean gallons a car", *(f"{round(mean_gallons[n] / n, -2):,.0f}" for n in cars)]],
        ),
    }


def _row(name: str, scores: dict[str, float]) -> list[str]:
    formats = (".3f", ".3f", ".0f", ".1f", ".1f")
    return [name, *map(format, scores.values(), formats)]


def _observed(releasing: np.ndarray) -> list[object]:
    records, *seen = scoring.observed(releasing).values()
    return [f"Observed, in {records:,} derailments", "", "", *seen]


def _chain(records: Records, severities: dict, release_fit, at_random: bool) -> str:
    aboard, rows = records[with_hazmat_aboard(records)], []
    for release in ("constant", "energy"):
        model = scoring.FleetModel(release, release_fit.law, release_fit.fleet)
        for name, severity in severities.items():
            found, chain = scoring.whole_chain(severity, model, aboard), f"`{name}` and `{release}`"
            rows += [_row(f"{chain}, at random", found.at_random)] * at_random
            rows.append(_row(f"{chain}, in blocks", found.in_blocks))
    return markdown(["Chain", *HEADINGS], [*rows, _observed(aboard.hazmat_releasing)])


def record_blocks(folder: str) -> dict[str, str]:
    records, _ = read_fra([folder], Screen(), Intake(), need_hazmat=True)
    spills = Spills.of(records[with_hazmat_derailed(records)])
    forms = [_row(name, scores) for name, scores in fitting.cross_validate(records).items()]
    early, late = (
        records[records.year <= LAST_YEAR_FITTED],
        records[records.year > LAST_YEAR_FITTED],
    )
    shipped = {name: get_model(name) for name in ("tg", "physics")}
    refitted = shipped | {"physics": fit(early, "physics")}

    # Mount Carbon is the one investigated spill that the fit contains.
    others = (records.year != 2015) | (records.hazmat_releasing != 20)
    train = [{"count": 100, "kind": "tank", "design": "CPC-1232", "weight_lb": 263_000}]
    scenario = Scenario(speed_mph=33, train=train)
    found = tank_car_outcome(
        scenario, simulate(scenario), 27, fitting.fit_releases(records[others]).law
    )
    no_unit_trains = fitting.fit_releases(records[records.hazmat_cars < 60]).law
    return {
        "release-forms": markdown(["Form", *HEADINGS], [*forms, _observed(spills.releasing)]),
        "release-chain": _chain(records, shipped, shipped_fit(), at_random=True),
        "release-chain-later": _chain(late, refitted, fitting.fit_releases(early), at_random=False),
        "release-refits": "Refitted without Mount Carbon's record, the model gives that spill a "
        f"chance of {one_in(found.releases_pmf[20:].sum())}. Refitted without the trains that "
        f"carried 60 or more hazmat cars, b is {no_unit_trains.energy_slope:.3f} and c is "
        f"{no_unit_trains.tank_slope:.3f}.\n",
    }
