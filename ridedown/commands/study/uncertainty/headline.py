"""What an uncertainty study found, in a sentence or two and in the report's key figures."""

from kinematics.inputs.variables import require_variable
from ridedown.commands.study.uncertainty.sampling import RESULTS, Spread
from ridedown.commands.study.wording import CARS, ENERGY
from ridedown.output.answer import Tile
from ridedown.output.numerals import readable
from ridedown.output.units import Units
from ridedown.output.words import counted, joined, key_name, told_apart

MOST_NAMED = 3
EACH_RANGE = "Each range holds nine runs in ten."


def headline(spreads: list[Spread], units: Units) -> str:
    return _of_one(spreads[0], units) if len(spreads) == 1 else _of_several(spreads, units)


def tiles(spreads: list[Spread], units: Units) -> list[Tile]:
    if len(spreads) > 1:
        return []
    (spread,) = spreads

    def tile(key: str, label: str) -> Tile:
        median = readable(units.shown(key, spread.usual_range(key)["median"]))
        return Tile(median, label, f"nine runs in ten: {_span([spread], key, units)}")

    energy = tile(ENERGY.key, f"{units.with_unit(ENERGY.key, '').strip()} into the pile")
    if not spread.is_held:
        return [tile(CARS.key, "vehicles derail"), energy]
    known = Tile(str(spread.loaded.observed), "derailed", "known, and so in every run")
    return [
        known,
        energy,
        *(tile(key, units.label(key, key_name(key))) for key in _inputs(spread)[:2]),
    ]


def _inputs(spread: Spread) -> list[str]:
    return [key for key in spread.statistics if key not in RESULTS]


def _span(spreads: list[Spread], key: str, units: Units) -> str:
    """From the lowest of their low ends to the highest of their high ends."""
    ranges = [each.usual_range(key) for each in spreads]
    ends = min(each["low"] for each in ranges), max(each["high"] for each in ranges)
    texts = dict.fromkeys(readable(units.shown(key, end)) for end in ends)
    return units.with_unit(key, " to ".join(texts))


def _allowing(spreads: list[Spread]) -> str:
    names = dict.fromkeys(require_variable(key)[0] for each in spreads for key in each.drawn)
    return f"Allowing for the uncertain {joined(map(key_name, names), most=4)}"


def _of_one(spread: Spread, units: Units) -> str:
    energy, observed = _span([spread], ENERGY.key, units), spread.loaded.observed or 0
    if spread.is_held:
        inputs = (f"the {key_name(k)} is {_span([spread], k, units)}" for k in _inputs(spread))
        found = joined([f"{ENERGY.name} is {energy}", *inputs])
        return f"Given that {counted(observed, 'vehicle')} derailed, {found}. {EACH_RANGE}"
    return (
        f"{_allowing([spread])}, {_span([spread], CARS.key, units)} vehicles derail and {energy} "
        f"goes into the pile. {EACH_RANGE}"
    ) + f" The runs are not held to the {observed} that really derailed." * bool(observed)


def _of_several(spreads: list[Spread], units: Units) -> str:
    named = dict(zip(told_apart([each.loaded.name for each in spreads]), spreads, strict=True))

    def spans(group: dict[str, Spread], key: str) -> str:
        if len(group) > MOST_NAMED:
            whole = _span(list(group.values()), key, units)
            return f"{whole}, from the mildest of {len(group):,} scenarios to the worst"
        return joined(f"{_span([each], key, units)} for {name}" for name, each in group.items())

    sentences = []
    if held := {name: each for name, each in named.items() if each.is_held}:
        sentences.append(
            "Given the number of vehicles that really derailed, the energy into the pile in nine "
            f"runs out of ten is {spans(held, ENERGY.key)}."
        )
    if free := {name: each for name, each in named.items() if not each.is_held}:
        sentences.append(
            f"{_allowing(list(free.values()))}, the number of vehicles derailed in nine runs out "
            f"of ten is {spans(free, CARS.key)}."
        )
    if unheld := [name for name, each in free.items() if each.loaded.observed]:
        sentences.append(f"The runs of {joined(unheld, most=3)} are not held to the real count.")
    return " ".join(sentences)
