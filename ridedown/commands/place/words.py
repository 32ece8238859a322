"""What a placement comes to, in plain words."""

import numpy as np

from ridedown.output.answer import Tile
from ridedown.output.words import percent
from risk_chain import Placement
from risk_chain.placement.findings import rule_name
from risk_chain.placement.search import ROUNDING, Objective

ONLY_BUFFERS = "Of the placement rules in 49 CFR 174.85, only the buffers are checked."
NOT_WEIGHED = (
    "In-train forces, yard risk, and the risk and cost of extra switching are not weighed in "
    "choosing the consist."
)
_MEASURES = {"releases": "tank cars releasing", "people": "people affected"}


def reduction(found: Placement) -> float:
    """As a share of the risk before; below 0 if meeting the rule adds risk."""
    share = 1 - found.after / found.before if found.before else 0.0
    return share if abs(share) > ROUNDING else 0.0


def verdict(found: Placement, objective: Objective, own_buffer: int | None) -> str:
    rule = rule_name(own_buffer)
    measure, share = f"the expected number of {_MEASURES[objective]}", reduction(found)
    if not _moved(found):
        tried = "No other" if found.proven else "None that we tried"
        return (
            f"Keep the given consist, which meets {rule}. {tried} that meets it lowers "
            f"{measure} on the mainline."
        )
    effect = f"leaves {measure} on the mainline unchanged"
    if share:
        effect = f"{'cuts' if share > 0 else 'raises'} {measure} on the mainline by "
        effect += percent(abs(share))
    sentences = [
        f"The given consist breaks {rule}. The new one meets it, and {effect}."
        if found.breaches
        else f"The new consist {effect}.",
        f"From the front, the blocks run {', '.join(found.block_order)}."
        * (len(found.block_order) > 1),
        "It is the best that we found, and may not be the best of all." * (not found.proven),
    ]
    return " ".join(filter(None, sentences))


def tiles(found: Placement, objective: Objective) -> list[Tile]:
    share = reduction(found)
    return [
        Tile(percent(abs(share)), f"{'more' if share < 0 else 'fewer'} {_MEASURES[objective]}"),
        Tile(str(_moved(found)), "cars change position"),
        Tile(str(found.buffer_cars), "car buffer", "at least, for every loaded tank car"),
    ]


def _moved(found: Placement) -> int:
    return int((found.from_position != np.arange(1, len(found.from_position) + 1)).sum())
