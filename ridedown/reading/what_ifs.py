"""The what-ifs that a user asked for, each as a name and a changed scenario."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from kinematics import Scenario
from kinematics.inputs.train_sheet import DESIGN_KEYS
from kinematics.inputs.variables import with_delay
from kinematics.notices import InputError, Notice
from kinematics.units import canonical
from kinematics.words import joined
from ridedown.arguments import Settings, Source
from ridedown.reading.accidents import Accident
from ridedown.reading.documents import with_settings
from ridedown.reading.intake import Intake
from ridedown.reading.scenarios import load_scenario
from ridedown.reading.settings import changes_of
from ridedown.reading.sources import is_name, name_of
from risk_chain.what_ifs import what_if_place

MOST_WHAT_IFS = 50
_NAME = re.compile(r"(.*?):\s*(?=[A-Za-z_][\w. -]*=)", re.DOTALL)
_MARK = re.compile(
    r"""
    (?P<quoted> "[^"]*" | '[^']*' )
    | (?P<opening> [\[{] )
    | (?P<closing> []}] )
    | (?P<gap>  # before the next key
        \s*[,;]\s*(?:and\s+)?(?=[A-Za-z_][\w.\ -]*=) | \s+(?:and\s+)?(?=[A-Za-z_][\w.]*\s*=) )
    """,
    re.VERBOSE,
)


@dataclass(frozen=True)
class WhatIf:
    """It is either `changes` to the real event, or a `file`. `name` may be empty."""

    name: str
    scenario: Scenario
    changes: Sequence[tuple[str, Any]] = ()
    file: str = ""


def load_what_ifs(
    real: Accident,
    files: Sequence[Source],
    asked: Sequence[Any],
    settings: Settings | None,
    intake: Intake,
) -> list[WhatIf]:
    named = [pair for entry in asked for pair in _named_changes(entry)]
    if not files and not named:
        raise InputError.of(
            "no_what_if",
            "give a what-if, as in {--what-if:brakes.system=ecp}, or a second scenario",
        )
    if len(files) + len(named) > MOST_WHAT_IFS:
        raise InputError.of(
            "too_many_what_ifs",
            "the limit is {most} what-ifs; for more, use `study sweep`",
            most=MOST_WHAT_IFS,
        )
    return [
        *(_from_file(real, source, settings, intake) for source in files),
        *(_from_changes(real.scenario, name, changes, intake) for name, changes in named),
    ]


def _from_file(real: Accident, source: Source, settings: Settings | None, intake: Intake) -> WhatIf:
    other = Accident.of(load_scenario(source, settings, intake))
    name = Path(source).stem if other.name == real.name and is_name(source) else other.name
    if other.observed.get("cars_derailed") not in (None, real.observed.get("cars_derailed")):
        intake.tell(
            Notice.warning(
                "another_accident",
                "{name} has an observed count of its own, so it may be another accident. It is run "
                "as a what-if of {real}, and its count is ignored.",
                name=name,
                real=real.name,
            )
        )
    return WhatIf(name, other.scenario, file=name_of(source, "scenario"))


def _from_changes(real: Scenario, name: str, settings: Settings, intake: Intake) -> WhatIf:
    changes = changes_of(settings, "what-if")
    if not changes:
        error = InputError.of("no_change", "it names no change, such as brakes.system=ecp")
        raise error.at(what_if_place(name))
    place, others = what_if_place(name or joined(key for key, _ in changes)), dict(changes)
    if others.get("delay_s") is not None:
        real = with_delay(real, others.pop("delay_s"))
    changed = with_settings(real, others, intake, place, option=None)
    if (
        any(key.endswith(DESIGN_KEYS) for key in others)
        and not changed.consist.is_loaded_tank.any()
    ):
        template = "The train lists no loaded tank car, so a design changes nothing."
        intake.tell(Notice.warning("no_tank_cars", template))
    return WhatIf(name, changed, changes)


def _named_changes(asked: Any) -> Iterator[tuple[str, Any]]:
    """Each name, which may be empty, with its changes in a form that `--set` takes."""
    if isinstance(asked, str):
        named = _NAME.match(asked)
        yield (named[1].strip(), _split(asked[named.end() :])) if named else ("", _split(asked))
    elif not isinstance(asked, Mapping):
        raise InputError.of(
            "wrong_type", '{--what-if} takes text such as "ECP: brakes.system=ecp", or a mapping'
        )
    elif _is_by_name(asked):
        for name, changes in asked.items():
            yield str(name), _split(changes) if isinstance(changes, str) else changes
    else:
        yield "", asked


def _is_by_name(asked: Mapping[str, Any]) -> bool:
    """`{"brakes": {"system": "ecp"}}` is a change, and `{"ECP": {...}}` a named what-if."""
    heads = {canonical(str(key).partition(".")[0])[0] for key in asked}
    return not heads <= Scenario.model_fields.keys() and all(
        isinstance(value, Mapping | list | tuple) or (isinstance(value, str) and "=" in value)
        for value in asked.values()
    )


def _split(text: str) -> list[str]:
    """Changes stand apart by commas, semicolons or spaces. A value may hold those too."""
    changes, start, depth = [], 0, 0
    for mark in _MARK.finditer(text):
        so_far = text[start : mark.start()]
        if mark["opening"]:
            depth += 1
        elif mark["closing"]:
            depth -= 1
        elif mark["gap"] and not depth and so_far.partition("=")[2].strip():
            changes.append(so_far)
            start = mark.end()
    changes.append(text[start:].rstrip(",; "))
    if not all(part.strip() for part in changes[-1].partition("=")):
        raise InputError.of(
            "not_a_setting",
            '{--what-if:{text}}: expected KEY=VALUE, as in "ECP: brakes.system=ecp"',
            text=text,
        )
    return changes
