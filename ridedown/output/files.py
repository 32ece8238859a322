"""Writing results whole or not at all, and never over an input."""

import os
import signal
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from kinematics.notices import InputError, Notice

# One run's files are all written within this time.
SAME_RUN_S = 2.0


def check_folder(folder: Path) -> None:
    """Refuse a folder that cannot be written, before any long work is done for it."""
    existing = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not existing.is_dir():
        raise _unwritable(folder, f"{existing} is a file, not a folder")
    if not os.access(existing, os.W_OK):
        raise _unwritable(folder, f"{existing} is read-only")


def _unwritable(path: Path, reason: str | None) -> InputError:
    return InputError.of(
        "unwritable", "cannot write to {path}: {reason}", path=str(path), reason=reason
    )


def deliverable_path(write: Path | None, out: Path | None, name_in_out: str, stem: str) -> Path:
    """Where --write says, else inside --out, else a new file here that starts with `stem`."""
    path = write or (out / name_in_out if out else _unused_path(stem, Path(name_in_out).suffix))
    check_folder(path.parent)
    return path


def _unused_path(stem: str, suffix: str) -> Path:
    """A name in the working folder for a file that the user did not name."""
    names = (f"{stem}{f'-{number}' if number > 1 else ''}{suffix}" for number in count(1))
    return next(Path(name) for name in names if not os.path.lexists(name))


def left_over(folder: Path, contents: Mapping[Path, bytes]) -> list[Notice]:
    """Warn of the files that came with the folder's last report, and that will not be replaced."""
    report = folder / "report.html"
    if not report.is_file():
        return []
    names = sorted(
        path.name
        for path in folder.iterdir()
        if path not in contents
        and path.suffix in (".csv", ".png", ".svg", ".geojson")
        and path.is_file()
        and abs(path.stat().st_mtime - report.stat().st_mtime) < SAME_RUN_S
    )
    if not names:
        return []
    template = "{folder} also holds {names:6}, from an earlier run."
    return [Notice.warning("left_over", template, folder=str(folder), names=names)]


def write_all(contents: Mapping[Path, bytes], inputs: Sequence[Path]) -> None:
    """Each file is first written beside its target; only when all are ready are they swapped in."""
    for target in contents:
        if target.is_dir():
            raise _unwritable(target, "it is a folder")
        if target.exists() and any(path.exists() and target.samefile(path) for path in inputs):
            raise InputError.of(
                "would_overwrite_input",
                "{path} is an input, and would be overwritten; choose another place",
                path=str(target),
            )
    folders = {path for target in contents for path in target.absolute().parents}
    new_folders = sorted(folder for folder in folders if not folder.exists())
    staged = {target: _beside(target, "part") for target in contents}
    try:
        for writing in new_folders:
            writing.mkdir(exist_ok=True)
        for writing, content in contents.items():
            staged[writing].write_bytes(content)
        with _uninterrupted():
            _swap_in(staged)
    except OSError as error:
        raise _unwritable(writing, error.strerror) from None
    finally:
        with _uninterrupted():
            for part in staged.values():
                with suppress(OSError):
                    part.unlink()
            for folder in reversed(new_folders):
                # Removes only those that are still empty.
                with suppress(OSError):
                    folder.rmdir()


def _beside(target: Path, ending: str) -> Path:
    return target.with_name(f".{target.name}.{os.getpid()}.{ending}")


def _swap_in(staged: Mapping[Path, Path]) -> None:
    """The old files step aside first. One that is locked cannot, and then they all come back."""
    aside: dict[Path, Path] = {}
    placed: list[Path] = []
    try:
        for target in filter(os.path.lexists, staged):
            aside[target] = target.replace(_beside(target, "old"))
        for target, part in staged.items():
            placed.append(part.replace(target))
    except OSError as error:
        for new in placed:
            with suppress(OSError):
                new.unlink()
        for earlier, old in aside.items():
            old.replace(earlier)
        raise InputError.of(
            "locked",
            "cannot replace {path}: {reason}. If a spreadsheet or another program has "
            "it open, close it and run again. The earlier results are unchanged.",
            path=str(target),
            reason=error.strerror,
        ) from None
    for old in aside.values():
        with suppress(OSError):
            old.unlink()


@contextmanager
def _uninterrupted() -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
