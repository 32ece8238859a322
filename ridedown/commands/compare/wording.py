"""A comparison in words. Each takes the rows of its table, so that the two cannot disagree."""

from collections.abc import Mapping, Sequence
from typing import Any

from ridedown.commands.compare.outcomes import Spread
from ridedown.output.units import Units
from ridedown.output.words import counted, joined, percent

Row = Mapping[str, Any]
MOST_NAMED = 5
# A smaller change in vehicles or releases would be printed as 0.0.
LEAST_SHOWN = 0.05


def headline(real: Row, what_ifs: Sequence[Row], observed: Mapping[str, int], units: Units) -> str:
    named, others = _leading(what_ifs)
    first = _real_event(real, observed)
    sentences = [first, *(f"“{row['name']}” {_effect(row, real, units)}." for row in named)]
    if others:
        worse = joined((f"“{row['name']}”" for row in others if _is_worse(row)), most=3)
        ending = f", of which {worse} would have made things worse" if worse else ""
        sentences.append(f"The table has {len(others)} more{ending}.")
    return " ".join(sentences)


def _real_event(real: Row, observed: Mapping[str, int]) -> str:
    derailed = real["cars_derailed"]
    count = counted(derailed["median"], "vehicle")
    text = f"In the real event, {count} derailed"
    if "cars_derailed" not in observed:
        low, high = derailed["low"], derailed["high"]
        text = f"With no count observed, the real event derails {count}"
        text += f" ({low} to {high})" * (low < high)
    if (releasing := _median(real, "expected_releasing")) >= LEAST_SHOWN:
        text += f", and the model expects {releasing:.1f} tank cars to release"
        if "tank_cars_releasing" in observed:
            text += f" ({observed['tank_cars_releasing'] or 'none'} did)"
    return f"{text}."


def _median(row: Row, key: str) -> float:
    return row[key]["median"] if row[key] else 0.0


def _is_worse(row: Row) -> bool:
    return min(_median(row, "cars_spared"), _median(row, "releases_spared")) <= -LEAST_SHOWN


def _leading(rows: Sequence[Row]) -> tuple[list[Row], list[Row]]:
    """Those that spare the most vehicles, with the one that spares most releases, and the rest."""
    ranked = sorted(rows, key=lambda row: -_median(row, "cars_spared"))
    safest = max(ranked, key=lambda row: _median(row, "releases_spared"))
    if ranked.index(safest) >= MOST_NAMED:
        ranked.remove(safest)
        ranked.insert(MOST_NAMED - 1, safest)
    return ranked[:MOST_NAMED], ranked[MOST_NAMED:]


def _effect(row: Row, real: Row, units: Units) -> str:
    changes = {"vehicles": row["cars_spared"], "releases": row["releases_spared"]}
    shown = {
        noun: each for noun, each in changes.items() if each and abs(each["median"]) >= LEAST_SHOWN
    }
    spared = joined(_amount(each, noun) for noun, each in shown.items() if each["median"] > 0)
    added = joined(_amount(each, noun) for noun, each in shown.items() if each["median"] < 0)
    if _median(row, "releases_spared") >= LEAST_SHOWN:
        # The number seen to release may be fewer than those spared.
        share = _median(row, "releases_spared") / _median(real, "expected_releasing")
        spared += f", which is {percent(min(share, 1))} of the releases expected"
    if spared:
        return f"would have spared {spared}" + f", but added {added}" * bool(added)
    if added:
        return f"would have made things worse, by {added}"
    energy_ft_lb = _median(row, "energy_saved_ft_lb")
    if energy_ft_lb:
        energy = units.amount("energy_ft_lb", abs(energy_ft_lb))
        less = "less" if energy_ft_lb > 0 else "more"
        return f"would have derailed about as many, with {energy} {less} into the pile"
    is_zero = not any(any(each.values()) for each in changes.values() if each)
    return "would have changed nothing" if is_zero else "would have changed next to nothing"


def _amount(change: Spread, noun: str) -> str:
    """The size of a change, whichever its sign, with its range."""
    return f"{abs(change['median']):.1f} {noun} ({_range(change)})"


def _range(change: Spread) -> str:
    sign = -1 if change["median"] < 0 else 1
    ends = sorted(round(sign * change[end], 1) + 0.0 for end in ("low", "high"))
    return "{:.1f} to {:.1f}".format(*ends)
