"""The shape of `physics` against direct calculations, and the fit against a general optimiser."""

from decimal import Decimal, getcontext

import numpy as np
from pytest import approx
from scipy.optimize import minimize
from scipy.special import expit

from ridedown.reading.fra import read_fra
from ridedown.reading.intake import Intake
from severity_models.fitting import Likelihood, minimise
from severity_models.forms import FORMS
from severity_models.records import Screen
from severity_models.shapes import distributions, pile_up, string_or_pile_up
from tests.synthetic_fra import geometric_reports, write

GIVEN = {"residual_length": 25, "speed_mph": 40, "cars_past_pod": 14.5, "energy_lost": 0.7}
GIVEN |= {"spreads": 1.5, "ln_one_car_mph": np.log(30), "ln_string": np.log(4), "any_length": -3}
GIVEN |= {"piles_up": 0.4, "ln_size": np.log(1.2), "ln_spread": np.log(0.2)}


def pmf(shape, **changes):
    predictors = {name: np.array([value], float) for name, value in (GIVEN | changes).items()}
    return distributions(shape, predictors)[0]


def test_the_distribution_is_that_of_a_direct_simulation():
    rng, runs = np.random.default_rng(1), 400_000

    def fitting_the_train(sizes):
        return rng.choice(sizes[sizes <= 25], runs)

    pile_up = fitting_the_train(np.ceil(rng.logistic(np.cbrt(18), 0.2, runs) ** 3))
    string = fitting_the_train(1 + rng.geometric(1 - np.exp(-1 / 4), runs))
    string = np.where(rng.random(runs) < expit(-3), rng.integers(2, 26, runs), string)
    size = np.where(rng.random(runs) < expit(0.4), np.maximum(string, pile_up), string)
    size[rng.random(runs) > expit(1.5) * (1 + (40 / 30) ** 6) ** -0.05] = 1
    simulated = np.bincount(size.astype(int))[1:] / runs
    assert pmf(string_or_pile_up) == approx(simulated, abs=0.002)


def test_the_far_tail_keeps_its_digits():
    getcontext().prec = 60

    def within(size):
        root, median_root = (Decimal(cars) ** (Decimal(1) / 3) for cars in (size, 18))
        return 1 / (1 + ((median_root - root) * 5).exp())

    exact = float((within(1000) - within(999)) / within(1000))
    assert exact < 1e-17
    assert pmf(pile_up, residual_length=1000)[-1] == approx(exact, rel=1e-9, abs=0)


def test_the_search_does_as_well_as_scipy_s_and_keeps_to_its_bounds(tmp_path):
    path = write(tmp_path / "a.csv", geometric_reports(200))
    likelihood = Likelihood(FORMS["physics"], read_fra([str(path)], Screen(), Intake())[0], False)
    found = minimise(likelihood, likelihood.start(None), lambda steps: None)
    assert (likelihood.lowest <= found).all() and (found <= likelihood.highest).all()
    assert (found == likelihood.lowest).any()
    polished = minimize(
        lambda x: (likelihood.value(x), likelihood.gradient(x, likelihood.slopes(x))),
        found,
        jac=True,
        bounds=np.column_stack([likelihood.lowest, likelihood.highest]),
        options={"maxiter": 40},
    )
    assert likelihood.value(found) < polished.fun + 0.02
