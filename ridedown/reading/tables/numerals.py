"""Numbers as spreadsheets write them, with either decimal mark and any digit grouping."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable

from kinematics.inputs import InputError
from ridedown.reading.tables.cells import Cell, Unsaved
from ridedown.reading.tables.columns import UNITS, words

_GROUPS = r"[1-9]\d{0,2}(?:[ '’%s]\d{3})+"
_FORMS = {
    mark: re.compile(
        rf"[+-]?(?:(?:{_GROUPS % other}|\d+)(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?"
    )
    for mark, other in ((".", ","), (",", "."))
}
_WITH_UNIT = re.compile(r"(.*[\d.,])\s*([%‰°'A-Za-z/]+)\.?")
_POST = re.compile(r"(?:(m\.? ?p|mile ?post|mile)|km|kp)[.:]? *(-?\d.*)", re.I)
# Nearly every cell is one of these, which can be read in only one way.
_PLAIN = re.compile(r"-?(?![1-9]\d{0,2}\.\d{3}$)\d{1,30}(\.\d+)?", re.ASCII)
_STARTS_AS_A_NUMBER = re.compile(r"(?:\W*|(?:m\.? ?p|mile ?post|mile|km|kp)\W*)\d", re.IGNORECASE)
LONGEST_NUMERAL = 60


def _parts(text: str) -> tuple[str, str]:
    """The numeral, and any unit written after it."""
    text = unicodedata.normalize("NFKC", text).strip().lstrip("'")
    text = re.sub(r'^="(.*)"$', r"\1", re.sub(r"^[−–]", "-", text))
    text = re.sub(r"^\((.*)\)$", r"-\1", text)
    # A mainframe report puts the minus sign last.
    text = re.sub(r"^([\d.,]+)-$", r"-\1", text)
    if post := _POST.fullmatch(text):
        return post[2], "milepost" if post[1] else "post"
    found = _WITH_UNIT.fullmatch(text)
    return (
        (found[1], "".join(words("ft" if found[2] == "'" else found[2]))) if found else (text, "")
    )


def unit_of(text: str) -> str:
    return _parts(text)[1]


def holds_number(cell: Cell) -> bool:
    """With or without a unit. A formula with no stored value may well stand for one."""
    if not isinstance(cell, str) or _PLAIN.fullmatch(cell) or isinstance(cell, Unsaved):
        return True
    if len(cell) > LONGEST_NUMERAL or not _STARTS_AS_A_NUMBER.match(cell):
        return False
    numeral, unit = _parts(cell)
    return (not unit or unit in UNITS or unit.endswith("post")) and bool(readings(numeral))


def readings(numeral: str) -> dict[str, float]:
    """The value under each decimal mark that makes sense of it."""
    return {
        mark: float(re.sub(rf"[^\deE+\-{mark}]", "", numeral).replace(mark, "."))
        for mark, form in _FORMS.items()
        if form.fullmatch(numeral)
    }


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The mark that a file's unambiguous numbers agree on."""
    marks: set[str] = set()
    for cell in cells:
        if "." not in cell and "," not in cell:
            continue
        if _PLAIN.fullmatch(cell):
            marks.add(".")
        elif len(found := readings(_parts(cell)[0])) == 1:
            marks |= found.keys()
    return marks.pop() if len(marks) == 1 else None


def read_number(
    text: str,
    key: str,
    mark: str | None,
    delimiter: str,
    plausible: Callable[[float], bool] = lambda value: True,
) -> float:
    """`mark` is the file's decimal mark, if its other numbers show one."""
    if _PLAIN.fullmatch(text):
        return float(text)
    numeral, unit = _parts(text)
    found = readings(numeral)
    # A post is a running distance, however its column is headed.
    unit = {"milepost": "miles", "post": "km"}.get(unit, unit)
    own_unit = key.replace("milepost", "miles").removesuffix("_post").rpartition("_")[2]
    as_fraction = unit == "percent" and key.endswith(("probability", "pressure", "fraction"))
    if not found or not (as_fraction or unit in ("", own_unit)):
        raise InputError(f"expected a number{' in the unit of the column' if found else ''}")
    found = {each: value / 100 if as_fraction else value for each, value in found.items()}
    if not all(map(math.isfinite, found.values())):
        raise InputError("expected a finite number")
    if len(set(found.values())) == 1:
        return next(iter(found.values()))

    if mark is None and (delimiter == "," or ("." in numeral and delimiter != ";")):
        mark = "."
    likely = [value for value in found.values() if plausible(value)]
    if mark is not None and (found[mark] in likely or not likely):
        return found[mark]
    if mark is None and len(likely) == 1 and delimiter != ";":
        return likely[0]
    smaller, larger = sorted(found.values(), key=abs)
    raise InputError(
        f"this is ambiguous: it can be read two ways, as {smaller:g} or as {larger:g}. "
        "Write it with no thousands separator, and not with exactly three decimals"
    )
