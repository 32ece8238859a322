"""Input keys and their values in everyday words."""

from numbers import Real
from typing import Any

from kinematics.inputs.variables import VARIABLES
from kinematics.units import canonical
from kinematics.words import readable, trimmed
from ridedown.output.columns import Column, Units

# Only the keys that their own words would not explain.
_KEY_NAMES = {
    "delay_s": "delay",
    "brakes.system": "brake system",
    "brakes.delay_s": "brake delay",
    "brakes.car_force_lb": "brake force of a car",
    "brakes.locomotive_ratio": "locomotive braking ratio",
    "brakes.build_up_s": "brake build-up time",
    "brakes.radio_lag_s": "radio lag",
    "brakes.curve": "brake pressure curve",
    "blockage.ramp_s": "blockage build-up time",
    "resistance.scale": "resistance multiplier",
    "handling.acceleration_mph_per_s": "acceleration before the train parts",
    "handling.service_brake": "service brake share",
    "track.derailment_at_ft": "place on the profile",
    "train.weight_lb": "vehicle weight",
    "train.length_ft": "vehicle length",
    "train.count": "number of vehicles",
    "train.design": "tank car design",
    "train.release_probability": "chance of release of a tank car",
    "train.loaded": "load state",
    "train_sheet.trailing_tons": "trailing weight",
    "train_sheet.length_ft": "train length",
    "train_sheet.loads": "number of loaded cars",
    "train_sheet.empties": "number of empty cars",
    "train_sheet.tank_cars": "list of tank cars",
    "train_sheet.design": "tank car design",
    "route.miles": "segment length",
    "track.reversed": "reversal of the profile",
    "trains": "number of trains",
    "trains_per_year": "number of trains",
    "severity": "severity model",
    "pod_model": "point-of-derailment model",
    "route.speed_mph": "track speed",
    "route.track_class": "track class",
    "route.population_per_sq_mi": "population density",
    "yards.type": "yard type",
    "yards.approach": "yard method",
    "yards.intermediate": "number of intermediate yards",
    "yards.switching": "way of switching",
    "cars_past_pod": "number of cars past the point of derailment",
    "energy_ft_lb": "energy into the pile",
}
_VALUE_NAMES = {("brakes.system", "ecp"): "ECP"}


def _file_key(spelt: str) -> tuple[str, float]:
    key, factor = canonical(spelt)
    return VARIABLES[key].key if key in VARIABLES else key, factor


def key_name(spelt: str) -> str:
    """An input key under any spelling, in plain words: brakes.system is "brake system"."""
    parts = _file_key(spelt)[0].split(".")
    # An entry of the train or the route is picked by its number or its name.
    entry = parts[1] if len(parts) == 3 and parts[0] in ("route", "train") else None
    entry = next((part for part in parts if part.isdecimal()), entry)
    key = ".".join(part for part in parts if part != entry)
    name = _KEY_NAMES.get(key) or Column.of_input(key.removeprefix("tables.")).heading
    name = name if name[:2].isupper() else name[:1].lower() + name[1:]
    if entry is None:
        return name
    return f"{name} of {'segment' if parts[0] == 'route' else 'group'} {entry}"


def key_value(spelt: str, value: Any, units: Units, figures: int = 4) -> str:
    """The value of an input key in the user's units, as in "25 mph" or "ECP"."""
    key, factor = _file_key(spelt)
    if isinstance(value, bool):
        return readable(value)
    if not isinstance(value, Real):
        return _VALUE_NAMES.get((key, str(value).lower()), str(value))
    column = Column.of_input(key)
    return units.with_unit(column, trimmed(units.shown(column, float(value) * factor), figures))


def setting(spelt: str, value: Any, units: Units) -> str:
    """A key with its value, for a sentence or a legend: "a speed of 25 mph", "ECP brakes"."""
    name, text = key_name(spelt), key_value(spelt, value, units)
    if spelt == "brakes.system":
        return f"{'no' if text == 'none' else text} brakes"
    if isinstance(value, bool) or not isinstance(value, Real):
        return f"the {name} set to {text}"
    return f"{'an' if name[0] in 'aeiou' else 'a'} {name} of {text}"
