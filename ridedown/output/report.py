"""One self-contained HTML page: no network, and every user's text escaped."""

import base64
import json
from collections.abc import Iterable, Mapping
from html import escape
from importlib.resources import files

from ridedown import __version__
from ridedown.output.answer import Answer, Table
from ridedown.output.cells import cells_of, printable
from ridedown.output.inputs import DEFAULT_MARK, input_tables
from ridedown.output.units import Units

MOST_ROWS = 150
MOST_INPUTS = 12
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'"


def report_html(answer: Answer, images: Mapping[str, bytes], units: Units, command: str) -> str:
    figures = "".join(
        f'<figure><img alt="{_text(figure.caption)}" src="data:image/png;base64,'
        f'{base64.b64encode(images[figure.name]).decode()}">'
        f"<figcaption>{_text(figure.caption)}</figcaption></figure>"
        for figure in answer.figures
    )
    pointer = '<p class="flag"><a href="#warnings">This result comes with warnings.</a></p>'
    tables = [each for each in answer.tables if each.reach != "file"]
    body = [
        f"<h1>{_text(answer.title)}</h1>",
        f'<p class="answer">{_text(answer.headline)}</p>',
        pointer if answer.warnings else "",
        _tables(tables[:1], units),
        f"<pre>{_text(answer.verbatim)}</pre>" if answer.verbatim else "",
        _animation(answer.animation()) if answer.animation else "",
        _section("Figures", figures and f'<div class="figures">{figures}</div>'),
        _section("Details", _tables(tables[1:], units)),
        _section("Inputs", _inputs(answer, units)),
        _section("Warnings", _bullets(answer.warnings) or "<p>None.</p>"),
        _section("Assumptions", _bullets(answer.assumptions)),
        _section("Sources", _bullets(answer.sources)),
        _section("Reproduce", f"<p>ridedown version {__version__}</p><pre>{_text(command)}</pre>"),
    ]
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">\n'
        f'<link rel="icon" href="data:,"><title>{_text(answer.title)}</title>\n'
        f"<style>\n{_asset('report.css')}</style></head>\n<body><main>\n"
        + "\n".join(filter(None, body))
        + "\n</main></body></html>\n"
    )


def _asset(name: str) -> str:
    return files("ridedown").joinpath("assets", name).read_text("utf-8")


def _text(text: str) -> str:
    return escape(printable(text))


def _section(heading: str, content: str) -> str:
    return content and f'<section id="{heading.lower()}"><h2>{heading}</h2>{content}</section>'


def _bullets(items: Iterable[str]) -> str:
    listed = "".join(f"<li>{_text(item)}</li>" for item in dict.fromkeys(items))
    return listed and f"<ul>{listed}</ul>"


def _tables(tables: Iterable[Table], units: Units) -> str:
    return "".join(_table(table, units) for table in tables if len(table))


def _table(table: Table, units: Units) -> str:
    cells = cells_of(table, units, MOST_ROWS)
    classes = [' class="number"' if is_number else "" for is_number in cells.is_number]

    def row(tag: str, texts: list[str]) -> str:
        marked = (_text(text).replace(DEFAULT_MARK, f"<i>{DEFAULT_MARK}</i>") for text in texts)
        pairs = zip(classes, marked, strict=True)
        return f"<tr>{''.join(f'<{tag}{style}>{text}</{tag}>' for style, text in pairs)}</tr>\n"

    return (
        f'<h3>{_text(table.title)}</h3><div class="scroll"><table>'
        f"<thead>{row('th', cells.headings)}</thead>"
        f"<tbody>{''.join(row('td', texts) for texts in cells.rows)}</tbody></table></div>"
        + (cells.footnote and f'<p class="note">{_text(cells.footnote)}</p>')
    )


def _inputs(answer: Answer, units: Units) -> str:
    options = [{"option": key, "value": str(value)} for key, value in answer.options.items()]
    tables = [Table.of_rows("Options", options)]
    for given, resolved in answer.inputs[:MOST_INPUTS]:
        tables += input_tables(given, resolved(), units)
    more = len(answer.inputs) - MOST_INPUTS
    note = f'<p class="note">{more:,} more inputs are not listed.</p>' if more > 0 else ""
    return (_tables(tables, units) + note) or "<p>Bundled data only.</p>"


def _animation(data: Mapping[str, object]) -> str:
    # No "<" may reach the page inside a script, or a name could close it.
    payload = json.dumps(data, allow_nan=False).replace("<", "\\u003c")
    return (
        f"{_asset('replay.html')}"
        f'<script type="application/json" id="replay-data">{payload}</script>\n'
        f"<script>\n{_asset('replay.js')}</script>"
    )
