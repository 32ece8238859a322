"""One checker for every published value.

An entry of a data file has `what`, `source` and `values`, the last as printed so that its
precision is known. A value passes within its printed precision or 2%, unless the entry gives
`tolerance` (absolute), `share` (relative) or `bound` ("at least" or "at most"). Every such limit
is ours. `basis` says what the comparison rests on when that is not simply a published value.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from kinematics.inputs import published

DEFAULT_SHARE = 0.02

Kind = Literal["independent", "published", "fit"]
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
    """`worst` indexes the value farthest out. A gap that is only `shown` has no tolerance."""

    group: str
    kind: Kind
    what: str
    source: str
    basis: str
    expected: list[float]
    computed: list[float]
    tolerance: str
    status: Literal["pass", "miss", "shown"]
    worst: int
    note: str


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
    status: Literal["pass", "miss", "shown"] = "pass" if (gap <= allowed).all() else "miss"
    if entry.get("shown"):
        status, tolerance = "shown", "none"
    basis = entry.get("basis", "published")
    return Check(
        group=group,
        kind=_KINDS[basis],
        what=entry["what"],
        source=entry["source"],
        basis=basis,
        expected=expected.tolist(),
        computed=found.tolist(),
        tolerance=tolerance,
        status=status,
        worst=int(np.argmax(gap / np.maximum(allowed, 1e-30))),
        note=entry.get("note", ""),
    )


def check_file(name: str, computed: Mapping[str, ArrayLike]) -> list[Check]:
    entries = published("validation_cases", name)
    return [check(name, entry, computed[key]) for key, entry in entries.items()]
