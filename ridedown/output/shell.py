"""Whether a command was typed at the command line, which alone draws progress and names files."""

from contextvars import ContextVar
from pathlib import Path
from typing import NamedTuple


class Shell(NamedTuple):
    out: Path | None


SHELL: ContextVar[Shell | None] = ContextVar("shell", default=None)
