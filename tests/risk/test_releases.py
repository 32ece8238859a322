"""Release counts against enumeration, simulation and exact arithmetic."""

import math
from fractions import Fraction
from itertools import permutations, product

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from risk_chain import Shipment, assess
from risk_chain.stages.releases import at_least
from risk_chain.stages.tank_cars import ByPosition

ROUTE = [{"miles": 10, "speed_mph": 40}]


def shipment(probabilities, **keys):
    """A car for each entry: a tank car with that release probability, or None for another car."""
    train = [
        {"weight_tons": 143}
        | ({} if probability is None else {"kind": "tank", "release_probability": probability})
        for probability in probabilities
    ]
    return Shipment(**{"train": train, "train_type": "manifest", "route": ROUTE, **keys})


def tg_strings(vehicles):
    """Eqs. 3-6 to 3-8 at 40 mph, written out: (first index, length, probability)."""
    pod = np.diff(stats.beta.cdf(np.arange(vehicles + 1) / vehicles, 0.7842, 1.1003))
    for first in range(vehicles):
        rest = vehicles - first
        ends = 1 / (1 + math.exp(0.952 + 0.0306 * 40 + 0.0018 * rest + 0.00239 * 143))
        for size in range(1, rest + 1):
            yield (
                first,
                size,
                pod[first] * ends * (1 - ends) ** (size - 1) / (1 - (1 - ends) ** rest),
            )


def enumerated(probabilities, alpha=0.0):
    pmf = np.zeros(sum(probability is not None for probability in probabilities) + 1)
    for first, size, chance in tg_strings(len(probabilities)):
        tanks = [car for car in probabilities[first : first + size] if car is not None]
        for outcome in product((0, 1), repeat=len(tanks)):
            weight = chance
            for index, (tank, released) in enumerate(zip(tanks, outcome, strict=True)):
                releases = (alpha * sum(outcome[:index]) + tank) / (index * alpha + 1)
                weight *= releases if released else 1 - releases
            pmf[sum(outcome)] += weight
    return pmf


@pytest.mark.parametrize("alpha", [0, 0.4])
@pytest.mark.parametrize(
    "train",
    [
        [None, 0.3, 0.3, None, 0.3],
        [0.1, None, 0.9, 0.266, None, 0.043, 0.5, None],
        [0, 1, 1, 0],
        [0.2],
    ],
)
def test_exact_equals_enumeration(train, alpha):
    found = assess(shipment(train, release={"dependence": alpha})).mainline.releases_pmf
    assert found == approx(enumerated(train, alpha), rel=1e-10, abs=0)


def test_random_placement_is_the_mean_over_every_order():
    train = [0.1, 0.6, 0.6, None, None]
    expected = np.mean([enumerated(order) for order in permutations(train)], axis=0)
    assert assess(shipment(train, placement="random")).mainline.releases_pmf == approx(expected)


def test_dependence_is_a_beta_binomial():
    all_twelve = np.eye(13)[12:]
    found = ByPosition(np.ones(12, bool)).releases(all_twelve, np.array([[0.2]]), 0.5)[0]
    assert found == approx(stats.betabinom.pmf(np.arange(13), 12, 0.2 / 0.5, 0.8 / 0.5))


@pytest.mark.parametrize("severity", ["tg", "physics"])
@pytest.mark.parametrize("placement", ["by-position", "random"])
def test_exact_and_independent_share_their_mean(severity, placement):
    mixed = shipment(
        [None] * 9 + [0.266, None, 0.043] * 20, placement=placement, release={"model": "constant"}
    )
    exact, independent = (
        assess(mixed, severity, method).mainline for method in ("exact", "independent")
    )
    assert exact.expected_gallons == approx(independent.expected_gallons, rel=1e-12)
    assert exact.releases_pmf[8:].sum() > independent.releases_pmf[8:].sum()


def test_a_long_train_agrees_with_a_simulation_of_the_whole_chain():
    train, draws, rng = (
        [None] * 10 + [0.266, None, 0.043, 0.043] * 25,
        200_000,
        np.random.default_rng(0),
    )
    strings = np.array(list(tg_strings(110)))
    first, size, _ = strings[rng.choice(len(strings), draws, p=strings[:, 2])].T[:, :, None]
    derailed = (first <= np.arange(110)) & (np.arange(110) < first + size)
    releases = (derailed & (rng.random((draws, 110)) < [car or 0 for car in train])).sum(axis=1)
    losses = rng.multinomial(releases, [0.336, 0.095, 0.133, 0.123, 0.313])
    gallons = losses @ [750, 3750, 10_500, 19_500, 27_000]
    casualties = 0.0349 * np.minimum(gallons * 2.94 / 30e3, 2.94 + (gallons - 30e3) * 1.88 / 60e3)

    risk = assess(shipment(train))
    derailments = risk.mainline.expected_derailments
    assert risk.mainline.releases_pmf[:8] == approx(np.bincount(releases)[:8] / draws, abs=0.004)
    assert risk.mainline.expected_gallons / derailments == approx(gallons.mean(), rel=0.015)
    assert risk.mainline.expected_casualties / derailments == approx(casualties.mean(), rel=0.015)
    large = risk.gallons.frequency[risk.gallons.level == 60_000] / derailments
    assert large == approx((gallons >= 60_000).mean(), rel=0.03)


def test_tails_are_right_to_six_digits_at_1e_minus_30():
    by_size = np.zeros(201)
    for _, size, chance in tg_strings(200):
        by_size[size] += chance
    chance = Fraction(1, 1000)

    def tail(least):
        return sum(
            by_size[size]
            * float(
                sum(
                    math.comb(size, k) * chance**k * (1 - chance) ** (size - k)
                    for k in range(least, size + 1)
                )
            )
            for size in range(least, 201)
        )

    # The second train takes the path for mixed designs.
    for train in ([0.001] * 200, [0.001] * 199 + [0.001 + 1e-15]):
        found = at_least(assess(shipment(train)).mainline.releases_pmf)
        assert found[18] == approx(tail(18), rel=1e-7, abs=0)
        assert 0 < found[18] < 1e-30
