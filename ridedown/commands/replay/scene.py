"""What assets/replay.js draws. Lengths are in the user's unit, past the point of derailment."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from kinematics import RideDown, Scenario
from kinematics.inputs.train import one_by_one
from kinematics.trajectory import History
from kinematics.units import FT_PER_MILE, Floats
from ridedown.commands.replay.accident import vehicle_name
from ridedown.commands.replay.plots import acting_forces
from ridedown.output.numerals import trimmed
from ridedown.output.plotting import COLOURS, KIND_COLOURS
from ridedown.output.units import Units
from ridedown.output.words import capital, counted, joined, percent

if TYPE_CHECKING:
    from ridedown.commands.replay.tank_cars import TankCars

MOST_POINTS = 600
MARGIN_SHARE = 0.04
_DASHES = ("none", "6 3", "8 2 2 2", "2 2", "none")
_SORTS = {
    "locomotive": "Locomotive",
    "tank": "Loaded tank car",
    "empty-tank": "Empty tank car",
    "car": "Other load",
    "empty-car": "Empty car",
}


def ride_down_scene(
    scenario: Scenario, run: RideDown, tanks: TankCars, units: Units
) -> dict[str, Any]:
    scene, likeliest = _scene(scenario, run.history, 0.0, units), tanks.likeliest()
    derailed = scene["vehicles"][scenario.point_of_derailment - 1 :][: run.cars_derailed]
    for place, (vehicle, chance) in enumerate(zip(derailed, tanks.chances, strict=True)):
        speed = units.amount("speed_mph", run.vehicles.speed_mph[place])
        vehicle["label"] += f"; derails at {speed}"
        if chance is not None:
            vehicle["label"] += f"; chance of release {percent(chance)}"
            vehicle |= {"chance": chance, "releases": place in likeliest}
    return scene | {
        "derailed": run.cars_derailed,
        "marked": len(likeliest),
        "hasChances": tanks.computed is not None,
    }


def head_end_scene(scenario: Scenario, history: History, units: Units) -> dict[str, Any]:
    scene = _scene(scenario, history, float(history.distance_ft[-1]), units)
    return scene | {"derailed": 0, "marked": 0, "hasChances": False}


def _scene(scenario: Scenario, history: History, ahead_ft: float, units: Units) -> dict[str, Any]:
    """`ahead_ft` is how far the front of the train moves."""
    kept = np.unique(np.linspace(0, len(history.time_s) - 1, MOST_POINTS).round().astype(int))

    def series(key: str) -> list[float]:
        return np.round(units.shown(key, getattr(history, key)[kept]), 3).tolist()

    vehicles, totals = _vehicles(scenario, units), scenario.consist.totals
    front_ft = scenario.consist.length_ft[: scenario.point_of_derailment - 1].sum()
    counts = {"locomotive": totals.locomotives, "car": totals.cars}
    sorts = {each["sort"] for each in vehicles}
    return {
        "time": history.time_s[kept].tolist(),
        "speed": series("speed_mph"),
        "distance": series("distance_ft"),
        "forces": [
            {"name": name, "colour": COLOURS[index], "dash": _DASHES[index], "values": series(key)}
            for index, key, name in acting_forces(history, scenario)
        ],
        "units": {
            "speed": units.symbol("speed_mph"),
            "force": units.symbol("force_lb"),
            "length": units.symbol("length_ft"),
        },
        "vehicles": vehicles,
        "ahead": scenario.point_of_derailment - 1,
        "sorts": {sort: name for sort, name in _SORTS.items() if sort in sorts},
        "colours": KIND_COLOURS,
        "track": _track(scenario, front_ft - totals.length_ft, front_ft + ahead_ft, units),
        "train": f"{joined(counted(count, noun) for noun, count in counts.items() if count)}, "
        f"{units.amount('trailing_tons', round(totals.trailing_tons))} trailing, "
        f"{units.amount('length_ft', totals.length_ft)} long",
    }


def _vehicles(scenario: Scenario, units: Units) -> list[dict[str, Any]]:
    consist, vehicles = scenario.consist, []
    loaded, cars = (consist.loaded | consist.is_locomotive).tolist(), consist.car_numbers.tolist()
    for index, vehicle in enumerate(one_by_one(scenario.train)):
        sort = vehicle.kind if loaded[index] else f"empty-{vehicle.kind}"
        about = [vehicle_name(cars[index], index + 1), vehicle.name, cars[index] and _SORTS[sort]]
        label = ": ".join(filter(None, about))
        vehicles.append(
            {
                "sort": sort,
                "number": cars[index] or "L",
                "label": capital(label),
                "length": round(units.shown("length_ft", vehicle.length_ft), 4),
            }
        )
    return vehicles


def _track(scenario: Scenario, rear_ft: float, front_ft: float, units: Units) -> dict[str, Any]:
    """The ground under the train. A place on the axis reads `start` + `step` × its distance."""
    margin_ft = MARGIN_SHARE * (front_ft - rear_ft)
    ends_ft = np.array([rear_ft - margin_ft, front_ft + margin_ft])

    def shown(feet: Floats) -> list[float]:
        return np.round(units.shown("distance_ft", feet), 3).tolist()

    axis = {
        "name": units.label("distance_ft", "Past the point of derailment"),
        "start": 0,
        "step": 1,
    }
    if scenario.track is None:
        grade = scenario.grade_percent
        distance_ft, elevation_ft = ends_ft, ends_ft * grade / 100
        slope = f"a {trimmed(abs(grade), 3)}% {'up' if grade > 0 else 'down'}grade"
        words = slope if grade else "level track"
    else:
        profile, scale = scenario.track.from_pod.between(*ends_ft), scenario.track.scale
        distance_ft, elevation_ft, words = profile.distance_ft, profile.elevation_ft, "its profile"
        if scale.key == "milepost" and not units.si:
            start, step = scale.pod_ft / FT_PER_MILE, scale.direction / FT_PER_MILE
            axis = {"name": "Milepost", "start": start, "step": step}
    return {
        "ends": shown(ends_ft),
        "distance": shown(distance_ft),
        "elevation": shown(elevation_ft),
        "surveyed": scenario.track is not None,
        "words": words,
        "axis": axis,
    }
