"""The chance of a fire, and the heat of a burning pool."""

import numpy as np
import pytest
from pytest import approx

from risk_chain.inputs.tables import Tables
from risk_chain.stages import fire


def test_each_releasing_car_has_the_reports_chance_of_fire():
    chances = fire.probability_of_fire([0, 1, 2, 30], Tables())
    assert chances == approx([0, 65 / 1863, 0.0686, 0.655], rel=2e-3)


def integrated_view_factor(radius, height, distance, steps=600):
    """The sum over the flame's visible patches, as a vector; its length is the most to be seen."""
    middles = (np.arange(steps) + 0.5) / steps
    widest = np.arccos(radius / distance)
    angle, z = np.meshgrid(widest * (2 * middles - 1), height * middles)
    outward = np.stack([np.cos(angle), np.sin(angle), 0 * z])
    ray = np.stack([radius * np.cos(angle) - distance, radius * np.sin(angle), z])
    facing = -(ray * outward).sum(axis=0)
    patch_area = radius * 2 * widest * height / steps**2
    seen = ray * facing / (np.pi * (ray**2).sum(axis=0) ** 2) * patch_area
    return np.linalg.norm(seen.sum(axis=(1, 2)))


@pytest.mark.parametrize("height", [0.5, 1.2, 6])
@pytest.mark.parametrize("distance", [1.1, 2, 5, 40])
def test_the_view_factor_agrees_with_a_numerical_integral(height, distance):
    found = fire.view_factor(30, 30 * height, np.array(30.0 * distance))
    assert found == approx(integrated_view_factor(1, height, distance), rel=1e-3)


@pytest.mark.parametrize(
    ("dose", "table_66", "within"), [(290, 0, 1e-3), (1000, 0.05, 0.015), (2000, 0.5, 0.07)]
)
def test_table_67s_probit_agrees_with_table_66(dose, table_66, within):
    assert fire.probability_of_death(dose) == approx(table_66, abs=within)


def test_table_67s_probit_falls_short_of_table_66s_certain_death():
    # Φ(−10.7 + 1.99 ln 350) = Φ(0.957)
    assert fire.probability_of_death(3500) == approx(0.831, abs=1e-3)


def test_the_burn_distance_of_one_cars_load_worked_by_hand():
    # 113.6 m³, 25 mm deep, is 76.05 m across. Thomas: 42 × 76.05 × (0.04675 / 32.77)^0.61 = 58.7 m
    # high. Smoke hides it all, so it gives 20 kW/m²; 290 dose units in 30 s take 5.48 kW/m².
    distance_m = 0.3048 * fire.burn_distance_ft(30_000)
    assert 20 * integrated_view_factor(76.05 / 2, 58.7, distance_m) == approx(5.48, rel=5e-3)


def test_a_small_fire_is_brighter():
    assert fire.emissive_power_kw_per_m2(10) == approx(20 + 120 * np.exp(-1.2))


def test_a_larger_spill_burns_farther_and_always_beyond_its_edge():
    gallons = np.geomspace(1, 3e7, 30)
    distance_m = 0.3048 * np.array([fire.burn_distance_ft(size) for size in gallons])
    radius_m = np.sqrt(gallons * 0.003785 / 0.025 / np.pi)
    assert (np.diff(distance_m) > 0).all()
    assert (distance_m > 1.2 * radius_m).all()
    assert fire.burn_distance_ft(0) == 0
