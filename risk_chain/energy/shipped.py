"""The file in which a fit of the release models is stored, and the fit that we ship."""

from functools import cache
from importlib.resources import files
from typing import Literal

from pydantic import PositiveInt

from kinematics.inputs import Input, Number
from risk_chain.inputs.release import EnergyLaw
from risk_chain.inputs.tables import Probability


class Fleet(Input):
    """Levels for every hazmat car in the records, loaded or not. They serve only for scoring.

    Under `energy` a car's weakness is `weakness` plus `weight_slope` times the logarithm of the
    derailed cars' mean weight over a full car's. `share_in_one_block` is the share of trains taken
    to carry their hazmat cars together, and not scattered.
    """

    constant_probability: Probability
    probability_at_reference_speed: Probability
    weakness: Number
    weight_slope: Number
    share_in_one_block: Probability


class ReleaseFit(Input):
    """What `calibrate --model energy` writes."""

    format: Literal[1] = 1
    model: Literal["energy"] = "energy"
    years: tuple[int, int] | None
    records: PositiveInt
    command: str = ""
    law: EnergyLaw
    fleet: Fleet


@cache
def shipped_fit() -> ReleaseFit:
    return ReleaseFit.model_validate_json(
        files("risk_chain").joinpath("data", "energy.json").read_bytes()
    )
