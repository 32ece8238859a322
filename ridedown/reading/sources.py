"""What kind of thing a user has named or handed over, and what to call it."""

import os
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, TypeGuard

from kinematics.inputs import Input, InputError, unknown_name
from ridedown import examples
from ridedown.arguments import File, Frame

_TABLE_ENDINGS = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".zip")


def is_name(source: object) -> TypeGuard[File]:
    return isinstance(source, str | os.PathLike)


def is_frame(source: object) -> TypeGuard[Frame]:
    """Whoever has a DataFrame has imported its library, so there is no need to import it to ask."""
    libraries = filter(None, map(sys.modules.get, ("pandas", "polars")))
    return any(isinstance(source, library.DataFrame) for library in libraries)


def is_file(name: File) -> bool:
    """A folder of results may share a case's name without hiding the case."""
    return Path(name).exists() and not Path(name).is_dir()


def starter_file(name: File) -> Path | None:
    """The bundled starter that a bare name stands for, unless the user has a file of that name."""
    is_bare = len(Path(name).parts) == 1 and not is_file(name)
    match list(examples.example_files(os.fspath(name))) if is_bare else []:
        case [file] if file in examples.STARTERS:
            return Path(examples.__file__).with_name(file)
    return None


def is_table(source: object) -> bool:
    if is_name(source):
        file = os.fspath(starter_file(source) or source)
        return file.lower().removesuffix(".gz").endswith(_TABLE_ENDINGS)
    return is_frame(source)


def name_of(source: object, what: str = "") -> str:
    """A file as it was typed. `what` tells apart the things that have no name: "train", say."""
    if is_name(source):
        return os.fspath(source)
    if isinstance(source, Input):
        return getattr(source, "name", "") or f"the {type(source).__name__.lower()}"
    if isinstance(source, Mapping):
        return str(source.get("name") or f"the {what or 'mapping'}")
    return " ".join(filter(None, ("the", what, type(source).__name__)))


def path_of(source: object, expected: str) -> Path:
    if not is_name(source):
        raise InputError.of(
            "wrong_type",
            "expected {expected}, not {given}",
            expected=expected,
            given=type(source).__name__,
        )
    return starter_file(source) or Path(source)


def not_found(name: str, what: str, known: Sequence[str]) -> InputError:
    if name and Path(name).is_dir():
        return InputError.of(
            "is_a_folder", "{name} is a folder; expected a file or a {what}", name=name, what=what
        )
    if Path(name).suffix or len(Path(name).parts) > 1:
        return InputError.of("no_such_file", "cannot read {name}: no such file", name=name)
    return unknown_name(f"{what} or file", name, known)


def plain(value: Any) -> Any:
    """A copy made of dicts, lists and Python's own numbers. DataFrames and paths stay as given."""
    if isinstance(value, Input):
        return value.model_dump(mode="json", exclude_unset=True)
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, Sequence) and not isinstance(value, str | bytes | range):
        return [plain(item) for item in value]
    return value.tolist() if hasattr(value, "tolist") and not is_frame(value) else value
