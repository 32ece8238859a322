"""What every command is asked, and the one way in which bad input leaves it."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from kinematics.notices import InputError, Notice, worst_first
from ridedown.output.answer import Answer, Product
from ridedown.output.columns import Units
from ridedown.output.files import deliverable_path, write_all
from ridedown.output.result import Result
from ridedown.output.shell import SHELL
from ridedown.reading.errors import refusal_of
from ridedown.reading.intake import Intake


@dataclass(frozen=True)
class Request:
    """The shared options, and what the command has read so far."""

    units: Units = field(default_factory=Units)
    settings: Any = ()
    intake: Intake = field(default_factory=Intake)

    def words(self, notice: Notice) -> str:
        """In the user's units, and with options named as the user would type them."""
        return notice.words(self.units.si, flags=SHELL.get() is not None)

    def result(self, answer: Answer) -> Result:
        notices = worst_first(self.intake.notices + answer.notices)
        said = {self.words(notice): notice for notice in notices}
        answer.notices = list(said.values())
        answer.warnings = [text for text, notice in said.items() if notice.could_change_answer]
        answer.notes = [text for text, notice in said.items() if not notice.could_change_answer]
        answer.read = self.intake.read
        if product := answer.product:
            path = self._product_path(product)
            answer.data["file"] = path and str(path)
            if path:
                from ridedown.output.formats import product_text

                answer.deliverables[path] = product_text(product, path)
        if SHELL.get() is None:
            # The command line writes these with its other files, all or none.
            contents = {path: text.encode() for path, text in answer.deliverables.items()}
            write_all(contents, self.intake.paths)
        return Result(answer, self.units, [path.absolute() for path in self.intake.paths])

    def _product_path(self, product: Product) -> Path | None:
        """From Python, a product goes nowhere unless `write` says."""
        shell = SHELL.get()
        out = shell.out if shell else None
        if product.write is None and out is None and not (shell and product.stem):
            return None
        named = None if product.write is None else Path(product.write)
        return deliverable_path(named, out, product.file, product.stem or "")


@contextmanager
def asked(options: Mapping[str, Any]) -> Iterator[Request]:
    """A request from the shared options. Whatever is wrong with the input raises InputError."""
    request = Request(Units(si=options.get("units") == "si"), options.get("set") or ())
    try:
        try:
            yield request
        except ValidationError as error:
            raise refusal_of(error) from None
        except OSError as error:
            raise InputError.of("unreadable", "{problem}", problem=str(error)) from None
    except InputError as error:
        error.args = (request.words(error.notice),)
        raise
