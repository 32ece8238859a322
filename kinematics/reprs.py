"""Results that show themselves in a line or two, however long their arrays are."""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from typing import Any, TypeVar

import numpy as np
from pydantic import BaseModel

Result = TypeVar("Result")
MOST_ITEMS = 4
MOST_CHARACTERS = 160


def short_repr(result_class: type[Result]) -> type[Result]:
    """Give a dataclass a short `repr`. Put it above `@dataclass`."""

    def summary(self: Any) -> str:
        shown = (f"{field.name}={_brief(getattr(self, field.name))}" for field in fields(self))
        return f"{type(self).__name__}({', '.join(shown)})"

    result_class.__repr__ = summary  # type: ignore[method-assign]
    return result_class


def _brief(value: object) -> str:
    if isinstance(value, np.ndarray) and value.size > MOST_ITEMS:
        return f"<{'×'.join(map(str, value.shape))} values>"
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, float):
        return f"{value:.6g}"
    if is_dataclass(value) or isinstance(value, BaseModel):
        return f"{type(value).__name__}(…)"
    if not isinstance(value, Mapping | list | tuple):
        text = repr(value)
    elif len(value) > MOST_ITEMS:
        return f"<{len(value):,} items>"
    elif isinstance(value, Mapping):
        return "{" + ", ".join(f"{key!r}: {_brief(item)}" for key, item in value.items()) + "}"
    else:
        text = ("[{}]" if isinstance(value, list) else "({})").format(", ".join(map(_brief, value)))
    return text if len(text) <= MOST_CHARACTERS else text[:MOST_CHARACTERS] + "…"
