"""The text of a TOML or JSON file as a mapping."""

import json
import re
import tomllib
from pathlib import Path
from typing import Any

from kinematics.inputs import InputError
from ridedown.reading.intake import Intake
from ridedown.reading.text import read_text

_PADDING = re.compile(r"""^\s*(?:[\w."]+[ \xa0]*[=:][ \xa0]*)?""", re.MULTILINE)
_BACKSLASH_PATH = re.compile(r'[=:]\s*"[^"\n]*\\[^"\n]*"')


def without_page_marks(text: str) -> str:
    """Text copied from a page may have its code fence, and no-break spaces round its keys."""
    text = _PADDING.sub(lambda padding: padding[0].replace("\xa0", " "), text)
    return re.sub(r"\A\s*```\w*$|^```\s*\Z", "", text, flags=re.MULTILINE)


def read_document(path: Path, intake: Intake) -> dict[str, Any]:
    text = without_page_marks(read_text(path, intake))
    if not text.strip():
        raise InputError.of("empty_file", "{path} is empty", path=str(path))
    is_json = text.lstrip().startswith("{") or re.search(r"\.(geo)?json", path.name.lower())
    try:
        document = json.loads(text, object_pairs_hook=_unique) if is_json else tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError.of(
            "bad_syntax",
            "{path} is not valid {language}: {problem}" + _hint(text),
            path=str(path),
            language="JSON" if is_json else "TOML",
            problem=str(error),
        ) from None
    if not isinstance(document, dict) or not document:
        raise InputError.of(
            "empty_file", "{path} is empty, or is not a set of keys and values", path=str(path)
        )
    return document


def _hint(text: str) -> str:
    if set(text) & set("“”‘’"):
        return ". Use straight quotation marks"
    if _BACKSLASH_PATH.search(text):
        return '. Write a path with forward slashes, as "data/consist.csv": a backslash is special'
    return ""


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    mapping: dict[str, Any] = {}
    for key, value in pairs:
        if key in mapping:
            raise ValueError(f"the key '{key}' is given twice")
        mapping[key] = value
    return mapping
