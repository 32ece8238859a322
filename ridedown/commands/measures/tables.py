"""The tables of `ridedown measures`: by stretch for people, and by segment for programs."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from kinematics.units import Floats
from ridedown.commands.measures.findings import Findings, saved_per_mile, saved_per_minute
from ridedown.commands.risk.notes import basis_in_words, meaning_of
from ridedown.commands.risk.tables import period_of
from ridedown.output.answer import Table
from ridedown.output.words import capital
from risk_chain.decisions.actions import MILLION, Action
from risk_chain.decisions.measures import Effect

BEST_SHOWN = 8
_HEADINGS = {
    "removed_percent": "Risk removed",
    "miles_treated": "Length",
    "minutes_added": "Delay to a train",
    "saved_per_million_spent": "Saved for each million spent",
}


def tables_of(found: Findings) -> list[Table]:
    shipment, saved = found.baseline.shipment, f"{found.harm}_saved"

    def best(title: str, actions: list[Action], merit: str, note: str = "") -> Table:
        keys = ("measure", "stretch", "place", "removed_percent", "minutes_added", "cost", merit)
        rows = [_readable_row(found, each) for each in actions[:BEST_SHOWN]]
        price = "cost" if merit == "saved_per_million_spent" else "minutes_added"
        return Table.of_rows(
            title,
            [{key: row.get(key) for key in keys} for row in rows],
            headings={merit: "Saved"} | _HEADINGS,
            key_columns=("measure", "stretch", "place", "removed_percent", price),
            note=note,
            is_open=True,
        )

    keys = ("measure", "removed_percent", saved, "miles_treated", "minutes_added", "cost")
    rows = [
        _readable_row(found, each) | {"measure": capital(found.name_of(each.measure))}
        for each in found.whole
    ]
    notes = (
        "Each is taken alone, so the savings do not add up.",
        basis_in_words([shipment], [found.baseline.risk.release_model]),
        meaning_of(found.harm, found.units),
    )
    tables = [
        best("Best for the money", found.priced, "saved_per_million_spent"),
        Table.of_rows(
            f"Each measure, taken wherever it applies: the saving {period_of(shipment)}",
            [{key: row[key] for key in keys} for row in rows],
            headings=_HEADINGS,
            key_columns=("measure", "removed_percent", "minutes_added"),
            note="\n".join(filter(None, notes)),
        ),
    ]
    if len(shipment.route) > 1:
        delay = "The delay includes the train's own length, but not braking or regaining speed."
        tables += [
            best(
                "Best slow orders, for the time lost",
                found.slow_orders,
                f"{saved}_per_minute",
                delay,
            ),
            best("Best track upgrades, for their length", found.upgrades, f"{saved}_per_mile"),
        ]
    if found.priced:
        tables[2:] = [replace(each, reach="report") for each in tables[2:]]
    return tables


def _readable_row(found: Findings, action: Action) -> dict[str, Any]:
    is_local = action.measure.is_local
    return action_row(found, action) | {
        "measure": capital(found.name_of(action.measure, action.levels)),
        "stretch": found.places.span_of(action.part, found.units) if is_local else "every train",
        "removed_percent": 100 * found.share(action),
        "minutes_added": action.minutes or None,
    }


def action_row(found: Findings, action: Action) -> dict[str, Any]:
    """A measure on a stretch, or wherever it applies."""
    measure, part, saved = action.measure, action.part, f"{found.harm}_saved"
    route = found.baseline.shipment.route
    where = {
        "first_segment": part.start + 1,
        "last_segment": part.stop,
        "start_miles": found.places.edges_miles[part.start],
        "end_miles": found.places.edges_miles[part.stop],
        "from_milepost": route[part.start].from_milepost,
        "to_milepost": route[part.stop - 1].to_milepost,
        "place": found.places.name_of(part),
        "miles_treated": action.miles,
    }
    return {
        "measure": measure.kind,
        "level": measure.level,
        **(where if measure.is_local else dict.fromkeys(where)),
        saved: action.saved,
        f"{saved}_per_mile": saved_per_mile(action) if action.miles else None,
        f"{saved}_per_minute": saved_per_minute(action) if action.minutes else None,
        "share_removed": found.share(action),
        "minutes_added": action.minutes,
        "cost": _known(action.cost),
        "saved_per_million_spent": _known(action.saved_per_million),
    }


def stretch_table(found: Findings) -> Table:
    rows = [action_row(found, each) for each in found.slow_orders + found.upgrades]
    return Table.of_rows("Stretches", rows, file="stretches", reach="file")


def segment_table(found: Findings) -> Table:
    """Best first: those with a cost by saving for the money, then the rest by saving."""
    parts = [_columns(found, each) for each in found.effects]
    if not parts:
        return Table("Measures", {})
    columns = {key: np.concatenate([part[key] for part in parts]) for key in parts[0]}
    saved, for_the_money = columns[f"{found.harm}_saved"], columns["saved_per_million_spent"]
    order = np.lexsort((-saved, np.where(for_the_money > 0, -for_the_money, 0.0)))
    listed = {key: list(map(_known, values[order].tolist())) for key, values in columns.items()}
    return Table("Measures", listed, file="measures", reach="file")


def _columns(found: Findings, effect: Effect) -> dict[str, Any]:
    shipment, measure, count = found.baseline.shipment, effect.measure, len(effect.levels)
    saved, nothing = effect.saved[found.harm], np.full(count, None)
    minutes = effect.minutes + effect.clearing_minutes
    cost = found.costs.of(measure, effect.miles, shipment.trains * minutes)
    per_mile = {
        f"{name}_saved_per_mile": _over(effect.saved[name], effect.miles)
        for name in ("cars_releasing", found.harm)
    }
    return {
        "measure": np.full(count, measure.kind, object),
        "level": np.array(effect.levels, object),
        "segment": np.arange(1, count + 1) if measure.is_local else nothing,
        "name": np.array([s.name for s in shipment.route], object) if measure.is_local else nothing,
        "miles_treated": effect.miles if measure.is_local else nothing,
        "people_affected_saved": nothing,
        **{f"{name}_saved": amounts for name, amounts in effect.saved.items()},
        **per_mile,
        "share_removed": saved / (found.total or 1.0),
        "minutes_added": effect.minutes,
        "clearing_minutes": effect.clearing_minutes,
        "cost": cost,
        "saved_per_million_spent": _over(MILLION * saved, cost),
    }


def _over(amounts: Floats, each: Floats) -> Floats:
    return np.asarray(np.divide(amounts, each, out=np.full(len(each), np.nan), where=each > 0))


def _known(value: Any) -> Any:
    return None if isinstance(value, float) and math.isnan(value) else value
