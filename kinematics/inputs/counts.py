"""A train sheet from a record that gives only counts, as an FRA accident report does."""

from typing import Any

from kinematics.inputs.train_sheet import spread_evenly


def placed_by_count(
    *,
    head_locomotives: int,
    middle_locomotives: int,
    loads: int,
    empties: int,
    derailed_positions: range,
    tank_cars: int = 0,
    tank_cars_derailed: int = 0,
) -> tuple[dict[str, Any], list[str]]:
    """The keys of a `train_sheet` that say where things stand, and sentences on what was assumed.

    Mid-train locomotives go in the middle. The tank cars that derailed are spread evenly among the
    `derailed_positions`, and the others evenly over the rest of the train. All are loads.
    """
    cars = range(1, loads + empties + 1)
    middle = max(len(cars) // 2, 1)
    derailed, spared = list[int](), list[int]()
    for car in cars:
        position = head_locomotives + car + middle_locomotives * (car > middle)
        (derailed if position in derailed_positions else spared).append(car)
    inside = min(tank_cars_derailed, len(derailed), loads)
    outside = max(min(tank_cars - tank_cars_derailed, len(spared), loads - inside), 0)
    tanks = [derailed[index] for index in spread_evenly(inside, len(derailed))]
    tanks += [spared[index] for index in spread_evenly(outside, len(spared))]

    keys: dict[str, Any] = {
        "head_locomotives": head_locomotives,
        "loads": loads,
        "empties": empties,
    }
    sentences = []
    if middle_locomotives:
        keys["locomotives_after_cars"] = [middle] * middle_locomotives
        sentences.append(f"The mid-train power is taken to stand behind car {middle}.")
    if tanks:
        keys["tank_cars"] = _spans(sorted(tanks))
        sentences.append(
            "The record does not say where the hazmat cars stood, or what they were. They are "
            f"taken as loaded tank cars: {inside} spread evenly among the cars that derailed, and "
            f"{outside} over the rest of the train."
        )
    return keys, sentences


def _spans(cars: list[int]) -> list[int | str]:
    firsts = [car for car in cars if car - 1 not in cars]
    lasts = [car for car in cars if car + 1 not in cars]
    return [
        first if first == last else f"{first}-{last}"
        for first, last in zip(firsts, lasts, strict=True)
    ]
