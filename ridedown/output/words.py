"""The parts of plain sentences: counts, lists, chances, ties, and input keys in everyday words."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from typing import Any, TypeVar

from kinematics.inputs.variables import VARIABLES
from kinematics.units import canonical
from ridedown.output.numerals import readable, trimmed
from ridedown.output.units import US, Units

Name = TypeVar("Name")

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
    "handling.service_brake": "service braking already on",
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
    "trains": "number of trains",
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


def counted(count: float, noun: str, plural: str = "") -> str:
    """As in "1 car", "2.50 cars", or with `plural`, "3 people"."""
    number = readable(count)
    return f"{number} {noun if number == '1' else plural or noun + 's'}"


def joined(items: Iterable[str], word: str = "and", most: int | None = None) -> str:
    """As in "A, B and C". With `most`, a longer list ends in "and 4 more"."""
    texts = list(items)
    if most is not None and len(texts) > most + 1:
        texts[most:] = [f"{len(texts) - most:,} more"]
    return f" {word} ".join(filter(None, (", ".join(texts[:-1]), *texts[-1:])))


def told_apart(names: Sequence[str]) -> list[str]:
    """A name that comes twice gains its place in the list."""
    repeats = Counter(names)
    return [f"{name} ({n})" if repeats[name] > 1 else name for n, name in enumerate(names, 1)]


def capital(text: str) -> str:
    """Unlike `str.capitalize`, it leaves "ECP" and the users' own names as they are."""
    return text[:1].upper() + text[1:]


def sentence(text: str) -> str:
    """With its capital and its full stop."""
    return capital(text) + "." * (not text.endswith("."))


def percent(share: float) -> str:
    """A share from 0 to 1. Only none is 0%, and only all is 100%."""
    if 0 < share < 0.001:
        return "under 0.1%"
    if 0.995 <= share < 1:
        return "over 99%"
    return f"{trimmed(100 * share, 2) if abs(share) < 1 else readable(round(100 * share))}%"


def one_in(chance: float) -> str:
    """A small chance as "1 in 4,300", and a large one as a percentage."""
    if chance <= 0:
        return "zero"
    if chance < 1e-12:
        return "less than 1 in a trillion"
    if chance >= 0.1:
        return percent(chance)
    return f"1 in {readable(float(f'{1 / chance:.2g}'))}"


def leaders(values: Mapping[Name, float], lowest: bool = False, within: float = 1e-3) -> list[Name]:
    """The name with the highest value, or the lowest, and all that tie with it.

    `within` is the relative difference that counts as a tie.
    """
    best = (min if lowest else max)(values.values())
    return [name for name, value in values.items() if math.isclose(value, best, rel_tol=within)]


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
    name = _KEY_NAMES.get(key) or US.name(key.removeprefix("tables."))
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
    return units.with_unit(key, trimmed(units.shown(key, float(value) * factor), figures))


def setting(spelt: str, value: Any, units: Units) -> str:
    """A key with its value, for a sentence or a legend: "a speed of 25 mph", "ECP brakes"."""
    name, text = key_name(spelt), key_value(spelt, value, units)
    if spelt == "brakes.system":
        return f"{'no' if text == 'none' else text} brakes"
    if isinstance(value, bool) or not isinstance(value, Real):
        return f"the {name} set to {text}"
    return f"{'an' if name[0] in 'aeiou' else 'a'} {name} of {text}"
