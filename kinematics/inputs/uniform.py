"""A derailment of identical cars in one row of a table, as in the report's Table 33."""

from typing import Any, ClassVar, Self

from pydantic import model_validator

from kinematics.inputs.base import Count, Input, Number, Range, Text
from kinematics.inputs.retarders import Blockage
from kinematics.inputs.scenario import Scenario
from kinematics.inputs.train import CAR_FT, LOCOMOTIVE_LB, MAX_VEHICLES, Vehicle


class UniformTrain(Input):
    """The residual train. Weight and length are the mean car's; locomotives take that length."""

    name: Text = ""
    date: Text = ""
    speed_mph: Number
    cars_behind_pod: Count
    trailing_locomotives: Count = 0
    weight_lb: Number
    length_ft: Number = CAR_FT
    grade_percent: Number = 0.0
    blockage_force_lb: Number | None = None
    blockage_ramp_s: Number = 4.0
    delay_s: Number | None = None
    brakes: Text = "conventional"
    observed: Count | None = None

    ranges: ClassVar[dict[str, Range]] = {
        **Scenario.ranges,
        "weight_lb": Vehicle.ranges["weight_lb"],
        "length_ft": Vehicle.ranges["length_ft"],
        "cars_behind_pod": Vehicle.ranges["count"],
        "trailing_locomotives": Range(0, MAX_VEHICLES),
        "blockage_force_lb": Blockage.ranges["force_lb"],
        "blockage_ramp_s": Blockage.ranges["ramp_s"],
        "observed": Range(1, MAX_VEHICLES),
    }

    @model_validator(mode="after")
    def _makes_a_scenario(self) -> Self:
        self.scenario()
        return self

    def scenario(self) -> Scenario:
        cars = {
            "count": self.cars_behind_pod,
            "weight_lb": self.weight_lb,
            "length_ft": self.length_ft,
        }
        locomotives = {
            "count": self.trailing_locomotives,
            "kind": "locomotive",
            "weight_lb": LOCOMOTIVE_LB,
            "length_ft": self.length_ft,
        }
        groups: list[dict[str, Any]] = [cars, locomotives]
        return Scenario.model_validate(
            {
                "name": self.name,
                "speed_mph": self.speed_mph,
                "grade_percent": self.grade_percent,
                "delay_s": self.delay_s,
                "train": [group for group in groups if group["count"]],
                "brakes": {"system": self.brakes},
                "blockage": {"force_lb": self.blockage_force_lb, "ramp_s": self.blockage_ramp_s},
            }
        )
