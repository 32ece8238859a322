"""The approximations for long routes and long mixed trains, against the exact sums."""

import numpy as np
import pytest
from pytest import approx

from kinematics import InputError
from risk_chain import Shipment, assess, mainline, outcomes
from risk_chain.inputs.route import Route
from risk_chain.interpolation import interpolation
from risk_chain.legs import legs_of
from risk_chain.stages.pieces import by_pieces, releases_by_pieces
from risk_chain.stages.releases import at_least
from severity_models import get_model

DESIGNS = ["DOT-111", "CPC-1232", "DOT-117"]
LOCOMOTIVE = {"kind": "locomotive", "weight_tons": 210}
TANK = {"kind": "tank", "weight_tons": 131.5}


def long_route(speeds_mph, grades_percent, segments=1500):
    rng = np.random.default_rng(0)
    return Route.from_columns(
        rng.uniform(0.1, 2, segments),
        speed_mph=rng.uniform(*speeds_mph, segments),
        grade_percent=rng.uniform(*grades_percent, segments).round(3),
        track_class="4",
        population_per_sq_mi=rng.lognormal(4, 1.5, segments),
    )


@pytest.mark.parametrize(
    ("severity", "speeds_mph", "grades_percent", "keys"),
    [
        ("tg", (0.5, 70), (-1, 1), {}),
        ("tg", (0.5, 70), (-1, 1), {"release": {"model": "speed"}}),
        ("physics", (30, 60), (-0.5, 0.5), {}),
        ("physics", (2, 15), (-2.5, -1.5), {}),
        ("physics", (40, 50), (0, 0.05), {"derailment_speed": "recorded"}),
        ("1d", (20, 30), (-0.5, 0.5), {}),
    ],
)
def test_a_long_route_is_within_half_a_percent(
    monkeypatch, severity, speeds_mph, grades_percent, keys
):
    train = [LOCOMOTIVE, {"count": 5, "weight_tons": 60}, TANK | {"count": 25, "design": "DOT-111"}]
    given = Shipment(train=train, route=long_route(speeds_mph, grades_percent), **keys)
    found = assess(given, severity)
    monkeypatch.setattr(mainline, "MOST_EXACT_POINTS", np.inf)
    monkeypatch.setattr(mainline, "MOST_EXACT_CASES", np.inf)
    exact = assess(given, severity)
    for name in ("spills", "tank_cars_derailed", "cars_releasing", "gallons", "residents"):
        ours, theirs = (getattr(risk.segments, f"expected_{name}") for risk in (found, exact))
        assert np.abs(ours / theirs - 1).max() < 5e-3
        assert ours.sum() == approx(theirs.sum(), rel=1e-3)
    for curve in ("cars_releasing", "gallons", "residents"):
        ours, theirs = (getattr(risk, curve).frequency for risk in (found, exact))
        assert ours == approx(theirs, rel=5e-3, abs=0)
    assert found.position_probability == approx(exact.position_probability, rel=1e-3)


def test_a_short_route_is_the_exact_sum_of_its_segments():
    given = Shipment(train=[TANK | {"count": 20}], route=long_route((30, 35), (0, 0.5), 500))
    whole = assess(given, "physics").segments.expected_gallons
    alone = assess(given.replace({"route": given.route[7:8]}), "physics").total.expected_gallons
    assert whole[7] == approx(alone, rel=1e-12, abs=0)


def test_interpolation_spares_smooth_work_and_finds_a_step():
    points, asked = np.random.default_rng(0).uniform((10, -1), (60, 1), (20_000, 2)), []

    def curve(at):
        speed, grade = at.T
        return (speed**2.5 * np.exp(-grade / 5) * np.where(speed > 33.3, 1.5, 1))[:, None]

    weights, nodes = interpolation(
        points,
        lambda at: asked.append(len(at)) or curve(at),
        lambda estimates, exact: np.isclose(estimates, exact, 1e-3).all(axis=1),
        few=10,
    )
    rows = curve(nodes)
    assert np.quantile(np.abs(weights @ rows / curve(points) - 1), 0.995) < 2e-3
    assert (weights @ rows).sum() == approx(curve(points).sum(), rel=5e-4)
    assert sum(asked) < 3000


@pytest.mark.parametrize("vehicles", [1, 2, 3, 5, 11, 17])
@pytest.mark.parametrize("most", [1, 4, 17])
def test_pieces_equal_the_sum_over_every_string(vehicles, most):
    rng = np.random.default_rng(vehicles)
    chances = rng.choice([0, 1e-9, 0.2, 0.7, 1], vehicles)
    strings, expected = np.zeros((1, vehicles, vehicles)), np.zeros(most + 1)
    for first in range(vehicles):
        pmf = np.ones(1)
        for size, chance in enumerate(chances[first:], 1):
            pmf, weight = np.convolve(pmf, [1 - chance, chance]), rng.random()
            strings[0, first, size - 1] = weight
            np.add.at(expected, np.minimum(np.arange(size + 1), most), weight * pmf)
    (found,) = releases_by_pieces(by_pieces(strings), chances[None], most)
    assert found == approx(expected, rel=1e-12, abs=1e-90)


def mixed_train(cars, in_blocks=False):
    designs = np.random.default_rng(0).choice(DESIGNS, cars).tolist()
    tanks = [TANK | {"design": design} for design in (sorted(designs) if in_blocks else designs)]
    return [LOCOMOTIVE, *tanks[:9], {"count": 3, "weight_tons": 40}, *tanks[9:]]


@pytest.mark.parametrize(
    ("speed_mph", "in_blocks", "model"),
    [(10, True, "energy"), (55, False, "energy"), (40, True, "speed")],
)
def test_a_mixed_train_by_pieces_is_within_half_a_percent(monkeypatch, speed_mph, in_blocks, model):
    train = mixed_train(70, in_blocks)
    train[20] = TANK | {"release_probability": 0.02, "commodity": "chlorine"}
    route = {"miles": 1, "speed_mph": speed_mph, "population_per_sq_mi": 100}
    given, risks = Shipment(train=train, route=route, release={"model": model}), []
    for most_cells in (0, np.inf):
        monkeypatch.setattr(outcomes, "MOST_CELLS_BY_ENERGY", most_cells)
        monkeypatch.setattr(outcomes, "MOST_CELLS_BY_DESIGN", most_cells)
        risks.append(assess(given, "physics"))
    cut, listed = risks
    tails = (at_least(risk.mainline.releases_pmf) for risk in risks)
    assert next(tails) == approx(next(tails), rel=5e-3, abs=0)
    assert cut.total.expected_gallons == approx(listed.total.expected_gallons, rel=2e-4)
    assert cut.expected_residents == approx(listed.expected_residents, rel=2e-4)


def test_means_alone_are_as_good_with_fewer_nodes(monkeypatch):
    (leg,) = legs_of(Shipment(train=mixed_train(70), route={"miles": 1, "speed_mph": 25}))
    listed, _ = mainline.Mainline(leg, get_model("physics")).frequencies(int)
    monkeypatch.setattr(outcomes, "MOST_CELLS_BY_ENERGY", 0)
    rough, _ = mainline.Mainline(leg, get_model("physics"), means_only=True).frequencies(int)
    cars = np.arange(71)
    for by_count in (cars > 0, cars, cars**1.5):
        assert rough.releases @ by_count == approx(listed.releases @ by_count, rel=1e-3)


@pytest.mark.parametrize("is_set_off", [False, True])
def test_work_that_would_take_too_long_is_refused_before_any_is_done(is_set_off):
    class Unused:
        def pmf(self, conditions, point_of_derailment):
            raise AssertionError("the work began")

    train, route = mixed_train(990), long_route((5, 80), (-3, 3), 5000)
    if is_set_off:
        train = [TANK | {"count": 5, "block": str(block)} for block in range(190)]
        route = [{"miles": 1, "speed_mph": 40, "set_off": str(block)} for block in range(190)]
    with pytest.raises(InputError) as raised:
        assess(Shipment(train=train, route=route, release={"model": "energy"}), Unused())
    assert raised.value.notice.kind == "too_much_work"
