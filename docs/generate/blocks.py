"""Generated blocks in Markdown, between `<!-- generated: NAME -->` and `<!-- end -->`."""

import importlib
import os
import pkgutil
import re
import shlex
import subprocess
import sys
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"(<!-- generated: ([\w-]+) -->\n)(.*?)(<!-- end -->)", re.DOTALL)


def markdown(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    rule = ["---", *["--:"] * (len(headings) - 1)]
    return "".join(f"| {' | '.join(map(str, row))} |\n" for row in (headings, rule, *rows))


def printed(command: str, folder: Path = ROOT, most_lines: int | None = None) -> str:
    """What a command prints, as a fenced block. `command` leaves out the word ridedown."""
    done = subprocess.run(
        [sys.executable, "-m", "ridedown", *shlex.split(command)],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": str(ROOT), "PYTHONUTF8": "1"},
        capture_output=True,
        encoding="utf-8",
        check=True,
    )
    lines = [
        wrapped
        for line in done.stdout.splitlines()[:most_lines]
        # Sentences are wrapped; tables, whose columns are two spaces apart, are not.
        for wrapped in (
            [line.rstrip()] if "  " in line or "─" in line else textwrap.wrap(line, 100) or [""]
        )
    ]
    return "```text\n" + "\n".join(lines).rstrip() + "\n```\n"


def from_every_module(function: str, *arguments: object, only: str | None = None) -> dict:
    """What each module here that has this function gives, merged."""
    found = {}
    for module in pkgutil.iter_modules([str(Path(__file__).parent)]):
        if module.name not in ("__main__", "blocks") and only in (None, module.name):
            make = getattr(importlib.import_module(f"docs.generate.{module.name}"), function, None)
            found |= make(*arguments) if make else {}
    return found


def current() -> dict[str, str]:
    texts = (page.read_text("utf-8") for page in PAGES)
    return {found[2]: found[3] for text in texts for found in BLOCK.finditer(text)}


def rewrite(blocks: Mapping[str, str]) -> None:
    for page in PAGES:
        text = page.read_text("utf-8")
        text = BLOCK.sub(lambda found: found[1] + blocks.get(found[2], found[3]) + found[4], text)
        page.write_text(text, "utf-8")
