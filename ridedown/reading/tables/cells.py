"""What a cell holds: a number as spreadsheets write it, a yes or a no, or text."""

import datetime
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from kinematics.inputs import folded
from kinematics.notices import InputError
from kinematics.units import Floats
from ridedown.reading.tables.headings import UNITS, heading_words

# Text, or a number that a workbook or a DataFrame already holds as one.
Cell = str | float


class Line(NamedTuple):
    """A row that holds anything, numbered as a spreadsheet shows it."""

    number: int
    cells: Sequence[Cell]


Lines = Iterator[Line]
MAX_LINES = 10_000_000
HEADER_WITHIN_ROWS = 60
LONGEST_NUMERAL = 60
# A larger one stands for no data, and could overflow when its unit is changed.
LARGEST_NUMBER = 1e30

LOAD_STATES = dict.fromkeys(("loaded", "load", "loads", "l", "ld", "ldd", "lds", "full"), True)
LOAD_STATES |= dict.fromkeys(("empty", "e", "mt", "mty", "emp", "residue", "res", "r"), False)
FLAGS = dict.fromkeys(("true", "t", "yes", "y", "1", "x", "wahr", "vrai"), True)
FLAGS |= dict.fromkeys(("false", "f", "no", "n", "0", "falsch", "faux"), False)
# In a column of numbers or of flags, these stand for a blank.
BLANKS = {"", "-", "–", "—", "n/a", "na", "#n/a", "null", "none"}

_GROUPS = r"[1-9]\d{0,2}(?:[ '’%s]\d{3})+"
_FORMS = {
    mark: re.compile(
        rf"[+-]?(?:(?:{_GROUPS % other}|\d+)(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?"
    )
    for mark, other in (".,", ",.")
}
_TWO_WAYS = re.compile(r"-?[1-9]\d{0,2}[.,]\d{3}")
_WITH_UNIT = re.compile(r"(.*[\d.,])\s*([%‰°'A-Za-z/]+)\.?")
_POST = re.compile(r"(?:(m\.? ?p|mile ?post|mile)|km|kp)[.:]? *(-?\d.*)", re.IGNORECASE)
# A surveyor's stations: 100+25 is 10,025 ft, and 26+250 is 26,250 m.
_STATION = re.compile(r"(?:(?:sta|ch|km|kp|pk|k)\W{0,2})?(-?\d+) ?\+ ?(\d{2,3})([.,]\d+)?", re.I)
_PLAIN = re.compile(r"-?\d{1,30}(\.\d+)?", re.ASCII)
_STARTS_AS_A_NUMBER = re.compile(
    r"(?:\W*|(?:m\.? ?p|mile|mile ?post|sta|ch|k[mp]?|pk)\W*)\d", re.IGNORECASE
)


class Unsaved(str):
    """The address of a workbook's formula that has no stored value."""

    @property
    def problem(self) -> InputError:
        return InputError.of(
            "unsaved_formula",
            "the cell {address} holds a formula with no stored value. "
            "Open the workbook in a spreadsheet program and save it",
            address=str(self),
        )


class MergedDown(str):
    """A blank that is part of the cell above it."""


class NumberStyle(NamedTuple):
    """What a file shows of how it writes numbers. Only delimited text has a `delimiter`."""

    decimal_mark: str | None = None
    delimiter: str = ""

    def mark_in(self, numeral: str) -> str | None:
        """The decimal mark of a numeral such as "263,000", unless the file leaves it in doubt."""
        if self.decimal_mark:
            return self.decimal_mark
        is_point = self.delimiter == "," or ("." in numeral and self.delimiter != ";")
        return "." if is_point else None


def as_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def clock_text(duration: datetime.timedelta) -> str:
    total_s = duration.total_seconds()
    minutes, seconds = divmod(abs(total_s), 60)
    sign = "-" if total_s < 0 else ""
    return f"{sign}{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"


def numeral_and_unit(text: str) -> tuple[str, str]:
    """The numeral, and any unit written with it."""
    text = unicodedata.normalize("NFKC", text).strip().lstrip("'")
    text = re.sub(r'^="(.*)"$', r"\1", re.sub(r"^[−–]", "-", text))
    # An accountant puts a negative number in brackets, and a mainframe puts the minus sign last.
    text = re.sub(r"^\((.*)\)$", r"-\1", text)
    text = re.sub(r"^([\d.,]+)-$", r"-\1", text)
    if station := _STATION.fullmatch(text):
        return "".join(station.groups("")), "ft" if len(station[2]) == 2 else "m"
    if post := _POST.fullmatch(text):
        return post[2], "milepost" if post[1] else "post"
    if found := _WITH_UNIT.fullmatch(text):
        return found[1], "ft" if found[2] == "'" else "".join(heading_words(found[2]))
    return text, ""


def is_station(cell: Cell) -> bool:
    return isinstance(cell, str) and _STATION.fullmatch(cell.strip("' ")) is not None


def holds_number(cell: Cell) -> bool:
    """With or without a unit. A formula with no stored value may well stand for one."""
    if not isinstance(cell, str) or _PLAIN.fullmatch(cell) or isinstance(cell, Unsaved):
        return True
    if len(cell) > LONGEST_NUMERAL or not _STARTS_AS_A_NUMBER.match(cell):
        return False
    numeral, unit = numeral_and_unit(cell)
    return (not unit or unit in UNITS or unit.endswith("post")) and bool(readings(numeral))


def readings(numeral: str) -> dict[str, float]:
    """The value under each decimal mark that makes sense of it."""
    return {
        mark: float(re.sub(rf"[^\deE+\-{mark}]", "", numeral).replace(mark, "."))
        for mark, form in _FORMS.items()
        if form.fullmatch(numeral)
    }


def decimal_mark(cells: Iterable[Cell]) -> str | None:
    """The mark that a file's unambiguous numbers agree on."""
    texts = [cell for cell in cells if isinstance(cell, str)]

    def is_shown(mark: str, other: str) -> bool:
        return any(
            readings(numeral_and_unit(text)[0]).keys() == {mark}
            for text in texts
            if (mark in text or text.count(other) > 1) and not _TWO_WAYS.fullmatch(text)
        )

    point, comma = is_shown(".", ","), is_shown(",", ".")
    if point == comma:
        return None
    return "." if point else ","


def plain_numbers(cells: Sequence[Cell], style: NumberStyle) -> Floats | None:
    """A whole column at once, if its cells are bare numbers or blank, as nearly all are."""
    text = "".join([cell for cell in cells if isinstance(cell, str)])
    if re.search(r"[^0-9.eE+-]", text) or ("." in text and style.mark_in(".") != "."):
        return None
    try:
        numbers = np.array([np.nan if cell == "" else cell for cell in cells], float)
    except ValueError:
        return None
    return None if (np.abs(numbers) > LARGEST_NUMBER).any() else numbers


def read_number(
    cell: Cell,
    key: str,
    style: NumberStyle,
    is_plausible: Callable[[float], bool] = lambda value: True,
) -> float:
    """In the unit that `key` names. A unit written in the cell must be that one."""
    values = _values_in_unit(cell, key) if isinstance(cell, str) else {".": float(cell)}
    if not all(abs(value) <= LARGEST_NUMBER for value in values.values()):
        raise InputError.of("not_a_number", "expected a finite number")
    if len(set(values.values())) == 1:
        return next(iter(values.values()))
    mark = style.mark_in(numeral_and_unit(str(cell))[0])
    likely = list(filter(is_plausible, values.values()))
    if mark and (values[mark] in likely or not likely):
        return values[mark]
    if not mark and len(likely) == 1 and style.delimiter != ";":
        return likely[0]
    smaller, larger = sorted(values.values(), key=abs)
    raise InputError.of(
        "ambiguous_number",
        "this is ambiguous: it can be read two ways, as {smaller:g} or as {larger:g}. "
        "Write it with no thousands separator, and not with exactly three decimals",
        smaller=smaller,
        larger=larger,
    )


def _values_in_unit(text: str, key: str) -> dict[str, float]:
    numeral, unit = numeral_and_unit(text)
    if not (values := readings(numeral)):
        raise InputError.of("not_a_number", "expected a number")
    if unit == "percent" and key.endswith(("probability", "pressure", "fraction")):
        return {mark: value / 100 for mark, value in values.items()}
    # A post is a running distance, however its column is headed.
    unit = {"milepost": "miles", "post": "km"}.get(unit, unit)
    own_unit = key.replace("milepost", "miles").removesuffix("_post").split("_")[-1]
    if is_station(text):
        if (unit, own_unit) not in (("ft", "ft"), ("m", "m"), ("m", "km")):
            raise InputError.of(
                "ambiguous_station",
                "expected a station such as 100+00 under a heading in feet, "
                "or such as 26+000 under one in metres or km",
            )
        return {".": min(values.values(), key=abs) / (1000 if own_unit == "km" else 1)}
    if unit not in ("", own_unit):
        raise InputError.of("other_unit", "expected a number in the unit of the column")
    return values


def read_flag(cell: Cell, is_load_state: bool) -> bool:
    flags = FLAGS | LOAD_STATES if is_load_state else FLAGS
    word = folded(as_text(cell).removesuffix(".0"))
    if word not in flags:
        expected = "yes or no, or L or E" if is_load_state else "yes or no"
        raise InputError.of("not_a_flag", "expected {expected}", expected=expected)
    return flags[word]


def read_text(cell: Cell) -> str:
    text = as_text(cell)
    if not text.isascii():
        # So that a name pasted from a page matches the same name typed.
        text = unicodedata.normalize("NFC", text).replace("\xa0", " ")
    # The apostrophe that keeps a spreadsheet from running a name as a formula.
    return text[1:] if text.startswith(("'=", "'+", "'-", "'@")) else text
