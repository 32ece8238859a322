"""The what-ifs that a user asked for, each as a name and a changed scenario."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from kinematics import Scenario
from kinematics.inputs import InputError
from kinematics.units import canonical
from ridedown.commands.replay.accident import Accident
from ridedown.commands.request import Request
from ridedown.output.units import Units
from ridedown.output.words import joined, key_name, sentence, setting
from ridedown.reading.documents import with_settings
from ridedown.reading.scenarios import load_scenario
from ridedown.reading.settings import changes_of
from ridedown.reading.sources import is_name, name_of

MOST_WHAT_IFS = 50
REAL = "Real event"
_EXAMPLE = '"ECP: brakes.system=ecp"'
_NAME = re.compile(r"(.*?):\s*(?=[A-Za-z_][\w. -]*=)", re.DOTALL)
# Quoted text, a bracket, or the gap before the next key.
_MARK = re.compile(
    r"""("[^"]*"|'[^']*')|([\[{])|([]}])|(?:\s*[,;]\s*(?:and\s+)?(?=[A-Za-z_][\w. -]*=)"""
    r"|\s+(?:and\s+)?(?=[A-Za-z_][\w.]*\s*=))"
)


@dataclass(frozen=True)
class WhatIf:
    """`changes` says in words how it differs from the real event."""

    name: str
    changes: str
    scenario: Scenario


def what_ifs_of(
    request: Request, real: Accident, files: Sequence[Any], asked: Sequence[Any]
) -> list[WhatIf]:
    named = [pair for each in asked for pair in _named_changes(each)]
    if not files and not named:
        raise InputError(f"give a --what-if, such as {_EXAMPLE}, or a second scenario file")
    if len(files) + len(named) > MOST_WHAT_IFS:
        raise InputError(f"the limit is {MOST_WHAT_IFS} what-ifs; for more, use `study sweep`")
    found = [_from_file(request, real, each) for each in files]
    found += [_from_changes(request, real, *pair) for pair in named]
    by_name: dict[str, WhatIf] = {}
    for each in found:
        names = (each.name + f" ({number})" * (number > 1) for number in range(1, len(found) + 2))
        name = next(name for name in names if name != REAL and name not in by_name)
        # What was observed says nothing about what did not happen.
        by_name[name] = WhatIf(name, each.changes, each.scenario.replace({"observed": {}}))
    return list(by_name.values())


def _from_file(request: Request, real: Accident, source: Any) -> WhatIf:
    other = Accident.of(load_scenario(source, request.settings, request.intake))
    name = other.name
    if name == real.name and is_name(source):
        name = Path(source).stem
    count, real_count = (each.observed.get("cars_derailed") for each in (other, real))
    if count not in (None, real_count):
        request.intake.note(
            f"{name} has an observed count of its own, so it may be another accident. It is run as "
            f"a what-if of {real.name}, and its count is ignored."
        )
    return WhatIf(name, f"As in {name_of(source, 'scenario')}", other.scenario)


def _from_changes(request: Request, real: Accident, name: str, settings: Any) -> WhatIf:
    changes = changes_of(settings)
    if not changes:
        raise InputError(f"the what-if {name or settings} names no change; expected {_EXAMPLE}")
    source = f"the what-if “{name or joined(key for key, _ in changes)}”"
    try:
        scenario = with_settings(real.scenario, settings, request.intake, source)
    except InputError as error:
        raise InputError(str(error).replace("--set ", f"{source}: ")) from None
    words = joined(_in_words(key, value, request.units) for key, value in changes)
    words = sentence(words).removesuffix(".")
    return WhatIf(name or words, words, scenario)


def _in_words(key: str, value: Any, units: Units) -> str:
    if key.endswith("design") and isinstance(value, str):
        return f"{value} tank cars"
    if isinstance(value, str | int | float):
        return setting(key, value, units)
    return f"the {key_name(key)} changed"


def _named_changes(asked: Any) -> Iterator[tuple[str, Any]]:
    """Each name, which may be empty, with its changes in a form that `--set` takes."""
    if isinstance(asked, str):
        named = _NAME.match(asked)
        yield (named[1].strip(), _split(asked[named.end() :])) if named else ("", _split(asked))
    elif not isinstance(asked, Mapping):
        raise InputError(f"--what-if: expected text such as {_EXAMPLE}, or a mapping")
    elif _is_by_name(asked):
        for name, changes in asked.items():
            yield str(name), _split(changes) if isinstance(changes, str) else changes
    else:
        yield "", asked


def _is_by_name(asked: Mapping[str, Any]) -> bool:
    """`{"brakes": {"system": "ecp"}}` is a change, and `{"ECP": {...}}` a named what-if."""
    heads = {canonical(str(key).partition(".")[0])[0] for key in asked}
    return not heads <= Scenario.model_fields.keys() and all(
        isinstance(each, Mapping | list | tuple) or (isinstance(each, str) and "=" in each)
        for each in asked.values()
    )


def _split(text: str) -> list[str]:
    """Changes stand apart by commas, semicolons or spaces. A value may hold those too."""
    changes, start, depth = [], 0, 0
    for mark in _MARK.finditer(text):
        depth += bool(mark[2]) - bool(mark[3])
        so_far = text[start : mark.start()]
        if not (depth or any(mark.groups())) and so_far.partition("=")[2].strip():
            changes.append(so_far)
            start = mark.end()
    changes.append(text[start:].rstrip(",; "))
    if not all(part.strip() for part in changes[-1].partition("=")):
        raise InputError(f"--what-if {text}: expected KEY=VALUE, as in {_EXAMPLE}")
    return changes
