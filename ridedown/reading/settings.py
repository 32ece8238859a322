"""`--set`, and its Python form: changes to a document, by dotted key."""

import tomllib
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from kinematics.inputs import Input, set_key
from kinematics.inputs.kinds import kind_or_none
from kinematics.inputs.train_sheet import DESIGN_KEYS
from kinematics.notices import InputError, Notice, Option
from kinematics.units import canonical
from ridedown.arguments import Settings
from ridedown.reading.sources import plain

# A dotted key, and its new value.
Change = tuple[str, Any]

_TANK_KEYS = (*DESIGN_KEYS, "capacity_gallons")


def split_setting(text: str, option: str = "set") -> tuple[str, str]:
    key, equals, value = (part.strip() for part in str(text).partition("="))
    if not (key and equals and value):
        raise InputError.of(
            "not_a_setting", "{given}: expected KEY=VALUE", given=Option(option, text)
        )
    return key, value


def plain_value(text: str) -> Any:
    """A TOML value if it is one, and otherwise the text itself."""
    try:
        value = tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        return text
    return value if isinstance(value, int | float | str | list | dict) else text


def changes_of(settings: Settings | None, option: str = "set") -> list[Change]:
    if isinstance(settings, Mapping):
        return list(_dotted(settings))
    texts = [settings] if isinstance(settings, str) else settings or ()
    pairs = (split_setting(text, option) for text in texts)
    return [(key, plain_value(value)) for key, value in pairs]


def _dotted(changes: Mapping[str, Any], section: str = "") -> Iterator[Change]:
    """`{"brakes": {"system": "ecp"}}` changes the one key, and keeps the rest of the section."""
    for key, value in changes.items():
        if isinstance(value, Mapping) and value and key not in ("route", "population"):
            yield from _dotted(value, f"{section}{key}.")
        else:
            yield f"{section}{key}", plain(value)


def apply_change(
    model: type[Input],
    document: dict[str, Any],
    key: str,
    value: Any,
    source: str,
    option: str | None,
) -> None:
    section, _, name = key.partition(".")
    is_checked = isinstance(document.get(section), Input | Sequence)
    if name and is_checked and not isinstance(document[section], list):
        document[section] = plain(document[section])
    train = None if document.get("train_sheet") else document.get("train")
    try:
        if section == "train" and canonical(name)[0] in _TANK_KEYS and isinstance(train, list):
            _change_tank_cars(train, name, value, document.get("commodity"))
        elif section == "route" and name.endswith("grade_percent"):
            # A grade replaces the elevations that a surveyed segment had in its place.
            for end in ("start", "end"):
                set_key(document, key.replace("grade_percent", f"{end}_elevation_ft"), None)
            set_key(document, key, value)
        else:
            model.change(document, key, value)
    except InputError as error:
        given = Option(option, key) if option else key
        place = Notice.note("setting", "{source}, {key}", source=source, key=given)
        raise InputError(error.notice.at(place)) from None


def _change_tank_cars(train: list[Any], name: str, value: Any, commodity: Any) -> None:
    """A what-if on the tank design concerns the tank cars alone, and replaces what they had."""
    from risk_chain.inputs.commodities import find_commodity

    def carries_gas(tank: dict[str, Any]) -> bool:
        found = find_commodity(tank.get("commodity") or commodity)
        return found is not None and found.is_gas

    groups = (group for group in train if isinstance(group, dict))
    tanks = [group for group in groups if kind_or_none(group.get("kind", "car")) == "tank"]
    for tank in tanks:
        # The designs are for liquids, so a gas stays in its pressure car.
        if name == "design" and tank.get("release_probability") is not None and carries_gas(tank):
            continue
        if name in DESIGN_KEYS:
            tank.update(dict.fromkeys(DESIGN_KEYS))
        set_key(tank, name, value)
