"""What a severity model is told about a derailment."""

from dataclasses import dataclass
from typing import Literal, Self, get_args

from kinematics.inputs.retarders import Handling, Retarders
from kinematics.inputs.scenario import GRADE_PERCENT, SPEED_MPH, Scenario, TrainFile
from kinematics.inputs.track import Track
from kinematics.inputs.train import Consist
from kinematics.notices import unknown_name
from severity_models.causes import cause_codes

TrainType = Literal["manifest", "loaded-unit", "empty-unit"]
TRAIN_TYPES: tuple[TrainType, ...] = get_args(TrainType)
UNIT_TRAIN_CARS = 40
UNIT_TRAIN_SHARE = 0.95
# Assumed: the most buffer cars in a tank unit train, as a count or as a share of its cars.
BUFFER_CARS = 6
BUFFER_SHARE = 0.1


@dataclass(frozen=True)
class Conditions:
    """Everything but the point of derailment. `retarders` holds the brakes and the blockage.

    With a `track`, the ride-down runs on its profile, and `grade_percent` is only its mean.
    """

    consist: Consist
    speed_mph: float
    train_type: TrainType
    grade_percent: float = 0.0
    cause: str | None = None
    retarders: Retarders = Retarders()  # noqa: RUF009 (frozen, so safe to share)
    handling: Handling = Handling()  # noqa: RUF009
    track: Track | None = None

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
            scenario.handling,
            scenario.track,
        )


def retarders_of(described: TrainFile) -> Retarders:
    return Retarders(**{key: getattr(described, key) for key in Retarders.model_fields})


def infer_train_type(consist: Consist) -> TrainType:
    """A train with tank cars is a unit train only if its other cars are few enough to be buffers.

    It is then judged by the loading of its tank cars alone.
    """
    cars = consist[~consist.is_locomotive]
    if not cars.is_tank.any():
        return train_type_by_loading(len(cars), int(cars.loaded.sum()), len(cars))
    tanks = int(cars.is_tank.sum())
    if len(cars) - tanks > max(BUFFER_CARS, BUFFER_SHARE * len(cars)):
        return "manifest"
    return train_type_by_loading(len(cars), int(cars.is_loaded_tank.sum()), tanks)


def train_type_by_loading(cars: int, loaded: int, judged: int) -> TrainType:
    """A unit train has 40 cars or more, and 95% of those judged are loaded, or 95% are empty.

    The rule is the report's (section 4.2.4.2).
    """
    if cars < UNIT_TRAIN_CARS:
        return "manifest"
    if loaded / judged >= UNIT_TRAIN_SHARE:
        return "loaded-unit"
    return "empty-unit" if (judged - loaded) / judged >= UNIT_TRAIN_SHARE else "manifest"
