"""The bundled accidents. Each file is a scenario, followed by a [case] section about it."""

import re
import tomllib
import unicodedata
from dataclasses import dataclass
from functools import cached_property
from importlib.resources import files
from typing import Any, Literal

from kinematics import Scenario
from kinematics.notices import Notice, unknown_name
from kinematics.units import MEASURES, Measure

# Those of the report, in its order, and then the others.
CASE_NAMES = (
    "aliceville",
    "brainerd",
    "wagner",
    "graettinger",
    "casselton",
    "saskatoon",
    "lac-megantic",
    "minot",
    "casselton-head-end",
    "lynchburg-head-end",
    "cherry-valley-head-end",
    "east-palestine",
)


@dataclass(frozen=True)
class Case:
    """`observed` is what happened; `report` is what the report's model gave.

    `report` is empty where that model gave nothing, and `tolerance` where nothing is checked.
    """

    key: str
    scenario_text: str
    date: str
    source: str
    note: str
    section: Literal["residual", "head-end"]
    observed: dict[str, Any]
    report: dict[str, float]
    tolerance: dict[str, Any]
    # Only where the consist, as we have it, would suggest another.
    train_type: Literal["manifest", "loaded-unit", "empty-unit"] | None = None
    # What a reader of the results must not miss.
    caution: str = ""
    # The note as the file has it, with its quantities in braces.
    note_template: str = ""

    @property
    def remark(self) -> Notice:
        """The note, to be worded in the user's units."""
        return sentence(self.note_template)

    @cached_property
    def scenario(self) -> Scenario:
        return Scenario.model_validate(tomllib.loads(self.scenario_text))


def measure_of(ending: str) -> Measure:
    return next(measure for measure in MEASURES if measure.us.ending == ending)


def sentence(template: str) -> Notice:
    """Our data files write a quantity as {50 mph} or {232e6 ft_lb}: a whole number and a unit."""
    quantities = {
        f"{number} {ending}": measure_of(ending)(float(number))
        for number, ending in re.findall(r"\{([\de]+) (\w+)\}", template)
    }
    return Notice.note("remark", template, **quantities)


def slug(name: str) -> str:
    """A name without its case, accents or punctuation."""
    letters = unicodedata.normalize("NFKD", name.casefold())
    unaccented = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return re.sub(r"[\W_]+", "-", unaccented).strip("-")


def find_case(name: str) -> str | None:
    return next((key for key in (slug(name), f"{slug(name)}-head-end") if key in CASE_NAMES), None)


def load_case(name: str) -> Case:
    key = find_case(name)
    if key is None:
        raise unknown_name("case", name, CASE_NAMES)
    text = files("validation_cases").joinpath("data", "accidents", f"{key}.toml").read_text("utf-8")
    document = tomllib.loads(text)
    usual = {"section": "residual", "report": {}, "tolerance": {}}
    about = usual | {"observed": document.get("observed", {})} | document["case"]
    about["note_template"] = about["note"]
    about["note"] = sentence(about["note"]).words()
    return Case(key, text[: text.index("\n[case]")], **about)
