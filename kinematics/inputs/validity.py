"""Where a scenario leaves the range of accidents that the model was checked against."""

from collections.abc import Iterable

from kinematics.inputs.scenario import Scenario, TrainFile

# The span of the report's Table 33.
VALIDATED = {
    "speed_mph": (8, 65),
    "grade_percent": (-1.47, 0.6),
    "weight_lb": (35_000, 293_000),
    "length_ft": (34.7, 61.5),
}


def outside_validated_range(key: str, values: Iterable[float]) -> list[str]:
    low, high = VALIDATED[key]
    beyond = [value for value in values if not low <= round(value, 6) <= high]
    if not beyond:
        return []
    farthest = max(beyond, key=lambda value: max(low - value, value - high))
    return [f"{key} = {farthest:,.6g} is outside the validated range, {low:,} to {high:,}."]


def train_warnings(described: TrainFile) -> list[str]:
    cars = [group for group in described.train if group.kind != "locomotive"]
    warnings = outside_validated_range("weight_lb", (group.weight_lb for group in cars))
    warnings += outside_validated_range("length_ft", (group.length_ft for group in cars))
    brakes = described.brakes
    if brakes.system in ("two-way", "ecp"):
        warnings.append(f"Brake system '{brakes.system}' is a what-if, beyond the validated model.")
        if brakes.curve:
            warnings.append("The recorded pressure curve replaces that system's own timing.")
    for key, force_lb, least_lb in (
        ("blockage.force", described.blockage.force_lb, 5000),
        ("brakes.car_force", brakes.car_force_lb, 100),
    ):
        if force_lb and force_lb < least_lb:
            warnings.append(f"{key}_lb = {force_lb:g} is tiny. Did you mean {key}_kips?")
    if described.delay_s is not None and None not in (brakes.delay_s, described.blockage.delay_s):
        own_s = {brakes.delay_s, described.blockage.delay_s}
        if own_s != {described.delay_s}:
            warnings.append("delay_s has no effect: brakes.delay_s and blockage.delay_s are set.")
    return warnings


def scenario_warnings(scenario: Scenario) -> list[str]:
    return [
        *outside_validated_range("speed_mph", [scenario.speed_mph]),
        *outside_validated_range("grade_percent", [scenario.grade_percent]),
        *train_warnings(scenario),
    ]
