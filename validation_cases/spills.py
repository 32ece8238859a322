"""Could the great spills have happened in the release models?"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from kinematics import Scenario, simulate
from kinematics.inputs import published
from risk_chain.energy.one_derailment import tank_car_outcome
from risk_chain.inputs.designs import design_of
from risk_chain.inputs.tables import Tables
from risk_chain.stages.gallons import GrowingSpill, IndependentCars
from risk_chain.stages.releases import independent_releases
from validation_cases.accidents import sentence
from validation_cases.checker import Check, check

# Our own threshold: a model that makes a real spill rarer than this has failed.
LEAST_CHANCE = 1 / 2000
# Assumed for all five, since the sources give the train of only some.
UNIT_TRAIN = {"count": 100, "kind": "tank", "weight_lb": 263_000}
METHOD = sentence(
    "Each spill is run as a train of 100 tank cars of {263000 weight_lb}, with the observed number "
    "derailed. The spills were investigated because they were large, so they test only whether a "
    "large spill can happen in the model. They were known to us when we chose its form."
)


@dataclass(frozen=True)
class Spill:
    """Each chance is of an outcome at least as bad as the one observed, under that release model.

    The count is given the tank cars derailed, and the gallons are given the count.
    """

    name: str
    design: str
    speed_mph: float
    derailed: int
    releasing: int
    source: str
    energy_chance: float
    constant_chance: float
    fitted: bool = False
    gallons: float | None = None
    energy_volume_chance: float | None = None
    constant_volume_chance: float | None = None


def spills() -> list[Spill]:
    tables = Tables()
    return [_chances(seen, tables) for seen in published("validation_cases", "spills")["spill"]]


def _chances(seen: dict[str, Any], tables: Tables) -> Spill:
    derailed, releasing = seen["derailed"], seen["releasing"]
    train = [UNIT_TRAIN | {"design": seen["design"]}]
    scenario = Scenario.model_validate({"speed_mph": seen["speed_mph"], "train": train})
    constant = design_of(scenario.train[0], tables.designs).release_probability
    pmfs = {
        "energy": tank_car_outcome(scenario, simulate(scenario), derailed).releases_pmf,
        "constant": independent_releases(np.full((1, derailed), constant))[0],
    }
    found: dict[str, Any] = seen | {
        f"{model}_chance": float(pmf[releasing:].sum()) for model, pmf in pmfs.items()
    }
    if "gallons" in seen:
        that_many, gallons = np.eye(releasing + 1)[releasing], np.array([float(seen["gallons"])])
        for model, kind in (("energy", GrowingSpill), ("constant", IndependentCars)):
            (chance,) = kind(releasing, tables).frequency_at_least(that_many, gallons)
            found[f"{model}_volume_chance"] = float(chance)
    return Spill(**found)


def spill_checks(spill: Spill) -> list[Check]:
    about = {"source": spill.source, "values": LEAST_CHANCE, "bound": "at least"}
    count = {
        "what": f"{spill.name}: chance of {spill.releasing} or more of {spill.derailed} releasing",
        "basis": "observed",
    }
    if spill.fitted:
        note = "One of the records that the release model was fitted to."
        count |= {"basis": "fitted", "note": note}
    checks = [check("spills", about | count, spill.energy_chance)]
    if spill.energy_volume_chance is not None:
        volume = {
            "what": f"{spill.name}: chance that {spill.releasing} cars lose as much",
            "basis": "observed",
        }
        checks.append(check("spills", about | volume, spill.energy_volume_chance))
    return checks
