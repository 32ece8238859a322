"""One derailment with different trains (report, section 5.3.4.2)."""

from kinematics.inputs.scenario import Scenario
from kinematics.inputs.train import Vehicle, one_by_one

# Gross weights, repeated along the train. The manifest is assumed: two loads to an empty gives
# about the mean weight of the train at Minot, whose own weights exist only as a figure.
STANDARD_WEIGHTS_LB = {
    "loaded unit": (263_000,),
    "manifest": (286_000, 286_000, 65_000),
    "empty unit": (65_000,),
}


def standard_trains(scenario: Scenario) -> dict[str, tuple[Vehicle, ...]]:
    """The scenario's train with its cars reweighed; lengths and locomotives stay as they are."""
    trains = {}
    for name, weights_lb in STANDARD_WEIGHTS_LB.items():
        train = []
        for index, vehicle in enumerate(one_by_one(scenario.train)):
            changes: dict[str, object] = {"count": 1}
            if vehicle.kind != "locomotive":
                changes |= {"weight_lb": float(weights_lb[index % len(weights_lb)]), "loaded": None}
            train.append(vehicle.model_copy(update=changes))
        trains[name] = tuple(train)
    return trains


def train_changes(scenario: Scenario, train: tuple[Vehicle, ...]) -> dict[str, object]:
    """The point of derailment keeps its position, and the real train's count no longer holds."""
    return {
        "train": train,
        "point_of_derailment": scenario.point_of_derailment,
        "observed.cars_derailed": None,
    }
