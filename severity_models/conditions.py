"""What a severity model is told about a derailment."""

from dataclasses import dataclass
from typing import Literal, Self, get_args

from kinematics.inputs import unknown_name
from kinematics.inputs.scenario import GRADE_PERCENT, SPEED_MPH, Retarders, Scenario, TrainFile
from kinematics.inputs.train import Consist
from severity_models.causes import cause_codes

TrainType = Literal["manifest", "loaded-unit", "empty-unit"]
TRAIN_TYPES: tuple[TrainType, ...] = get_args(TrainType)
UNIT_TRAIN_CARS = 40
UNIT_TRAIN_SHARE = 0.95


@dataclass(frozen=True)
class Conditions:
    """Everything but the point of derailment. `retarders` holds the brakes and the blockage."""

    consist: Consist
    speed_mph: float
    train_type: TrainType
    grade_percent: float = 0.0
    cause: str | None = None
    retarders: Retarders = Retarders()  # noqa: RUF009 (frozen, so safe to share)

    def __post_init__(self) -> None:
        SPEED_MPH.check("speed_mph", self.speed_mph)
        GRADE_PERCENT.check("grade_percent", self.grade_percent)
        if self.train_type not in TRAIN_TYPES:
            raise unknown_name("train type", self.train_type, TRAIN_TYPES)
        if self.cause is not None:
            cause_codes(self.cause)

    @classmethod
    def of(
        cls, scenario: Scenario, *, cause: str | None = None, train_type: TrainType | None = None
    ) -> Self:
        consist = scenario.consist
        return cls(
            consist,
            scenario.speed_mph,
            train_type or infer_train_type(consist),
            scenario.grade_percent,
            cause,
            retarders_of(scenario),
        )


def retarders_of(described: TrainFile) -> Retarders:
    return Retarders(**{key: getattr(described, key) for key in Retarders.model_fields})


def infer_train_type(consist: Consist) -> TrainType:
    """A unit train has 40 cars or more, 95% of them loaded or 95% empty (report, section 4.2.4.2).

    A block of tank cars among other cars makes a manifest train, however it is loaded.
    """
    cars = consist[~consist.is_locomotive]
    if len(cars) < UNIT_TRAIN_CARS or 0.1 <= cars.is_tank.mean() < 0.9:
        return "manifest"
    if cars.loaded.mean() >= UNIT_TRAIN_SHARE:
        return "loaded-unit"
    return "empty-unit" if (~cars.loaded).mean() >= UNIT_TRAIN_SHARE else "manifest"
