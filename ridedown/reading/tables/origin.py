"""Where a row came from, in words for a message."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

MOST_SPANS_LISTED = 30


def in_words(items: Sequence[str], most: int) -> str:
    """ "a, b and c", or "a, b and 7 more"."""
    shown = [*items[:most], f"{len(items) - most:,} more"] if len(items) > most else [*items]
    return " and ".join(filter(None, (", ".join(shown[:-1]), shown[-1])))


@dataclass(frozen=True)
class Origin:
    """A file, a sheet or a DataFrame. A GeoJSON file has features for rows, some with `titles`."""

    name: str
    noun: str = "row"
    titles: Mapping[int, str] = field(default_factory=dict)

    def __str__(self) -> str:
        return self.name

    def rows(self, numbers: Iterable[int]) -> str:
        """ "row 3", or "rows 3, 5 and 8 to 12"."""
        ordered = sorted(set(numbers))
        spans: list[list[int]] = []
        for number in ordered:
            if spans and spans[-1][-1] == number - 1:
                spans[-1].append(number)
            else:
                spans.append([number])
        parts: list[str] = []
        for span in spans:
            parts += [f"{span[0]} to {span[-1]}"] if len(span) > 3 else map(self._label, span)
        return f"{self.noun}{'s' * (len(ordered) > 1)} {in_words(parts, MOST_SPANS_LISTED)}"

    def place(self, *numbers: int) -> str:
        if len(numbers) == 1:
            return f"{self.name}, {self.noun} {self._label(numbers[0])}"
        return f"{self.name}, {self.rows(numbers)}"

    def _label(self, number: int) -> str:
        return f"{number} ('{self.titles[number][:40]}')" if number in self.titles else str(number)
