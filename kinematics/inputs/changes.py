"""Changing one dotted key of a scenario or shipment, as `--set` and `replace` do."""

import re
from typing import Any

from pydantic import BaseModel

from kinematics.notices import InputError, unknown_name
from kinematics.units import canonical

# Different ways to say one thing. Setting one drops the others.
ALTERNATIVES = (
    {"train", "train_sheet"},
    {"trains", "trains_per_year"},
    {"point_of_derailment", "first_derailed_car"},
    {"grade_percent", "track"},
    {"area_sq_mi", "radius_miles"},
    {"derailment_at_ft", "derailment_at_miles", "derailment_milepost"},
)
MOST_NAMES_LISTED = 30


def set_key(node: Any, dotted_key: str, value: Any) -> None:
    """Set a dotted key in nested mappings, dropping its unit twins and its alternatives.

    In a list, a number picks one entry, counted from 1, and "3-7" a run of them. A name picks every
    entry of that name. With none of these, every entry is set.
    """
    head, _, rest = dotted_key.partition(".")
    if isinstance(node, list | tuple):
        label, _, key = dotted_key.rpartition(".")
        if key.isdecimal():
            raise _no_such_entry(dotted_key, len(node))
        for entry in _picked(node, label) if label else node:
            set_key(entry, key, value)
        return
    if not isinstance(node, dict):
        raise InputError.of(
            "not_a_section",
            "cannot set '{key}' inside the plain value {value!r}",
            key=dotted_key,
            value=node,
        )
    replaced = {canonical(head)[0]}
    if value is not None:
        replaced = next((keys for keys in ALTERNATIVES if replaced < keys), replaced)
    for key in [key for key in node if key != head and canonical(key)[0] in replaced]:
        del node[key]
    if not rest:
        node[head] = value
        return
    if node.get(head) is None:
        node[head] = {}
    elif isinstance(node[head], BaseModel):
        node[head] = node[head].model_dump(mode="json", exclude_unset=True)
    # A list of one entry may be written as a plain section.
    is_one_entry = "." in rest and isinstance(node[head], dict) and "name" in node[head]
    set_key([node[head]] if is_one_entry else node[head], rest, value)


def _picked(entries: list[Any] | tuple[Any, ...], label: str) -> list[Any]:
    if label.isdecimal() and 1 <= int(label) <= len(entries):
        return [entries[int(label) - 1]]
    named = [
        (str(entry["name"]), entry)
        for entry in entries
        if isinstance(entry, dict) and entry.get("name") not in (None, "")
    ]
    for spelling in (str, str.casefold):
        if found := [entry for name, entry in named if spelling(name) == spelling(label)]:
            return found
    if span := re.fullmatch(r"(\d{1,9})-(\d{1,9})", label):
        if not 1 <= int(span[1]) <= int(span[2]) <= len(entries):
            raise _no_such_entry(label, len(entries))
        return list(entries[int(span[1]) - 1 : int(span[2])])
    if label.isdecimal() or not named:
        raise _no_such_entry(label, len(entries))
    raise unknown_name("name", label, (name for name, _ in named), MOST_NAMES_LISTED)


def _no_such_entry(label: str, entries: int) -> InputError:
    return InputError.of(
        "no_such_entry",
        "'{label}': name a key of an entry from 1 to {entries}",
        label=label,
        entries=entries,
    )
