"""What assets/replay.js draws. Lengths are in the user's unit, past the point of derailment."""

from typing import Any

import numpy as np

from kinematics import RideDown, Scenario
from kinematics.inputs.train import one_by_one
from kinematics.trajectory import History
from kinematics.units import FORCE_LB, FT, FT_PER_MILE, MPH, TONS, Floats, Measure
from kinematics.words import capital, counted, joined, percent, trimmed
from ridedown.output.columns import Units
from ridedown.output.plotting import COLOURS, KIND_COLOURS
from ridedown.views.piles import Piles
from ridedown.views.ride_down import acting_forces, vehicle_name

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


def ride_down_scene(run: RideDown, piles: Piles, units: Units) -> dict[str, Any]:
    scenario, releases = piles.accident.scenario, piles.computed.releases
    scene = _scene(scenario, run.history, 0.0, units)
    derailed = scene["vehicles"][scenario.point_of_derailment - 1 :][: run.cars_derailed]
    for vehicle, speed_mph in zip(derailed, run.vehicles.speed_mph, strict=True):
        vehicle["label"] += f"; derails at {units.amount(MPH, speed_mph, 2)}"
    if releases:
        for place in scenario.loaded_tanks_among(run.cars_derailed).tolist():
            chance = derailed[place]["chance"] = float(releases.release_probability[place])
            derailed[place]["label"] += f"; chance of release {percent(chance)}"
    return scene | {
        "derailed": run.cars_derailed,
        "range": piles.interval if piles.range_words() else None,
        "observed": piles.observed and piles.observed.vehicles,
        "hasChances": releases is not None,
    }


def head_end_scene(scenario: Scenario, history: History, units: Units) -> dict[str, Any]:
    scene = _scene(scenario, history, float(history.distance_ft[-1]), units)
    return scene | {"derailed": 0, "range": None, "observed": None, "hasChances": False}


def _scene(scenario: Scenario, history: History, ahead_ft: float, units: Units) -> dict[str, Any]:
    """`ahead_ft` is how far the front of the train moves."""
    kept = np.unique(np.linspace(0, len(history.time_s) - 1, MOST_POINTS).round().astype(int))
    vehicles, totals = _vehicles(scenario, units), scenario.consist.totals
    front_ft = scenario.consist.length_ft[: scenario.point_of_derailment - 1].sum()
    counts = {"locomotive": totals.locomotives, "car": totals.cars}
    sorts = {vehicle["sort"] for vehicle in vehicles}
    return {
        "time": history.time_s[kept].tolist(),
        "speed": _series(MPH, history.speed_mph[kept], units),
        "distance": _series(FT, history.distance_ft[kept], units),
        "forces": [
            {
                "name": name,
                "colour": COLOURS[style],
                "dash": _DASHES[style],
                "values": _series(FORCE_LB, force_lb[kept], units),
            }
            for style, name, force_lb in acting_forces(scenario, history)
        ],
        "units": {
            "speed": units.symbol(MPH),
            "force": units.symbol(FORCE_LB),
            "length": units.symbol(FT),
        },
        "vehicles": vehicles,
        "ahead": scenario.point_of_derailment - 1,
        "sorts": {sort: name for sort, name in _SORTS.items() if sort in sorts},
        "colours": KIND_COLOURS,
        "track": _track(scenario, front_ft - totals.length_ft, front_ft + ahead_ft, units),
        "train": f"{joined(counted(count, noun) for noun, count in counts.items() if count)}, "
        f"{units.amount(TONS, round(totals.trailing_tons))} trailing, "
        f"{units.amount(FT, totals.length_ft)} long",
    }


def _series(measure: Measure, values: Floats, units: Units) -> list[float]:
    return np.round(units.shown(measure, values), 3).tolist()


def _vehicles(scenario: Scenario, units: Units) -> list[dict[str, Any]]:
    consist, vehicles = scenario.consist, []
    cars = consist.car_numbers.tolist()
    for index, vehicle in enumerate(one_by_one(scenario.train)):
        is_empty = cars[index] and not consist.loaded[index]
        sort = f"empty-{vehicle.kind}" if is_empty else vehicle.kind
        about = [vehicle_name(consist, index + 1), vehicle.name, cars[index] and _SORTS[sort]]
        vehicles.append(
            {
                "sort": sort,
                "number": cars[index] or "L",
                "label": capital(": ".join(filter(None, about))),
                "length": round(units.shown(FT, vehicle.length_ft), 4),
            }
        )
    return vehicles


def _track(scenario: Scenario, rear_ft: float, front_ft: float, units: Units) -> dict[str, Any]:
    """The ground under the train. A place on the axis reads `start` + `step` × its distance."""
    margin_ft = MARGIN_SHARE * (front_ft - rear_ft)
    ends_ft = np.array([rear_ft - margin_ft, front_ft + margin_ft])
    axis = {"name": units.label(FT, "Past the point of derailment"), "start": 0, "step": 1}
    if scenario.track is None:
        grade = scenario.grade_percent
        distance_ft, elevation_ft = ends_ft, ends_ft * grade / 100
        slope = f"{'an up' if grade > 0 else 'a down'}grade of {trimmed(abs(grade), 3)}%"
        words = slope if grade else "level track"
    else:
        profile, scale = scenario.track.from_pod.between(*ends_ft), scenario.track.scale
        distance_ft, elevation_ft, words = profile.distance_ft, profile.elevation_ft, "its profile"
        if scale.name == "milepost" and not units.si:
            start, step = scale.origin_ft / FT_PER_MILE, scale.direction / FT_PER_MILE
            axis = {"name": "Milepost", "start": start, "step": step}
    return {
        "ends": _series(FT, ends_ft, units),
        "distance": _series(FT, distance_ft, units),
        "elevation": _series(FT, elevation_ft, units),
        "surveyed": scenario.track is not None,
        "words": words,
        "axis": axis,
    }
