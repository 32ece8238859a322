"""What railroaders call a vehicle, and which of the model's three kinds that is."""

import re
from typing import Literal

from kinematics.inputs.base import InputError, folded, unknown_name

Kind = Literal["locomotive", "car", "tank"]

_CABOOSE_WORDS = "caboose occupiedcaboose cabin way shovingplatform m930"
# Folded, and without a final "s", "car" or "wagon".
_WORDS: dict[Kind, str] = {
    "locomotive": """locomotive loco engine eng dpu dp power diesel helper pusher slug
        leadlocomotive remotelocomotive distributedpower""",
    "tank": "tank tanker pressuretank",
    "car": f"""car wagon rail freight nontank buffer idler spacer box hopper coveredhopper
        openhopper opentophopper gondola gon millgondola coalgondola flat bulkhead bulkheadflat
        centerbeam centrebeam centerbeamflat autorack auto autocarrier multilevel bilevel trilevel
        vehicularflat intermodal well doublestack stack spine container containerflat piggyback
        trailer tofc cofc reefer refrigerator refrigerated mechanicalreefer coil coilsteel coal
        grain ore ballast log lumber woodchip stock {_CABOOSE_WORDS}""",
}
_KINDS = {word: kind for kind, words in _WORDS.items() for word in words.split()}
# The first letter of an AAR car type code, such as T108.
_AAR_LETTERS: dict[str, Kind] = {"t": "tank", "d": "locomotive"}


def _word(name: object) -> str:
    return re.sub(r"(?<=.)(car|wagon)$", "", folded(name).removesuffix("s"))


def vehicle_kind(name: object) -> Kind:
    """The kind of "Autorack", "Tank car", "LOCO" or an AAR car type code such as "T108"."""
    word = _word(name)
    if re.fullmatch(r"[a-z]\d{3}", word):
        return _AAR_LETTERS.get(word[0], "car")
    if word not in _KINDS:
        raise unknown_name("kind", str(name), _WORDS)
    return _KINDS[word]


def kind_or_none(name: object) -> Kind | None:
    """An unknown kind is refused later, with the row to blame."""
    try:
        return vehicle_kind(name)
    except InputError:
        return None


def is_caboose(name: object) -> bool:
    return _word(name) in _CABOOSE_WORDS.split()
