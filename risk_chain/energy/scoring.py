"""How well the release models predicted the hazmat cars that really released."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from kinematics.units import Floats, Ints
from risk_chain.energy.hazmat import (
    Spills,
    consists_of,
    hazmat_in_string,
    ln_fullness,
    ln_relative_energy_per_lb,
)
from risk_chain.energy.law import LN_ENERGY_RANGE, SharedLuck, normal_cdf, stress
from risk_chain.energy.shipped import Fleet, shipped_fit
from risk_chain.energy.table import ReleaseTable
from risk_chain.inputs.release import EnergyLaw
from risk_chain.inputs.tables import published_tables
from risk_chain.stages.release_probability import growth_with_speed
from risk_chain.stages.tank_cars import ByPosition
from severity_models import SeverityModel
from severity_models.interface import pmfs
from severity_models.records import Records

MANY, VERY_MANY = 5, 10
# A record of a whole chain needs a few thousand times more room than one of the release stage.
CHAIN_CHUNK_RECORDS = 200


@dataclass(frozen=True)
class FleetModel:
    """`constant`, `speed` or `energy`, at the level of the whole hazmat fleet."""

    name: str
    law: EnergyLaw
    fleet: Fleet

    def stress(self, ln_energy: Floats, loaded_cars: Floats, ln_fullness: Floats) -> Floats:
        """With the fleet's weakness counted in, so that it applies to a design of weakness 0."""
        weakness = self.fleet.weakness + self.fleet.weight_slope * ln_fullness
        return weakness + stress(self.law, ln_energy, loaded_cars)


def fleet_probability(tons_per_car: float) -> float:
    """What stands for a design's published chance, for an unknown hazmat car in such a train."""
    fit, none = shipped_fit(), np.zeros(())
    model = FleetModel("energy", fit.law, fit.fleet)
    return float(normal_cdf(model.stress(none, none, ln_fullness(np.array(tons_per_car)))))


def summary(pmf: Floats, releasing: Ints) -> dict[str, float]:
    """The scores are means over the records, and the expectations are sums."""
    counts = np.arange(pmf.shape[1])
    with np.errstate(divide="ignore"):
        log_score = -np.log(pmf[np.arange(len(pmf)), releasing]).mean()
    return {
        "log_score": float(log_score),
        "crps": float(
            ((pmf.cumsum(axis=1) - (counts >= releasing[:, None])) ** 2).sum(axis=1).mean()
        ),
        "expected_releasing": float((pmf @ counts).sum()),
        "expected_five_or_more": float(pmf[:, MANY:].sum()),
        "expected_ten_or_more": float(pmf[:, VERY_MANY:].sum()),
    }


def observed(releasing: Ints) -> dict[str, int]:
    return {
        "records": len(releasing),
        "observed_releasing": int(releasing.sum()),
        "observed_five_or_more": int((releasing >= MANY).sum()),
        "observed_ten_or_more": int((releasing >= VERY_MANY).sum()),
    }


def independent_chance(model: FleetModel, speed_mph: Floats) -> Floats:
    if model.name == "constant":
        return np.full(len(speed_mph), model.fleet.constant_probability)
    growth = growth_with_speed(speed_mph, published_tables())
    return 1 - (1 - model.fleet.probability_at_reference_speed) ** growth


def luck_of(model: FleetModel, spills: Spills) -> tuple[Floats, Floats]:
    """Each record's weights on the outcomes of shared luck, and a car's chance in each outcome."""
    stresses = model.stress(spills.ln_relative_energy, spills.loaded_derailed, spills.ln_fullness)
    luck = SharedLuck(model.law.correlation, stresses, int(spills.derailed.max()))
    return luck.weights(stresses), luck.release_probabilities(0.0)


def given_derailed(model: FleetModel, spills: Spills) -> Floats:
    """The release stage alone: the number releasing, given the hazmat cars that derailed."""
    block = ByPosition(np.ones(spills.derailed.max(), bool))
    if model.name != "energy":
        chances = independent_chance(model, spills.speed_mph)[:, None]
        return block.releases(np.eye(block.kinds)[spills.derailed], chances)
    weights, chances = luck_of(model, spills)
    pmf = np.zeros((len(spills), block.kinds))
    for cars, given_outcome in enumerate(block.releases_by_length(chances[:, None])):
        these = spills.derailed == cars
        pmf[these, : cars + 1] = weights[these] @ given_outcome[:, 0]
    return pmf


class ChainScores(NamedTuple):
    """Two summaries, and the derailments expected in blocks by the number of cars releasing."""

    at_random: dict[str, float]
    in_blocks: dict[str, float]
    expected: Floats


def whole_chain(
    severity: SeverityModel, model: FleetModel, records: Records, use_cause: bool = False
) -> ChainScores:
    """Releases from speed, consist and POD: with hazmat cars at random, and in blocks.

    "In blocks" is a blend: a fitted share of trains carry all their hazmat cars together.
    """
    totals: list[dict[str, float]] = [defaultdict(float), defaultdict(float)]
    expected = np.zeros(records.hazmat_cars.max() + 1)
    for releasing, scattered, together in _chunks(severity, model, records, use_cause):
        in_blocks = scattered + model.fleet.share_in_one_block * (together - scattered)
        expected += in_blocks.sum(axis=0)
        for total, pmf in zip(totals, (scattered, in_blocks), strict=True):
            for key, value in summary(pmf, releasing).items():
                is_mean = not key.startswith("expected")
                total[key] += value * (len(releasing) / len(records) if is_mean else 1)
    return ChainScores(dict(totals[0]), dict(totals[1]), expected)


def _chunks(
    severity: SeverityModel, model: FleetModel, records: Records, use_cause: bool
) -> Iterator[tuple[Ints, Floats, Floats]]:
    """A few records at a time: the cars that released, and both distributions of that number."""
    block = ByPosition(np.ones(records.hazmat_cars.max(), bool))
    if model.name == "energy":
        fullness = ln_fullness(np.array([1.0, np.inf]))
        extremes = model.stress(np.array(LN_ENERGY_RANGE), np.array(block.tanks), fullness)
        table = ReleaseTable(block, np.zeros(1), model.law.correlation, extremes)
    for start in range(0, len(records), CHAIN_CHUNK_RECORDS):
        part = records[start : start + CHAIN_CHUNK_RECORDS]
        strings = _strings(severity, part, use_cause)
        if model.name == "energy":
            weights = [
                table.spread(
                    np.indices(stresses.shape)[1].ravel(),
                    np.reshape(both, (2, -1)),
                    stresses.ravel(),
                )
                for both, stresses in zip(strings, _stresses(model, part), strict=True)
            ]
            pmfs_by_turn = table.releases(np.concatenate(weights))
        else:
            derailed = [
                np.pad(each.sum(axis=0), (0, block.kinds - each.shape[1]))
                for both in strings
                for each in both
            ]
            chances = independent_chance(model, part.derailments.speed_mph).repeat(2)
            pmfs_by_turn = block.releases(np.array(derailed), chances[:, None])
        yield part.hazmat_releasing, pmfs_by_turn[::2], pmfs_by_turn[1::2]


def _strings(severity: SeverityModel, records: Records, use_cause: bool) -> Iterator[list[Floats]]:
    """For each record, P(string length, hazmat cars in it): if scattered, and if in one block."""
    derailments = records.derailments if use_cause else records.derailments.without_cause()
    for consist, first, carried, by_size in zip(
        consists_of(records),
        derailments.point_of_derailment - 1,
        records.hazmat_cars,
        pmfs(severity, derailments),
        strict=True,
    ):
        yield [
            by_size[: len(each), None] * each for each in hazmat_in_string(consist, first, carried)
        ]


def _stresses(model: FleetModel, records: Records) -> Iterator[Floats]:
    """For each record, the stress by string length and hazmat cars in it."""
    derailments, trains = records.derailments, records.derailments.trains
    per_lb = ln_relative_energy_per_lb(records)
    for index, consist in enumerate(consists_of(records)):
        train, first = derailments.train[index], derailments.point_of_derailment[index] - 1
        ln_energy = per_lb[index] + np.log(consist.weight_lb[first:].cumsum())
        loaded = np.arange(records.hazmat_cars[index] + 1) * trains.loaded_share[train]
        yield model.stress(ln_energy[:, None], loaded, ln_fullness(trains.tons_per_car[train]))
