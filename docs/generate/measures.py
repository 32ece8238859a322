"""The analyst's worked example: two routes, and the measures on one of them."""

from collections.abc import Callable
from textwrap import fill

import ridedown as rd
from docs.generate.blocks import markdown
from ridedown.output.cells import cells_of
from ridedown.output.columns import US
from ridedown.output.plotting import Axes


def _answer(result: rd.Result) -> str:
    """The headline and the first table."""
    columns = cells_of(result._answer.tables[0], US, most_rows=10).columns
    rows = zip(*(column.texts for column in columns), strict=True)
    headline = fill(result.headline, 100, initial_indent="> ", subsequent_indent="> ")
    return f"{headline}\n\n{markdown([column.heading for column in columns], rows)}"


def blocks() -> dict[str, str]:
    return {
        "two-routes": _answer(rd.risk("two-routes")),
        "upland-measures": _answer(rd.measures("upland-route")),
    }


def figures() -> dict[str, Callable[[], Axes]]:
    routes, measures = rd.risk("two-routes").figures, rd.measures("upland-route").figures
    return {
        "two-routes-map": lambda: routes["map"].axes[0],
        "two-routes-fn-curve": lambda: routes["fn-curve"].axes[0],
        "risk-removed": lambda: measures["removed"].axes[0],
    }
