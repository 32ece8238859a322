"""The checks as tables, by their kind."""

from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

from ridedown.output.answer import Table
from validation_cases.checker import Check, Kind


class Words(NamedTuple):
    title: str
    phrase: str
    meaning: str


KINDS: dict[Kind, Words] = {
    "independent": Words(
        "Independent observations",
        "checks against independent observations",
        "Real events fall within our limits",
    ),
    "published": Words(
        "Published values reproduced",
        "against published values",
        "It computes what its sources did",
    ),
    "fit": Words("Fits", "against values that we tuned it to", "Only that the tuning holds"),
}


def tally(checks: Sequence[Check]) -> list[dict[str, Any]]:
    """A gap that is only shown cannot fail, so it is not counted as a check."""
    counts = Counter((each.kind, each.status) for each in checks)
    return [
        {
            "kind": kind,
            "checks": counts[kind, "pass"] + counts[kind, "miss"],
            "passed": counts[kind, "pass"],
            "missed": counts[kind, "miss"],
            "shown": counts[kind, "shown"],
        }
        for kind in KINDS
    ]


def kinds_table(kinds: list[dict[str, Any]]) -> Table:
    rows = [
        row | {"kind": KINDS[row["kind"]].title, "meaning": KINDS[row["kind"]].meaning}
        for row in kinds
    ]
    return Table(
        "The kinds of evidence",
        {key: [row[key] for row in rows] for key in ("kind", "checks", "passed", "meaning")},
        "kinds",
        headings={"meaning": "What a pass shows"},
        key_columns=("kind", "checks", "passed"),
        note="The limits are our own. The energies that we do not reproduce are not counted as "
        "checks; the full report shows each, with a note.",
    )


def check_tables(checks: Sequence[Check]) -> list[Table]:
    """The misses for the terminal, each kind for the page, and each group as a file."""
    missed = [each for each in checks if each.status == "miss"]
    return [
        _table("Checks that miss", missed),
        *(
            _table(words.title, [each for each in checks if each.kind == kind], reach="report")
            for kind, words in KINDS.items()
        ),
        *(
            _table(
                group,
                [each for each in checks if each.group == group],
                file=f"checks-{group}",
                reach="file",
            )
            for group in dict.fromkeys(each.group for each in checks)
        ),
    ]


def _table(title: str, checks: Sequence[Check], **options: Any) -> Table:
    rows = [
        {
            "check": each.what,
            "source": each.source + " (misprint corrected)" * (each.basis == "misprint corrected"),
            "expected": f"{each.expected[each.worst]:.5g}",
            "computed": f"{each.computed[each.worst]:.4g}",
            "tolerance": each.tolerance,
            "result": each.status,
        }
        | ({"kind": each.kind} if "file" in options else {})
        for each in checks
    ]
    return Table.of_rows(
        title,
        rows,
        headings={"tolerance": "Our limit"},
        key_columns=("check", "expected", "computed", "result"),
        marked=[each.status != "pass" for each in checks],
        **options,
    )
