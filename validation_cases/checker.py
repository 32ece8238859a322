"""One checker for every published or observed value.

An entry of a data file has `what`, `source` and `values`, the last as printed so that its
precision is known. A value passes within its printed precision or 2%, unless the entry gives
`tolerance` (absolute), `share` (relative) or `bound` ("at least" or "at most"). Every such limit
is ours. `basis` says what the comparison rests on when that is not simply a published value, and
`unit` is the ending that a key in the values' unit would have.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from kinematics.inputs import published
from kinematics.notices import Notice
from kinematics.units import Measure
from validation_cases.accidents import measure_of, sentence

DEFAULT_SHARE = 0.02

Kind = Literal["independent", "published", "fit"]
Status = Literal["pass", "miss", "shown"]
# What a match is worth. It is a fit wherever the value helped to set an input of ours.
_KINDS: dict[str, Kind] = {
    "observed": "independent",
    "published": "published",
    "misprint corrected": "published",
    "reconstructed": "fit",
    "fitted": "fit",
}


@dataclass(frozen=True)
class Check:
    """`worst` indexes the value farthest out. A gap that is only `shown` has no tolerance.

    Values that have a `measure` are in the US unit in which people are shown it.
    """

    group: str
    kind: Kind
    what: Notice
    source: str
    basis: str
    expected: list[float]
    computed: list[float]
    measure: Measure | None
    tolerance: str
    status: Status
    worst: int
    note: Notice


def check(group: str, entry: Mapping[str, Any], computed: ArrayLike) -> Check:
    printed = [Decimal(value) for value in str(entry["values"]).split()]
    expected, found = np.array(printed, float), np.ravel(computed).astype(float)
    if found.shape != expected.shape:
        raise ValueError(f"{entry['what']}: {found.size} values for {expected.size} published")
    gap = np.abs(found - expected)
    allowed: Any
    if "bound" in entry:
        gap = expected - found if entry["bound"] == "at least" else found - expected
        allowed, tolerance = 0.0, f"{entry['bound']} (our threshold)"
    elif "tolerance" in entry:
        allowed, tolerance = entry["tolerance"], f"±{entry['tolerance']:g}"
    elif "share" in entry:
        allowed, tolerance = entry["share"] * np.abs(expected), f"±{entry['share']:.0%}"
    else:
        half_digit = [0.5 * 10.0 ** int(value.as_tuple().exponent) for value in printed]
        allowed = np.maximum(half_digit, DEFAULT_SHARE * np.abs(expected))
        tolerance = f"as printed or ±{DEFAULT_SHARE:.0%}"
    status: Status = "pass" if (gap <= allowed).all() else "miss"
    if entry.get("shown"):
        status, tolerance = "shown", "none"
    basis = entry.get("basis", "published")
    return Check(
        group=group,
        kind=_KINDS[basis],
        what=sentence(entry["what"]),
        source=entry["source"],
        basis=basis,
        expected=expected.tolist(),
        computed=found.tolist(),
        measure=measure_of(entry["unit"]) if "unit" in entry else None,
        tolerance=tolerance,
        status=status,
        worst=int(np.argmax(gap / np.maximum(allowed, 1e-30))),
        note=sentence(entry.get("note", "")),
    )


def check_file(name: str, computed: Mapping[str, ArrayLike]) -> list[Check]:
    entries = published("validation_cases", name)
    return [check(name, entry, computed[key]) for key, entry in entries.items()]


@dataclass(frozen=True)
class Tally:
    """A gap that is only `shown` cannot fail, so it is not among the `checks`."""

    kind: Kind
    checks: int
    passed: int
    missed: int
    shown: int


def tally(checks: Sequence[Check]) -> list[Tally]:
    counts = Counter((check.kind, check.status) for check in checks)
    tallies = []
    for kind in get_args(Kind):
        passed, missed, shown = (counts[kind, status] for status in get_args(Status))
        tallies.append(Tally(kind, passed + missed, passed, missed, shown))
    return tallies
