"""What users describe: the train, its brakes and its derailment. `base` is what they share."""

from kinematics.inputs.base import (
    Count,
    Input,
    InputError,
    Number,
    Range,
    Text,
    accepted_keys,
    published,
    set_key,
    unknown_name,
)

__all__ = [
    "Count",
    "Input",
    "InputError",
    "Number",
    "Range",
    "Text",
    "accepted_keys",
    "published",
    "set_key",
    "unknown_name",
]
