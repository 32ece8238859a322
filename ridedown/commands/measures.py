"""`ridedown measures`: what each measure would save, on each segment and in all."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from kinematics.inputs import folded
from kinematics.inputs.retarders import Brakes
from kinematics.line import Line
from kinematics.notices import InputError, Notice, unknown_name
from kinematics.statistics import leaders
from kinematics.units import KM_PER_MILE, MILES, MINUTES, MPH, PER_MILE, PER_MINUTE, PERCENT, Floats
from kinematics.words import capital, counted, joined, percent, readable
from ridedown.arguments import Model, Settings, Source, listed
from ridedown.commands.request import Request
from ridedown.output.answer import Answer, Figure, Table, Tile
from ridedown.output.columns import Column, Units
from ridedown.output.keys import key_value, setting
from ridedown.output.plotting import Axes, axes, legend, palette, plain
from ridedown.output.terminal import progress_bar
from ridedown.reading.models import load_models
from ridedown.reading.settings import changes_of
from ridedown.reading.shipments import load_shipments
from ridedown.views.risk_plots import Styles
from ridedown.views.route_map import MapLine, is_drawn, route_map
from ridedown.views.routes import AlongRoute, along_route, geojson_text, posts, route_columns
from ridedown.views.shipments import (
    SOURCES,
    amount_column,
    assumptions_of,
    basis_in_words,
    basis_of,
    expected_amounts,
    harm_name,
    inputs_of,
    meaning_of,
    period_of,
    shipment_notices,
)
from risk_chain.decisions.appraisal import MILLION, Action, Appraisal, Costs, appraise, blind_spots
from risk_chain.decisions.measures import NEXT_CLASS, Effect, Measure, usual_measures
from risk_chain.inputs.release import Releases
from risk_chain.inputs.route import Segment

BEST_SHOWN = 8
ASSUMPTIONS = [
    "Each saving is the fall in risk with that one change and no other.",
    "A slow order changes how bad a derailment is, not how often one happens. Its delay leaves out "
    "braking, regaining speed and the effect on other trains. The lower risk while the train slows "
    "and clears is left out too.",
    "A better track class changes only the derailment rate, and trains keep their speed. The rates "
    "by class are averages: track of a higher class also differs in traffic and upkeep.",
    "A stronger tank car keeps its weight and its capacity, so no more cars are needed.",
]

REMOVED = Column("removed_percent", "Risk removed", PERCENT)
TREATED = Column("miles_treated", "Length", MILES)
DELAY = Column("minutes_added", "Delay to a train", MINUTES)
CLEARING = Column("clearing_minutes", "Time to clear", MINUTES)
FOR_THE_MONEY = Column("saved_per_million_spent", "Saved for each million spent")
START, END = Column("start_miles", "Start", MILES), Column("end_miles", "End", MILES)


def answer(
    request: Request,
    sources: Source | Sequence[Source],
    speed_limit: float | Sequence[float],
    speed_limit_kmh: float | Sequence[float],
    track_class: int | str | Sequence[int | str],
    design: str | Sequence[str],
    brakes: str | Sequence[str],
    cost: Settings,
    severity: Model | None,
    releases: Releases,
) -> Answer:
    limits_mph = listed(speed_limit) + [limit / KM_PER_MILE for limit in listed(speed_limit_kmh)]
    named = _named_measures(limits_mph, listed(track_class), listed(design), listed(brakes))
    source = listed(sources)[0]
    shipment, *others = load_shipments(source, request.settings, request.intake)
    if others:
        template = "{source} is several plans; name one, such as river-route or 4-mmgel"
        raise InputError.of("several_plans", template, source=source)
    models = load_models([severity or "tg"], request.intake)
    ((model_name, model),) = models.items()
    tried = named or usual_measures(shipment, model)
    runs = 1 + sum(measure.kind != "track-class" for measure in tried)
    with progress_bar("Segments", runs * len(shipment.route)) as advance:
        found = appraise(shipment, tried, _costs(cost, tried), model, releases, advance)
    view = _View(found, shipment.route.line, request.units)
    assumptions = ASSUMPTIONS + assumptions_of([shipment], models, request.units, releases)
    return Answer(
        title=f"Measures: {shipment.name}",
        headline=_headline(view, model_name),
        data=_data(view, model_name) | {"releases": releases, "assumptions": assumptions},
        tables=_tables(view),
        file_tables=partial(_file_tables, view),
        figures=_figures(view),
        tiles=[
            Tile(percent(found.share(action)), "of the risk removed", f"by {view.extent(action)}")
            for action in found.everywhere[:4]
            if action.saved > 0
        ],
        attachments={"route.geojson": partial(_geojson, view)} if is_drawn(shipment) else {},
        inputs=[(shipment, shipment.resolved)],
        options={"severity": model_name, "releases": releases},
        notices=blind_spots(found, model_name, bool(named))
        + _left_out(view, bool(cost))
        + shipment_notices({shipment.name: shipment}, models, releases),
        assumptions=assumptions,
        sources=SOURCES,
    )


def _named_measures(
    limits_mph: list[float], classes: list[int | str], designs: list[str], brakes: list[str]
) -> list[Measure]:
    """Classes and brakes are spelt as a shipment file may spell them."""
    measures = [
        *(Measure("speed-limit", limit) for limit in limits_mph),
        *(Measure("track-class", _class(str(name))) for name in classes),
        *(Measure("design", str(name).strip()) for name in designs),
        *(Measure("brakes", Brakes.model_validate({"system": name}).system) for name in brakes),
    ]
    return list(dict.fromkeys(measures))


def _class(given: str) -> str:
    if folded(given) == NEXT_CLASS:
        return NEXT_CLASS
    return str(Segment(miles=1, speed_mph=1, track_class=given).track_class)


def _costs(given: Settings, measures: list[Measure]) -> Costs:
    names = ["minute", "mile", "km", "design", "brakes"]
    names += [str(measure.level) for measure in measures if not measure.is_local]
    amounts = {}
    for name, amount in changes_of(given, "--cost"):
        if folded(name) not in map(folded, names):
            raise unknown_name("cost", name, names)
        if isinstance(amount, bool) or not (isinstance(amount, int | float) and 0 < amount < 1e15):
            template = "the cost {name}={amount}: expected a plain number above 0"
            raise InputError.of("bad_cost", template, name=name, amount=str(amount))
        amounts[folded(name)] = float(amount)
    if {"mile", "km"} <= amounts.keys():
        raise InputError.of(
            "cost_twice", "the costs 'mile' and 'km' give one price twice; keep one"
        )
    mile = amounts.pop("mile", amounts.pop("km", math.nan) * KM_PER_MILE)
    return Costs(amounts.pop("minute", math.nan), mile, amounts)


@dataclass(frozen=True)
class _View:
    """An appraisal, with what it takes to put its measures in words."""

    found: Appraisal
    places: Line
    units: Units

    @property
    def harm(self) -> str:
        return self.found.baseline.harm

    def name_of(self, measure: Measure, levels: Iterable[float | str] = ()) -> str:
        """`levels` are the classes that one stretch is raised to."""
        if measure.kind == "speed-limit":
            return f"a limit of {key_value('speed_mph', measure.level, self.units, 3)}"
        if measure.kind == "design":
            return f"{measure.level} tank cars"
        if measure.kind == "brakes":
            return setting("brakes.system", measure.level, self.units)
        classes = joined(sorted(map(str, levels))) or measure.level
        return "track one class better" if classes == NEXT_CLASS else f"track class {classes}"

    def on_its_stretch(self, action: Action) -> str:
        name = self.name_of(action.measure, action.levels)
        if not action.measure.is_local:
            return name
        return f"{name} from {self.places.described(action.part).words(self.units.si)}"

    def extent(self, action: Action) -> str:
        """A measure that is taken wherever it applies."""
        name = self.name_of(action.measure)
        if not action.measure.is_local:
            return name
        delay = f" ({counted(action.minutes, 'minute')} a train)" if action.minutes else ""
        return f"{name} over {self.units.amount(MILES, action.miles)}{delay}"

    def levels(self, measure: Measure, levels: Sequence[float | str | None]) -> dict[str, Any]:
        """A speed limit is in the user's unit, which the column beside it names."""
        if measure.kind != "speed-limit":
            return {"level": levels, "level_unit": [None] * len(levels)}
        speed = measure.level
        if self.units.si:
            speed = round(self.units.shown(MPH, speed), 9)
        return {
            "level": [level and speed for level in levels],
            "level_unit": [level and self.units.symbol(MPH) for level in levels],
        }


def _left_out(view: _View, has_costs: bool) -> list[Notice]:
    actions, notices = view.found.everywhere, []
    if idle := [view.name_of(a.measure) for a in actions if a.measure.is_local and not a.miles]:
        notices.append(
            Notice.warning("changes_nothing", "No segment is changed by {measures}.", measures=idle)
        )
    unpriced = [view.name_of(a.measure) for a in actions if math.isnan(a.cost) and a.saved > 0]
    if has_costs and unpriced:
        template = "No cost was given for {measures:or}, so they are not ranked for the money."
        notices.append(Notice.warning("no_cost", template, measures=unpriced))
    return notices


# The answer in words


def _headline(view: _View, severity: str) -> str:
    found, baseline = view.found, view.found.baseline
    if not baseline.total:
        return f"The risk is 0 {harm_name(baseline.harm)}, so there is nothing to save."
    if not found.saves_anything:
        return f"Under {severity}, none of the measures tried lowers the risk."
    a_year = "" if baseline.shipment.trains_per_year is None else " a year"
    sentences = [
        f"Under {severity}, the risk is {readable(baseline.total)} {harm_name(baseline.harm)}"
        f"{a_year} on average."
    ]
    if found.priced:
        best, cost = _best(view, found.priced, "saved_per_million"), readable(found.priced[0].cost)
        sentences.append(f"The best for the money is {best} at a cost of {cost}{a_year}.")
    if (top := found.everywhere[0]).saved > 0:
        names = joined(map(view.extent, _tied(found.everywhere, "saved")), "or")
        opening = "The largest saving" if len(found.everywhere) > 1 else "The saving"
        sentences.append(f"{opening} is {percent(found.share(top))}, from {names}.")
    if len(baseline.shipment.route) > 1 and not found.priced:
        if orders := found.slow_orders:
            best = _best(view, orders, "saved_per_minute")
            sentences.append(
                f"For the time lost, the best slow order is {best} "
                f"for {counted(orders[0].minutes, 'minute')} a train."
            )
        if found.upgrades:
            best = _best(view, found.upgrades, "saved_per_mile")
            sentences.append(f"For its length, the best upgrade is {best}.")
    return " ".join(sentences)


def _tied(ranked: list[Action], merit: str) -> list[Action]:
    merits = {index: getattr(action, merit) for index, action in enumerate(ranked)}
    return [ranked[index] for index in leaders(merits, lowest_first=False)]


def _best(view: _View, ranked: list[Action], merit: str) -> str:
    others = len(_tied(ranked, merit)) - 1
    tie = f", tied with {counted(others, 'other')}" if others else ""
    return (
        f"{view.on_its_stretch(ranked[0])}{tie}: it removes {percent(view.found.share(ranked[0]))}"
    )


# Tables for people


def _saved(name: str) -> Column:
    return amount_column(f"{name}_saved")


def _saved_per_mile(name: str) -> Column:
    return Column(f"{name}_saved_per_mile", "Saved", PER_MILE)


def _saved_per_minute(name: str) -> Column:
    return Column(f"{name}_saved_per_minute", "Saved", PER_MINUTE)


def _tables(view: _View) -> list[Table]:
    found, baseline = view.found, view.found.baseline
    keys = ("measure", REMOVED, _saved(view.harm), TREATED, DELAY, "cost")
    rows = [
        _readable_row(view, action) | {"measure": capital(view.name_of(action.measure))}
        for action in found.everywhere
    ]
    notes = (
        "Each is taken alone, so the savings do not add up.",
        basis_in_words([baseline.shipment], [baseline.risk.release_model]),
        meaning_of(baseline.harm, view.units),
    )
    tables = [
        _best_table(view, "Best for the money", found.priced, FOR_THE_MONEY),
        Table.of_rows(
            f"Each measure, taken wherever it applies: the saving {period_of(baseline.shipment)}",
            [{key: row[key] for key in keys} for row in rows],
            key_columns=("measure", REMOVED, DELAY),
            note="\n".join(filter(None, notes)),
        ),
    ]
    if len(baseline.shipment.route) == 1:
        return tables
    orders = _best_table(
        view, "Best slow orders, for the time lost", found.slow_orders, _saved_per_minute(view.harm)
    )
    upgrades = _best_table(
        view, "Best track upgrades, for their length", found.upgrades, _saved_per_mile(view.harm)
    )
    note = "The delay includes the train's own length, but not braking or regaining speed."
    reach: Any = "report" if found.priced else "terminal"
    return [*tables, replace(orders, note=note, reach=reach), replace(upgrades, reach=reach)]


def _best_table(view: _View, title: str, actions: list[Action], merit: Column) -> Table:
    keys = ("measure", "stretch", "place", REMOVED, DELAY, "cost", merit)
    rows = [_readable_row(view, action) for action in actions[:BEST_SHOWN]]
    return Table.of_rows(
        title,
        [{key: row[key] for key in keys} for row in rows],
        key_columns=(*keys[:4], "cost" if merit == FOR_THE_MONEY else DELAY),
        is_open=True,
    )


def _readable_row(view: _View, action: Action) -> dict[str, Any]:
    is_local = action.measure.is_local
    return _action_row(view, action) | {
        "measure": capital(view.name_of(action.measure, action.levels)),
        "stretch": view.places.span_of(action.part).words(view.units.si)
        if is_local
        else "every train",
        REMOVED: 100 * view.found.share(action),
        DELAY: action.minutes or None,
    }


# JSON, CSV and GeoJSON


def _data(view: _View, severity: str) -> dict[str, Any]:
    baseline = view.found.baseline
    shipment, risk = baseline.shipment, baseline.risk
    return {
        "name": shipment.name,
        "severity": severity,
        **basis_of(shipment, risk.release_model),
        "ranked_by": view.harm,
        "baseline": expected_amounts(risk.total, "expected_")
        | {f"expected_{view.harm}": baseline.total},
        "measures": partial(_segment_table, view),
        "stretches": partial(_stretch_table, view),
        "whole_route": [_action_row(view, action) for action in view.found.everywhere],
        "inputs": partial(inputs_of, shipment, risk.release_model),
    }


def _action_row(view: _View, action: Action) -> dict[str, Any]:
    """A measure on a stretch, or wherever it applies."""
    measure, part, places = action.measure, action.part, view.places
    where = {
        "first_segment": part.start + 1,
        "last_segment": part.stop,
        START: places.edges_miles[part.start],
        END: places.edges_miles[part.stop],
        **posts("from_milepost", places.from_milepost[part.start], view.units),
        **posts("to_milepost", places.to_milepost[part.stop - 1], view.units),
        "place": places.name_of(part),
        TREATED: action.miles,
    }
    return {
        "measure": measure.kind,
        **{key: value for key, (value,) in view.levels(measure, [measure.level]).items()},
        **(where if measure.is_local else dict.fromkeys(where)),
        _saved(view.harm): action.saved,
        _saved_per_mile(view.harm): _known(action.saved_per_mile),
        _saved_per_minute(view.harm): _known(action.saved_per_minute),
        "share_removed": view.found.share(action),
        DELAY: action.minutes,
        "cost": _known(action.cost),
        FOR_THE_MONEY: _known(action.saved_per_million),
    }


def _file_tables(view: _View) -> list[Table]:
    return [table for table in (_segment_table(view), _stretch_table(view)) if len(table)]


def _stretch_table(view: _View) -> Table:
    rows = [_action_row(view, action) for action in view.found.slow_orders + view.found.upgrades]
    return Table.of_rows("Stretches", rows, file="stretches", reach="file")


def _segment_table(view: _View) -> Table:
    """Best first: those with a cost by saving for the money, then the rest by saving."""
    parts = [_segment_columns(view, effect) for effect in view.found.effects]
    if not parts:
        return Table("Measures", {})
    columns = {key: np.concatenate([part[key] for part in parts]) for key in parts[0]}
    saved, for_the_money = columns[_saved(view.harm)], columns[FOR_THE_MONEY]
    order = np.lexsort((-saved, np.where(for_the_money > 0, -for_the_money, 0.0)))
    in_order = {key: list(map(_known, values[order].tolist())) for key, values in columns.items()}
    return Table("Measures", in_order, file="measures", reach="file")


def _segment_columns(view: _View, effect: Effect) -> dict[str, Any]:
    baseline, measure, count = view.found.baseline, effect.measure, len(effect.levels)
    saved, nothing = effect.saved[view.harm], np.full(count, None)
    train_minutes = baseline.shipment.trains * (effect.minutes + effect.clearing_minutes)
    cost = view.found.costs.of(measure, effect.miles, train_minutes)
    where = {
        "segment": np.arange(1, count + 1),
        "name": np.array(view.places.names, object),
        TREATED: effect.miles,
    }
    return {
        "measure": np.full(count, measure.kind, object),
        **{k: np.array(v, object) for k, v in view.levels(measure, effect.levels).items()},
        **(where if measure.is_local else dict.fromkeys(where, nothing)),
        "people_affected_saved": nothing,
        **{_saved(name): amounts for name, amounts in effect.saved.items()},
        **{
            _saved_per_mile(name): _ratio(effect.saved[name], effect.miles)
            for name in ("cars_releasing", view.harm)
        },
        "share_removed": saved / (baseline.total or 1.0),
        DELAY: effect.minutes,
        CLEARING: effect.clearing_minutes,
        "cost": cost,
        FOR_THE_MONEY: _ratio(MILLION * saved, cost),
    }


def _ratio(amounts: Floats, efforts: Floats) -> Floats:
    unknown = np.full(len(efforts), np.nan)
    return np.asarray(np.divide(amounts, efforts, out=unknown, where=efforts > 0))


def _known(value: Any) -> Any:
    return None if isinstance(value, float) and math.isnan(value) else value


def _geojson(view: _View) -> str:
    """Each measure's saving is a property, such as limit_40mph_people_affected_saved."""
    baseline, route = view.found.baseline, view.found.baseline.shipment.route
    columns = route_columns(route, view.units)
    columns[f"expected_{view.harm}"] = baseline.by_segment(baseline.risk)[view.harm]
    for effect in view.found.effects:
        kind, level = effect.measure
        if kind == "speed-limit":
            stem = f"limit_{view.units.shown(MPH, level):.4g}{MPH.stored(view.units.si).ending}"
        elif kind == "track-class":
            stem = f"class_{level}"
        else:
            continue
        columns[_saved(f"{stem}_{view.harm}")] = saved = effect.saved[view.harm]
        columns[_saved_per_mile(f"{stem}_{view.harm}")] = saved / view.places.miles
    return geojson_text(route, columns, view.units)


# Figures


def _figures(view: _View) -> list[Figure]:
    found, shipment = view.found, view.found.baseline.shipment
    if not found.saves_anything:
        return []
    labels = {effect.measure: _label(view, effect.measure) for effect in found.effects}
    styles = palette(labels.values())
    caption = "The share of the risk that each measure removes, treating the best track first."
    figures = [Figure("removed", caption, partial(_removed, view, styles, TREATED))]
    if found.slow_orders:
        caption = "The share of the risk that slow orders remove, taking the best minutes first."
        figures.append(Figure("delay", caption, partial(_removed, view, styles, DELAY)))
    lines = {
        effect.measure: AlongRoute(label, styles[label], shipment.route, effect.saved[view.harm])
        for effect, label in zip(found.effects, labels.values(), strict=True)
        if effect.miles.any()
    }
    saved = f"{capital(harm_name(found.baseline.harm))} saved"
    if lines:
        draw = partial(along_route, list(lines.values()), saved, view.units)
        figures.append(Figure("route", "What each measure saves along the route.", draw))
    if is_drawn(shipment) and (best := found.slow_orders or found.upgrades):
        caption = f"What {view.name_of(best[0].measure)} saves. North is up."
        line = lines[best[0].measure]
        drawn = MapLine(line.label, line.style["color"], shipment, line.amounts)
        draw = partial(route_map, [drawn], saved, view.units)
        figures.append(Figure("map", caption, draw))
    return figures


def _label(view: _View, measure: Measure) -> str:
    return capital(view.name_of(measure).removeprefix("a "))


def _removed(view: _View, styles: Styles, effort: Column) -> Axes:
    """Against the miles or the minutes. A measure for the train needs neither, and is level."""
    found, units = view.found, view.units
    xlabel = units.label(effort, "Track treated" if effort == TREATED else None)
    ax = axes(None, xlabel, units.label(REMOVED), height_in=4.4)
    seen = {action.measure for action in found.everywhere}
    for effect in (effect for effect in found.effects if effect.measure in seen):
        label = _label(view, effect.measure)
        spent = effect.miles if effort == TREATED else effect.minutes
        removed = 100 * effect.saved[view.harm] / found.baseline.total
        if not effect.measure.is_local:
            ax.axhline(removed[0], label=plain(label), lw=1.3, **styles[label])
        elif spent.any():
            so_far, removed = _best_first(spent, removed)
            ax.plot(units.shown(effort, so_far), removed, label=plain(label), **styles[label])
    ax.set(xlim=(0, None), ylim=(min(0, ax.dataLim.y0), None))
    return legend(ax)


def _best_first(spent: Floats, gained: Floats) -> tuple[Floats, Floats]:
    """Running totals from 0, in order of the gain for what is spent."""
    spent, gained = spent[spent > 0], gained[spent > 0]
    order = np.argsort(-gained / spent)
    return np.append(0, spent[order].cumsum()), np.append(0, gained[order].cumsum())
