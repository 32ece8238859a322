"""Inputs, levels and results in the words that a study's headline and tables share."""

from typing import NamedTuple

from kinematics.studies import Distribution
from ridedown.commands.study.arguments import Level, are_numbers
from ridedown.output.numerals import trimmed
from ridedown.output.units import Units
from ridedown.output.words import capital, joined, key_name, key_value, setting

FRACTION = "A fraction is a vehicle that stops partly past the point of derailment."


class Outcome(NamedTuple):
    """A result: its key, its heading in a table, its name in a sentence, and its figure's name."""

    key: str
    heading: str
    name: str = ""
    figure: str = ""


CARS = Outcome("cars_past_pod", "Vehicles derailed", "the number of vehicles derailed", "cars")
ENERGY = Outcome("energy_ft_lb", "Energy into the pile", "the energy into the pile", "energy")
STOP_TIME = Outcome("stop_time_s", "Time to stop")
DISTANCE = Outcome("distance_ft", "Distance to stop")


def headings(*outcomes: Outcome) -> dict[str, str]:
    return {each.key: each.heading for each in outcomes}


def input_heading(key: str) -> str:
    return capital(key_name(key))


def level_text(key: str, level: Level, units: Units) -> str:
    """As the tables show it: a level typed in km/h or in tons stays in that unit."""
    if are_numbers([level]) and units.symbol(key):
        return units.with_unit(key, trimmed(units.shown(key, level), 4))
    return key_value(key, level, units)


def level_phrase(key: str, level: Level, units: Units) -> str:
    """As in "a speed of 25 mph" or "ECP brakes"."""
    phrase = setting(key, level, units)
    if not are_numbers([level]):
        return phrase
    return phrase.removesuffix(key_value(key, level, units)) + level_text(key, level, units)


def levels_text(key: str, values: list[Level], units: Units) -> str:
    if len(values) <= 6 or not are_numbers(values):
        return joined((level_text(key, each, units) for each in values), most=12)
    low, high = (level_text(key, end(values), units) for end in (min, max))
    return f"{len(values):,} levels from {low} to {high}"


def distribution_text(key: str, drawn: Distribution, units: Units) -> str:
    first, second, *third = (level_text(key, float(each), units) for each in drawn.parameters)
    return {
        "uniform": f"uniform from {first} to {second}",
        "normal": f"normal about {first}, with a standard deviation of {second}",
        "lognormal": f"lognormal about {first}, with a sigma of {trimmed(drawn.parameters[1])}",
        "triangular": f"triangular from {first} to {''.join(third)}, most likely {second}",
    }[drawn.name]
