"""Files as users stored them under format 1. Add to this folder; never edit what is in it."""

import numpy as np
from pytest import approx

from tests.conftest import ROOT

STORED = ROOT / "tests" / "stored" / "format-1"


def test_scenario(cli):
    # Lac-Mégantic, in metric units with a consist table: 61.8 cars in the report's Table 32.
    assert cli.json("replay", STORED / "scenario.toml")["cars_past_pod"] == approx(61.8, abs=0.5)


def test_shipment(cli):
    # Plan 8 of the report's Table 79.
    found = cli.json("risk", STORED / "shipment.toml", "--releases", "independent")
    assert found["total"]["expected_casualties"] == approx(1.20e-5, rel=0.03)


def test_fitted_model(cli):
    # Its coefficients are round numbers, so the mixture can be written out here.
    file = str(STORED / "model.json")
    found = cli.json("severity", "lac-megantic", "--model", file, "--cause", "T207")["models"][file]
    sizes = np.arange(73.0)
    odds = (sizes / (cli.json("replay", "lac-megantic")["cars_past_pod"] + 0.5)) ** np.exp(2)
    pile_up = np.diff(odds / (1 + odds)) / (odds / (1 + odds))[-1]
    upright = 0.5 * (sizes[1:] == 1) + 0.5 * 0.5 ** sizes[1:]
    piles_up = 1 / (1 + np.exp(-1.5))
    assert found["pmf"] == approx(piles_up * pile_up + (1 - piles_up) * upright)


def test_fitted_release_model(cli):
    file = STORED / "release-fit.json"
    found = cli.json("risk", STORED / "shipment.toml", "--set", f"release.model={file}")
    law = {"energy_slope": 0.1299, "tank_slope": 0.1216, "correlation": 0.4641}
    assert (found["release_model"], found["inputs"]["release"]["law"]) == ("energy", law)
