"""How well the release models predicted the hazmat cars that really released."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from kinematics.notices import InputError
from kinematics.units import Floats, Ints
from risk_chain.energy.hazmat import (
    Placed,
    Spills,
    hazmat_in_string,
    ln_fullness,
    ln_relative_energy_per_lb,
    with_hazmat_aboard,
    with_hazmat_derailed,
)
from risk_chain.energy.law import (
    LN_ENERGY_RANGE,
    Fleet,
    RandomEffect,
    ReleaseFit,
    normal_cdf,
    shipped_fit,
    stress,
)
from risk_chain.energy.table import ReleaseTable
from risk_chain.inputs.release import EnergyLaw
from risk_chain.inputs.tables import published_tables
from risk_chain.stages.releases import growth_with_speed
from risk_chain.stages.tank_cars import ByPosition
from severity_models import SeverityModel
from severity_models.interface import pmfs
from severity_models.records import Records
from severity_models.scoring import log_scores, ranked_probability_scores

MANY, VERY_MANY = 5, 10
# A record of a whole chain needs a few thousand times more room than one of the release stage.
CHAIN_CHUNK_RECORDS = 200


@dataclass(frozen=True)
class FleetModel:
    """`constant`, `speed` or `energy`, at the level of the whole hazmat fleet."""

    name: str
    law: EnergyLaw
    fleet: Fleet

    @classmethod
    def of(cls, name: str, fit: ReleaseFit) -> Self:
        return cls(name, fit.law, fit.fleet)

    def stress(self, ln_energy: Floats, loaded_cars: Floats, ln_fullness: Floats) -> Floats:
        """With the fleet's weakness counted in, so that it applies to a design of weakness 0."""
        weakness = self.fleet.weakness + self.fleet.weight_slope * ln_fullness
        return weakness + stress(self.law, ln_energy, loaded_cars)


def fleet_probability(tons_per_car: float) -> float:
    """What stands for a design's published chance, for an unknown hazmat car in such a train."""
    model, none = FleetModel.of("energy", shipped_fit()), np.zeros(())
    return float(normal_cdf(model.stress(none, none, ln_fullness(np.array(tons_per_car)))))


def summary(pmf: Floats, releasing: Ints) -> dict[str, float]:
    """The scores are means over the records, and the expectations are sums."""
    return {
        "log_score": float(log_scores(pmf, releasing).mean()),
        "crps": float(ranked_probability_scores(pmf, releasing).mean()),
        "expected_releasing": float((pmf @ np.arange(pmf.shape[1])).sum()),
        "expected_five_or_more": float(pmf[:, MANY:].sum()),
        "expected_ten_or_more": float(pmf[:, VERY_MANY:].sum()),
    }


def observed(releasing: Ints) -> dict[str, int]:
    """What the expectations of a `summary` stand beside."""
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


def outcomes_of(model: FleetModel, spills: Spills) -> tuple[Floats, Floats]:
    """Each record's weights on the random effect's outcomes, and a car's chance in each."""
    stresses = model.stress(spills.ln_relative_energy, spills.loaded_derailed, spills.ln_fullness)
    effect = RandomEffect(model.law.correlation, stresses, int(spills.derailed.max()))
    return effect.weights(stresses), effect.release_probabilities(0.0)


def given_derailed(model: FleetModel, spills: Spills) -> Floats:
    """The release stage alone: the number releasing, given the hazmat cars that derailed."""
    block = ByPosition(np.ones(spills.derailed.max(), bool))
    if model.name != "energy":
        chances = independent_chance(model, spills.speed_mph)[:, None]
        return block.releases(np.eye(block.kinds)[spills.derailed], chances)
    weights, chances = outcomes_of(model, spills)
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
    at_random: dict[str, float] = {}
    in_blocks: dict[str, float] = {}
    expected = np.zeros(records.hazmat_cars.max() + 1)
    for releasing, (scattered, together) in _chunks(severity, model, records, use_cause):
        blend = scattered + model.fleet.share_in_one_block * (together - scattered)
        expected += blend.sum(axis=0)
        for total, pmf in ((at_random, scattered), (in_blocks, blend)):
            for key, value in summary(pmf, releasing).items():
                weight = len(releasing) / len(records) if key in ("log_score", "crps") else 1
                total[key] = total.get(key, 0.0) + weight * value
    return ChainScores(at_random, in_blocks, expected)


def _chunks(
    severity: SeverityModel, model: FleetModel, records: Records, use_cause: bool
) -> Iterator[tuple[Ints, Placed]]:
    """A few records at a time: the cars that released, and the distributions of that number."""
    block = ByPosition(np.ones(records.hazmat_cars.max(), bool))
    table = _release_table(model, block) if model.name == "energy" else None
    for start in range(0, len(records), CHAIN_CHUNK_RECORDS):
        part = records[start : start + CHAIN_CHUNK_RECORDS]
        strings = _strings(severity, part, use_cause)
        # Each record gives two rows in turn: scattered, and then in one block.
        if table is None:
            derailed = [
                np.pad(chances.sum(axis=0), (0, block.kinds - chances.shape[1]))
                for placed in strings
                for chances in placed
            ]
            of_a_car = independent_chance(model, part.derailments.speed_mph).repeat(2)
            releasing = block.releases(np.array(derailed), of_a_car[:, None])
        else:
            weights = []
            for placed, stresses in zip(strings, _stresses(model, part), strict=True):
                _, hazmat_derailed = np.indices(stresses.shape)
                weights.append(
                    table.spread(
                        hazmat_derailed.ravel(), np.reshape(placed, (2, -1)), stresses.ravel()
                    )
                )
            releasing = table.releases(np.concatenate(weights))
        yield part.hazmat_releasing, Placed(releasing[::2], releasing[1::2])


def _release_table(model: FleetModel, block: ByPosition) -> ReleaseTable:
    """Wide enough for the lightest cars at the least energy and the heaviest at the most."""
    fullness = ln_fullness(np.array([1.0, np.inf]))
    extremes = model.stress(np.array(LN_ENERGY_RANGE), np.array(block.tanks), fullness)
    return ReleaseTable(block, np.zeros(1), model.law.correlation, extremes)


def _strings(severity: SeverityModel, records: Records, use_cause: bool) -> Iterator[Placed]:
    """For each record, P(string length, hazmat cars in it)."""
    derailments = records.derailments if use_cause else records.derailments.without_cause()
    for consist, first, carried, by_size in zip(
        records.consists,
        derailments.point_of_derailment - 1,
        records.hazmat_cars,
        pmfs(severity, derailments),
        strict=True,
    ):
        of_size = by_size[: len(consist) - first, None]
        scattered, in_one_block = hazmat_in_string(consist, first, carried)
        yield Placed(of_size * scattered, of_size * in_one_block)


def _stresses(model: FleetModel, records: Records) -> Iterator[Floats]:
    """For each record, the stress by string length and hazmat cars in it."""
    derailments, trains = records.derailments, records.derailments.trains
    per_lb = ln_relative_energy_per_lb(records)
    for index, consist in enumerate(records.consists):
        train, first = derailments.train[index], derailments.point_of_derailment[index] - 1
        ln_energy = per_lb[index] + np.log(consist.weight_lb[first:].cumsum())
        loaded = np.arange(records.hazmat_cars[index] + 1) * trains.loaded_share[train]
        yield model.stress(ln_energy[:, None], loaded, ln_fullness(trains.tons_per_car[train]))


@dataclass(frozen=True)
class ReleaseScores:
    """Release models on FRA's records: the release stage alone, and the whole chain.

    Each `releasing` holds the cars that really released, in the records that part was scored on.
    """

    stage: dict[str, dict[str, float]]
    stage_releasing: Ints
    chain: dict[str, ChainScores]
    chain_releasing: Ints


def chain_name(severity_model: str, release_model: str) -> str:
    return f"{severity_model}+{release_model}"


def score_releases(
    records: Records,
    severities: Mapping[str, SeverityModel],
    models: Mapping[str, FleetModel],
    use_cause: bool = False,
    progress: Callable[[int], None] = lambda chains: None,
) -> ReleaseScores:
    derailed, aboard = records[with_hazmat_derailed(records)], records[with_hazmat_aboard(records)]
    if not len(derailed) or not len(aboard):
        raise InputError.of(
            "no_hazmat_derailed",
            "no usable record has a hazmat car derailed, so releases cannot be scored",
        )
    spills = Spills.of(derailed)
    stage = {
        name: summary(given_derailed(model, spills), spills.releasing)
        for name, model in models.items()
    }
    chain = {}
    for severity_name, severity in severities.items():
        for name, model in models.items():
            chain[chain_name(severity_name, name)] = whole_chain(severity, model, aboard, use_cause)
            progress(1)
    return ReleaseScores(stage, spills.releasing, chain, aboard.hazmat_releasing)
