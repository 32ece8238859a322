"""The bundled accidents. Each file is a scenario, followed by a [case] section about it."""

import re
import tomllib
import unicodedata
from dataclasses import dataclass
from functools import cached_property
from importlib.resources import files
from typing import Any, Literal

from kinematics import Scenario
from kinematics.inputs import unknown_name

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

    @cached_property
    def scenario(self) -> Scenario:
        return Scenario.model_validate(tomllib.loads(self.scenario_text))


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
    return Case(key, text[: text.index("\n[case]")], **about)
