"""What users describe: the train, its brakes and its derailment. `base` is what they share."""

from kinematics.inputs.base import (
    Count,
    Input,
    InputError,
    Number,
    Range,
    Text,
    accepted_keys,
    folded,
    published,
    unknown_name,
)
from kinematics.inputs.changes import set_key

__all__ = [
    "Count",
    "Input",
    "InputError",
    "Number",
    "Range",
    "Text",
    "accepted_keys",
    "folded",
    "published",
    "set_key",
    "unknown_name",
]
