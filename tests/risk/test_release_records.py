"""Fitting and scoring the release models, on invented records and on FRA's own."""

import csv
import json
from collections import defaultdict
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, special, stats

import ridedown
from kinematics import Scenario, simulate
from risk_chain.energy import fitting
from risk_chain.energy.hazmat import Spills, hazmat_in_string
from risk_chain.energy.law import shipped_fit
from risk_chain.energy.scoring import FleetModel, whole_chain
from risk_chain.inputs.tables import Tables
from severity_models import get_model
from severity_models.records import Records, Report
from tests.conftest import ROOT
from tests.synthetic_fra import report, write

NO_LOCOMOTIVE = {"HEADEND1": 0, "POSITON1": 1, "EMPTYF1": 0, "LOADF1": 100, "TONS": 13_000}


def energy_a_car_ft_lb(speed_mph, tons):
    run = simulate(Scenario(speed_mph=speed_mph, train=[{"count": 100, "weight_tons": tons}]))
    return run.energy_ft_lb / run.cars_past_pod


def invented(count):
    """Full trains whose releases follow slopes of 0.2 and 0.08, with a correlation of 0.3."""
    rng, reference_ft_lb = np.random.default_rng(0), 11 * energy_a_car_ft_lb(25, 143)
    a_car_ft_lb = {speed_mph: energy_a_car_ft_lb(speed_mph, 130) for speed_mph in range(5, 65, 5)}
    for _ in range(count):
        speed_mph, size = rng.choice(list(a_car_ft_lb)), rng.integers(1, 35)
        hazmat = rng.integers(1, size + 1)
        ln_energy = np.log(size * a_car_ft_lb[speed_mph] / reference_ft_lb)
        stress = -1 + 0.2 * ln_energy + 0.08 * np.log(hazmat) * max(ln_energy, 0)
        luck = 0.3**0.5 * rng.normal() + 0.7**0.5 * rng.normal(size=hazmat)
        counts = {"CARS": hazmat + 10, "CARSDMG": hazmat, "CARSHZD": (luck < stress).sum()}
        year = rng.integers(2001, 2004)
        yield report(**NO_LOCOMOTIVE, **counts, TRNSPD=speed_mph, LOADF2=size, YEAR4=year)


def test_calibrate_recovers_the_law_and_its_file_is_accepted(cli):
    path = write(Path("fra.csv"), [*invented(1500)])
    found = cli.json("calibrate", path, "--model", "energy", "--write", "mine.json")
    assert found["law"] == approx(
        {"energy_slope": 0.2, "tank_slope": 0.08, "correlation": 0.3}, abs=0.03
    )
    assert found["cross_validated"] == {}
    assert len(found["warnings"]) == 1
    assert json.loads(Path("mine.json").read_text())["format"] == 1

    few = write(Path("few.csv"), [*invented(150)])
    scores = cli.json(
        "score", few, "--model", "tg", "--release-model", "mine.json", "--release-model", "constant"
    )
    assert set(scores["chain"]["models"]) == {"tg+mine.json", "tg+constant"}
    stage = scores["releases"]["models"]
    assert stage["mine.json"]["log_score"] < stage["constant"]["log_score"]

    shipped, refitted = (
        cli.json("risk", "shipment", "--set", f"release.model={name}")["total"]["expected_gallons"]
        for name in ("energy", "mine.json")
    )
    assert refitted != approx(shipped, rel=0.01)


def test_scores_worked_by_hand(cli):
    """One of three cars is hazmat. The last car derails alone, is that one, and releases."""
    train = {"LOADF1": 3, "EMPTYF1": 0, "TONS": 300, "POSITON1": 5, "LOADF2": 1}
    path = write(Path("fra.csv"), [report(**train, CARS=1, CARSDMG=1, CARSHZD=1)])
    found = cli.json("score", path, "--model", "tg", "--release-model", "constant")
    chance = shipped_fit().fleet.constant_probability
    for scores, releases in (
        (found["releases"]["models"]["constant"], chance),
        (found["chain"]["models"]["tg+constant"], chance / 3),
    ):
        assert scores["log_score"] == approx(-np.log(releases))
        assert scores["crps"] == approx((1 - releases) ** 2)
        assert scores["expected_releasing"] == approx(releases)
    assert found["headline"].startswith("Of 1 derailed train with hazmat cars, none had five")


def test_the_blend_of_placements_by_hand():
    """Two of three cars are hazmat, and the last derails alone. Half of blocks reach it."""
    counts = {"hazmat_cars": 2, "hazmat_derailed": 1, "hazmat_releasing": 1}
    records = Records.of([Report(2010, 30, 300, 5, 1, 3, 0, 2, **counts)])
    fit = shipped_fit()
    levels = {"constant_probability": 0.3, "share_in_one_block": 0.2}
    model = FleetModel("constant", fit.law, fit.fleet.model_copy(update=levels))
    found = whole_chain(get_model("tg"), model, records)
    assert found.at_random["expected_releasing"] == approx(0.3 * 2 / 3)
    assert found.in_blocks["expected_releasing"] == approx(0.3 * (0.8 * 2 / 3 + 0.2 / 2))


def test_the_loads_among_the_hazmat_cars_derailed_by_hand():
    """Six of ten cars derailed were loads, in a train whose loads weigh 132 tons and empties 32."""
    counts = {"loaded_derailed": 6, "hazmat_cars": 20, "hazmat_derailed": 5}
    spills = Spills.of(Records.of([Report(2010, 30, 8200, 10, 10, 50, 50, 2, **counts)]))
    assert spills.loaded_derailed == approx([3])
    assert spills.ln_fullness == approx([np.log((0.6 * 132 + 0.4 * 32) / 130)])


def test_a_year_that_is_left_out_plays_no_part_in_its_own_fit(monkeypatch):
    """In each year 20 lone hazmat cars derail, and 1, 2, 3, 4 and then 10 of them release."""
    monkeypatch.setattr(fitting, "FORMS", {"constant": fitting.Form("constant")})
    released = np.array([1, 2, 3, 4, 10])
    one_car = Report(0, 30, 5000, 10, 1, 50, 0, 2, hazmat_cars=1, hazmat_derailed=1)
    reports = [
        one_car._replace(year=2001 + year, hazmat_releasing=int(car < releases))
        for year, releases in enumerate(released)
        for car in range(20)
    ]
    chance = (released.sum() - released) / 80
    log_score = -np.sum(released * np.log(chance) + (20 - released) * np.log(1 - chance)) / 100
    found = fitting.cross_validate(Records.of(reports))["constant"]
    assert found["log_score"] == approx(log_score, abs=1e-4)


def test_hazmat_cars_in_a_string_equal_enumeration():
    cars, locomotive = {"count": 4, "weight_tons": 100}, {"kind": "locomotive", "weight_tons": 200}
    consist = Scenario(speed_mph=9, train=[locomotive, cars, locomotive, cars]).consist
    slots = np.flatnonzero(~consist.is_locomotive)
    placements = list(combinations(slots, 3)), [slots[start : start + 3] for start in range(6)]
    for found, ways in zip(hazmat_in_string(consist, 2, 3), placements, strict=True):
        for size in range(1, 9):
            counts = [sum(2 <= slot < 2 + size for slot in way) for way in ways]
            assert found[size - 1] == approx(np.bincount(counts, minlength=4) / len(ways))


@pytest.mark.parametrize(
    ("arguments", "columns", "message"),
    [
        (["score", "--release-model", "energy"], {}, "CARSDMG"),
        (["score", "--release-model", "energetic"], {}, "Did you mean 'energy'"),
        (
            ["score", "--release-model", "energy"],
            {"CARS": 3, "CARSDMG": 0, "CARSHZD": 0},
            "no usable",
        ),
        (
            ["calibrate", "--model", "energy"],
            {"CARS": 3, "CARSDMG": 1, "CARSHZD": 0},
            "a fit needs",
        ),
    ],
)
def test_refusals(cli, arguments, columns, message):
    assert message in cli.error(*arguments, write(Path("fra.csv"), [report(**columns)]))


def test_on_fras_records(fra_folder):
    refit = ridedown.calibrate(fra_folder / "yearly", model="energy").data
    assert refit["law"] == approx(shipped_fit().law.model_dump(), abs=1e-3)
    assert (refit["releases"]["records"], refit["releases"]["observed_releasing"]) == (1118, 585)
    held_out = refit["cross_validated"]["energy"]
    assert held_out["log_score"] <= 0.655
    assert held_out["crps"] <= 0.36
    assert held_out["expected_releasing"] == approx(585, rel=0.05)

    chain = ridedown.score(fra_folder / "yearly", model="physics", release_model="energy").data[
        "chain"
    ]
    assert (chain["records"], chain["observed_five_or_more"]) == (2517, 32)
    assert chain["models"]["physics+energy"]["log_score"] <= 0.38
    assert 16 <= chain["models"]["physics+energy"]["expected_five_or_more"] <= 38


def test_the_growth_of_spills_is_the_fit_to_the_narratives():
    path = ROOT.parent / "shared" / "field" / "gallons-by-car.csv"
    if not path.is_file():
        pytest.skip("the gallons parsed from FRA's narratives are not here")
    spills = defaultdict(list)
    with path.open() as file:
        for row in csv.DictReader(file):
            spills[row["date"], row["railroad"], row["incident"]].append(float(row["gallons"]))
    cars = np.array([len(gallons) for gallons in spills.values()])
    share = np.clip([np.mean(gallons) / 30_000 for gallons in spills.values()], 0.001, 0.999)

    def surprise(values):
        mean = special.expit(special.logit(values[0]) + values[1] * np.log(cars))
        return -stats.beta.logpdf(share, mean * values[2], (1 - mean) * values[2]).sum()

    tables, best = Tables(), optimize.minimize(surprise, [0.3, 0.5, 1], method="Nelder-Mead").x
    shipped = [tables.spill_share_of_one_car, tables.spill_growth, tables.spill_concentration]
    assert shipped == approx(best, rel=0.005)
