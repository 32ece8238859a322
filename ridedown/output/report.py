"""The HTML report, one page that needs no network, and the short form that a notebook shows."""

import base64
import re
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from ridedown.output.answer import Answer, Table
from ridedown.output.cells import Cells, cells_of, printable
from ridedown.output.columns import Units
from ridedown.output.inputs import input_tables, read_lines
from ridedown.version import __version__

MOST_ROWS = 150
MOST_NOTEBOOK_ROWS = 10
MOST_INPUTS = 12


def report_html(answer: Answer, pngs: Mapping[str, bytes], units: Units, command: str) -> str:
    def cells(tables: Iterable[Table]) -> list[Cells]:
        return [cells_of(table, units, MOST_ROWS) for table in tables if len(table)]

    options = [{"option": key, "value": str(value)} for key, value in answer.options.items()]
    return _render(
        "report.html",
        answer,
        read=read_lines(answer.read, units, MOST_ROWS),
        figures=[
            (figure.caption, base64.b64encode(pngs[figure.name]).decode())
            for figure in answer.figures
            if figure.on_page
        ],
        tables=cells(table for table in answer.tables if table.reach != "file"),
        replay=answer.animation and answer.animation(),
        options=cells([Table.of_rows("Options", options)]),
        inputs=[
            (getattr(given, "name", ""), cells(input_tables(given, resolved(), units)))
            for given, resolved in answer.inputs[:MOST_INPUTS]
        ],
        version=__version__,
        command=command,
    )


def notebook_html(answer: Answer, units: Units, table_names: Sequence[str]) -> str:
    """Every style is inline, so that none can reach the rest of the notebook."""
    first = next((table for table in answer.tables if table.reach != "file" and len(table)), None)
    table = first and cells_of(first, units, MOST_NOTEBOOK_ROWS)
    read = read_lines(answer.read, units)
    page = _render("report.notebook.html", answer, read=read, table=table, table_names=table_names)
    # A notebook sets as mathematics what stands between two $ or after a \, within one element.
    return re.sub(r"[$\\]", r"<span>\g<0></span>", page)


def _render(template: str, answer: Answer, **parts: Any) -> str:
    return printable(_templates().get_template(template).render(answer=answer, **parts))


@cache
def _templates() -> Environment:
    loader = PackageLoader("ridedown", "assets")
    templates = Environment(
        loader=loader,
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.policies["json.dumps_kwargs"] = {"allow_nan": False}
    # Scripts and style sheets go in as they are, whatever braces they hold.
    templates.globals["asset"] = lambda name: loader.get_source(templates, name)[0]
    return templates
