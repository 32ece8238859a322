"""49 CFR 174.85 and a brute-force search, on trains spelt in letters. Shares no code with `place`.

L is a locomotive and K a caboose. T and U are loaded tank cars, and r an empty one. c and e are a
loaded and an empty car of another kind. A train is a list of (letter, block, pinned).
"""

from itertools import permutations, product

from kinematics.inputs.train import one_by_one
from risk_chain import Shipment

KINDS = {
    "L": {"kind": "locomotive", "weight_tons": 200},
    "K": {"kind": "caboose", "weight_tons": 28},
    "c": {"weight_tons": 130},
    "e": {"weight_tons": 30},
    "T": {"kind": "tank", "weight_tons": 140, "design": "DOT-111"},
    "U": {"kind": "tank", "weight_tons": 140, "design": "DOT-117"},
    "r": {"kind": "tank", "weight_tons": 35},
}


def spelt(text):
    """Spaces part the blocks A, B, C..., and a ! pins the car before it."""
    return [
        (letter, None if letter in "LK" else "ABCDEFG"[number], word[at + 1 : at + 2] == "!")
        for number, word in enumerate(text.split())
        for at, letter in enumerate(word)
        if letter != "!"
    ]


def shipment(train, set_offs="", **keys):
    """A leg for each block that is set off, and a last one."""
    route = [{"miles": 100, "speed_mph": 25, "set_off": block} for block in set_offs]
    route.append({"miles": 300, "speed_mph": 50, "grade_percent": -1})
    vehicles = [
        KINDS[letter] | {"name": letter, "block": block, "pinned": pinned}
        for letter, block, pinned in train
    ]
    return Shipment(train=vehicles, route=route, train_type="manifest", **keys)


def train_of(placed):
    return [(vehicle.name, vehicle.block, vehicle.pinned) for vehicle in one_by_one(placed.train)]


def letters(train):
    return "".join(letter for letter, _, _ in train)


def _walks(leg, at):
    """Ahead and behind: the cars passed on the way to a crew or an end, and which it was."""
    for side in (leg[:at][::-1], leg[at + 1 :]):
        cars = side.replace("K", "L").partition("L")[0]
        yield cars, len(cars) < len(side)


def _is_sixth(leg, at):
    return leg[at] not in "LK" and all(len(cars) >= 5 for cars, crew in _walks(leg, at) if crew)


def judged(train, set_offs=""):
    """None if the train breaks the rule. Else how far its tank cars are from a middle, if short."""
    off_middle = 0
    for gone in range(len(set_offs) + 1):
        leg = letters(vehicle for vehicle in train if vehicle[1] not in list(set_offs[:gone]))
        loaded = [at for at, letter in enumerate(leg) if letter in "TU"]
        for at in (at for at, letter in enumerate(leg) if letter in "TUr"):
            if any(crew and not set(cars) & set("ce") for cars, crew in _walks(leg, at)):
                return None
        if sum(_is_sixth(leg, at) for at in range(len(leg))) >= len(loaded):
            if not all(_is_sixth(leg, at) for at in loaded):
                return None
            continue
        for at in loaded:
            room = min(len(cars) + 0.5 * (not crew) for cars, crew in _walks(leg, at))
            off_middle += 5 - min(room, 5)
    return off_middle


def _orders(cars):
    if not cars:
        yield ()
    for first in dict.fromkeys(cars):
        rest = list(cars)
        rest.remove(first)
        yield from ((first, *order) for order in _orders(rest))


def every_consist(train):
    """Every order of the blocks and of their cars. Crews and pinned cars stay where they are."""
    blocks = {
        block: [vehicle for vehicle in train if vehicle[1] == block]
        for _, block, _ in train
        if block
    }
    for order in permutations(blocks.values()):
        for line_ups in product(*map(_orders, order)):
            cars = (car for line_up in line_ups for car in line_up)
            tried = [next(cars) if vehicle[1] else vehicle for vehicle in train]
            if all(new == old for new, old in zip(tried, train, strict=True) if old[2]):
                yield tried


def allowed_consists(train, set_offs=""):
    lawful = [(judged(consist, set_offs), consist) for consist in every_consist(train)]
    nearest = min((off for off, _ in lawful if off is not None), default=0)
    return [consist for off, consist in lawful if off == nearest]
