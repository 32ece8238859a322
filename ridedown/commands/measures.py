"""`ridedown measures`: what each measure would save, on each segment and in all."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from kinematics.inputs import folded
from kinematics.inputs.retarders import Brakes
from kinematics.line import Line, running_total
from kinematics.notices import InputError, Notice, unknown_name
from kinematics.statistics import leaders
from kinematics.units import KM_PER_MILE, MILES, MINUTES, MPH, PER_MILE, PER_MINUTE, PERCENT, Floats
from kinematics.words import capital, counted, joined, percent, readable
from ridedown.arguments import Model, Settings, Source, listed
from ridedown.commands.request import Request
from ridedown.output.answer import Answer, Figure, Table, Tile
from ridedown.output.columns import Column, Units
from ridedown.output.keys import key_value, setting
from ridedown.output.plotting import Axes, Styles, axes, legend, palette, plain
from ridedown.output.terminal import progress_bar
from ridedown.reading.models import load_models
from ridedown.reading.settings import changes_of
from ridedown.views.route_map import is_drawn, route_map
from ridedown.views.routes import (
    AlongRoute,
    along_route,
    geojson_text,
    posts,
    route_columns,
    varies_along,
)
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
    named_shipments,
    shipment_notices,
)
from risk_chain.decisions.appraisal import MILLION, Action, Appraisal, Costs, appraise, blind_spots
from risk_chain.decisions.harm import Harm
from risk_chain.decisions.measures import (
    BRAKING_MPH_PER_MINUTE,
    NEXT_CLASS,
    REGAINING_MPH_PER_MINUTE,
    Effect,
    Measure,
    usual_measures,
)
from risk_chain.decisions.stretches import SHORTEST_MILES
from risk_chain.inputs.release import Releases
from risk_chain.inputs.route import Segment

BEST_SHOWN = 8
FIGURES = 2
_CHANGING_SPEED = Notice.note(
    "changing_speed",
    "A slow order's delay includes the train's own length, and an allowance for braking at "
    "{braking:2} a minute and regaining speed at {regaining:1} a minute.",
    braking=MPH(BRAKING_MPH_PER_MINUTE),
    regaining=MPH(REGAINING_MPH_PER_MINUTE),
)
ASSUMPTIONS = [
    "Each saving is the fall in risk with that one change and no other.",
    "A slow order changes how bad a derailment is, not how often one happens. Delay to other "
    "trains is left out, and so is the lower risk while the train slows and clears.",
    "A better track class changes the derailment rate, and trains keep the speed that was given. "
    "The rates by class are averages: track of a higher class also differs in traffic and upkeep.",
    "A stronger tank car keeps its weight and its capacity, so no more cars are needed.",
]

REMOVED = Column("removed_percent", "Risk removed", PERCENT)
LESS_SPILLED = Column("less_spilled_percent", "Less spilled", PERCENT)
TREATED = Column("miles_treated", "Length", MILES)
DELAY = Column("minutes_added", "Delay to a train", MINUTES)
CLEARING = Column("clearing_minutes", "Time to clear", MINUTES)
ALLOWANCE = Column("braking_and_regaining_minutes", "Braking and regaining speed", MINUTES)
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
    override, units = load_models(listed(severity), request.intake), request.units
    shipments = named_shipments(listed(sources), request.settings, request.intake, override)
    loaded = list(shipments.values())
    tried = named or usual_measures(loaded, override)
    segments = (1 + len(tried)) * sum(len(shipment.route) for shipment in loaded)
    with progress_bar("Segments", segments) as advance:
        found = appraise(shipments, tried, _costs(cost, tried), override, releases, advance)
    view = _View(found, units)
    assumptions = [
        *ASSUMPTIONS,
        _CHANGING_SPEED.words(units.si),
        *assumptions_of(loaded, override, units, releases),
    ]
    is_mapped = is_drawn(found.track.shipment)
    return Answer(
        title=f"Measures: {found.plan.name}",
        headline=_headline(view),
        data=_data(view) | {"releases": releases, "assumptions": assumptions},
        tables=_tables(view),
        file_tables=partial(_file_tables, view),
        figures=_figures(view),
        tiles=[
            Tile(percent(found.share(action)), "of the risk removed", f"by {view.extent(action)}")
            for action in found.everywhere[:4]
            if action.saved > 0
        ],
        attachments={"route.geojson": partial(_geojson, view)} if is_mapped else {},
        inputs=[(shipment, shipment.resolved) for shipment in loaded],
        options={"severity": found.plan.severity, "releases": releases},
        notices=blind_spots(found, bool(named))
        + _left_out(view, bool(cost))
        + shipment_notices(shipments, override, releases),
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
    for name, amount in changes_of(given, "cost"):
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
    units: Units

    @property
    def harm(self) -> Harm:
        return self.found.plan.harm

    @property
    def line(self) -> Line:
        return self.found.track.route.line

    @property
    def period(self) -> str:
        """That the risk covers, and so the costs too."""
        return "a year" if self.found.plan.is_yearly else "for all the trains"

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
        return f"{name} from {self.line.described(action.part).words(self.units.si)}"

    def extent(self, action: Action) -> str:
        """A measure that is taken wherever it applies."""
        name = self.name_of(action.measure)
        if not action.measure.is_local:
            return name
        delay = f" ({_time(action.minutes)} a train)" if action.minutes else ""
        return f"{name} over {self.units.amount(MILES, action.miles, 3)}{delay}"

    def levels(self, measure: Measure, levels: Iterable[float | str | None]) -> dict[str, Any]:
        """A speed limit is in the user's unit, which the column beside it names."""
        if measure.kind != "speed-limit":
            return {"level": list(levels), "level_unit": [None for _ in levels]}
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


def _time(minutes: float) -> str:
    if minutes < 120:
        return counted(minutes, "minute", figures=FIGURES)
    return counted(minutes / 60, "hour", figures=FIGURES)


def _headline(view: _View) -> str:
    found, sentences = view.found, []
    if not found.plan.total:
        return f"The risk is 0 {harm_name(view.harm)}, so there is nothing to save."
    if not found.saves_anything:
        return "None of the measures tried lowers the risk."
    if found.priced:
        best = _best(view, found.priced, "saved_per_million")
        cost = f"{readable(found.priced[0].cost, FIGURES)} {view.period}"
        sentences.append(f"The best for the money is {best} at a cost of {cost}.")
    elif len(found.track.route) > 1:
        if orders := found.slow_orders:
            best, time = _best(view, orders, "saved_per_minute"), _time(orders[0].minutes)
            sentences.append(f"The best slow order is {best} for {time} a train.")
        if found.upgrades:
            best = _best(view, found.upgrades, "saved_per_mile")
            sentences.append(f"The best upgrade is {best}.")
    top = found.everywhere[0]
    is_said = any(a.measure == top.measure and a.miles == top.miles for a in found.priced[:1])
    if top.saved > 0 and not is_said:
        names = joined(map(view.extent, _tied(found.everywhere, "saved")), "or")
        opening = "The largest saving" if len(found.everywhere) > 1 or sentences else "The saving"
        sentences.append(f"{opening} is {percent(found.share(top))} of the risk, from {names}.")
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
    found, plan = view.found, view.found.plan
    keys = ("measure", REMOVED, _saved(view.harm), LESS_SPILLED, TREATED, DELAY, _cost(view))
    spilled = plan.expected("gallons") or 1.0
    gallons = {effect.measure: effect.saved["gallons"].sum() for effect in found.effects}
    rows = [
        _readable_row(view, action)
        | {
            "measure": capital(view.name_of(action.measure)),
            LESS_SPILLED: 100 * gallons[action.measure] / spilled,
        }
        for action in found.everywhere
    ]
    notes = (
        f"As it is, the risk is {readable(plan.total, FIGURES)} {harm_name(view.harm)} "
        f"{view.period}. Each measure is taken alone, so the savings do not add up.",
        meaning_of(view.harm),
        basis_in_words(plan.runs),
    )
    everywhere = Table.of_rows(
        "Each measure, taken wherever it applies",
        [{key: row[key] for key in keys} for row in rows],
        key_columns=("measure", REMOVED, DELAY),
        note="\n".join(filter(None, notes)),
        is_open=True,
    )
    if len(found.track.route) == 1:
        # Each measure has one place to go, so one table holds them all.
        ratios = [_known(action.saved_per_million) for action in found.everywhere]
        return [replace(everywhere, columns={**everywhere.columns, FOR_THE_MONEY: ratios})]
    shortest = view.units.amount(MILES, SHORTEST_MILES, 1)
    delay = f"{_CHANGING_SPEED.words(view.units.si)} Those under {shortest} are not ranked."
    if found.priced:
        priced = _best_table(view, "Best for the money", found.priced, FOR_THE_MONEY)
        has_orders = any(action.minutes for action in found.priced[:BEST_SHOWN])
        tables = [replace(priced, note=delay if has_orders else ""), everywhere]
    else:
        tables = [everywhere]
    # Those with a price are ranked already.
    if math.isnan(found.costs.minute):
        title = f"Best slow orders, by the {harm_name(view.harm)} saved for the time lost"
        merit = _saved_per_minute(view.harm)
        tables.append(replace(_best_table(view, title, found.slow_orders, merit), note=delay))
    if math.isnan(found.costs.mile):
        title = f"Best track upgrades, by the {harm_name(view.harm)} saved for their length"
        merit = _saved_per_mile(view.harm)
        tables.append(_best_table(view, title, found.upgrades, merit))
    return tables


def _cost(view: _View) -> Column:
    return Column("cost", f"Cost {view.period}")


def _best_table(view: _View, title: str, actions: list[Action], merit: Column) -> Table:
    keys = ("measure", "stretch", "place", REMOVED, DELAY, _cost(view), merit)
    rows = [_readable_row(view, action) for action in actions[:BEST_SHOWN]]
    return Table.of_rows(
        title,
        [{key: row[key] for key in keys} for row in rows],
        key_columns=("measure", "stretch", REMOVED, "cost" if merit == FOR_THE_MONEY else DELAY),
        is_open=True,
    )


def _readable_row(view: _View, action: Action) -> dict[str, Any]:
    is_local = action.measure.is_local
    return _action_row(view, action) | {
        "measure": capital(view.name_of(action.measure, action.levels)),
        "stretch": view.line.span_of(action.part).words(view.units.si)
        if is_local
        else "every train",
        REMOVED: 100 * view.found.share(action),
        DELAY: action.minutes or None,
        "cost": _known(float(f"{action.cost:.3g}")),
    }


# JSON, CSV and GeoJSON


def _data(view: _View) -> dict[str, Any]:
    """The basis and `inputs` are the first file's. With several, `runs` has each one's."""
    plan = view.found.plan
    runs = [
        {
            "name": run.name,
            "severity": run.severity,
            **basis_of(run.shipment, run.risk.release_model),
            "inputs": partial(inputs_of, run.shipment, run.risk.release_model),
        }
        for run in plan.runs
    ]
    totals = [expected_amounts(run.risk.total, "expected_") for run in plan.runs]
    baseline = {key: sum(total[key] for total in totals) for key in totals[0]}
    for harm in plan.runs[0].harms:
        baseline[f"expected_{harm}"] = sum(run.total(harm) for run in plan.runs)
    return {
        **runs[0],
        "name": plan.name,
        "severity": plan.severity,
        "ranked_by": view.harm,
        "baseline": baseline,
        "measures": partial(_segment_table, view),
        "stretches": partial(_stretch_table, view),
        "whole_route": [_action_row(view, action) for action in view.found.everywhere],
    } | ({"runs": runs} if len(runs) > 1 else {})


def _action_row(view: _View, action: Action) -> dict[str, Any]:
    """A measure on a stretch, or wherever it applies."""
    measure, part, places = action.measure, action.part, view.line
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
    savings: dict[str, float | None] = {}
    for harm, saved in action.savings.items():
        savings[_saved(harm)] = saved
        savings[_saved_per_mile(harm)] = saved / action.miles if action.miles else None
        savings[_saved_per_minute(harm)] = saved / action.minutes if action.minutes else None
    return {
        "measure": measure.kind,
        **{key: value for key, (value,) in view.levels(measure, [measure.level]).items()},
        **(where if measure.is_local else dict.fromkeys(where)),
        **savings,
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
    plan, measure, delay, count = view.found.plan, effect.measure, effect.delay, len(effect.levels)
    saved, nothing = effect.saved[view.harm], np.full(count, None)
    train_minutes = plan.trains * (delay.running + delay.at_start + delay.at_end)
    cost = view.found.costs.of(measure, effect.miles, train_minutes)
    where = {
        "segment": np.arange(1, count + 1),
        "name": np.array(view.line.names, object),
        TREATED: effect.miles,
    }
    return {
        "measure": np.full(count, measure.kind, object),
        **{k: np.array(v, object) for k, v in view.levels(measure, effect.levels).items()},
        **(where if measure.is_local else dict.fromkeys(where, nothing)),
        "residents_saved": nothing,
        "people_affected_saved": nothing,
        **{_saved(name): amounts for name, amounts in effect.saved.items()},
        **{
            _saved_per_mile(name): _ratio(effect.saved[name], effect.miles)
            for name in ("cars_releasing", *plan.runs[0].harms)
        },
        "share_removed": saved / (plan.total or 1.0),
        DELAY: delay.running,
        CLEARING: delay.clearing,
        ALLOWANCE: delay.at_start + delay.at_end - delay.clearing,
        "cost": cost,
        FOR_THE_MONEY: _ratio(MILLION * saved, cost),
    }


def _ratio(amounts: Floats, efforts: Floats) -> Floats:
    unknown = np.full(len(efforts), np.nan)
    return np.asarray(np.divide(amounts, efforts, out=unknown, where=efforts > 0))


def _known(value: Any) -> Any:
    return None if isinstance(value, float) and math.isnan(value) else value


def _geojson(view: _View) -> str:
    """Each measure's saving is a property, such as limit_40mph_residents_saved."""
    plan, track, units = view.found.plan, view.found.track, view.units
    columns = route_columns(track.route, units)
    for harm in plan.runs[0].harms:
        columns[f"expected_{harm}"] = plan.harm_on(track, harm)
        for effect in (effect for effect in view.found.effects if effect.measure.is_local):
            kind, level = effect.measure
            stem = f"class_{level}_{harm}"
            if kind == "speed-limit":
                stem = f"limit_{units.shown(MPH, level):.4g}{MPH.stored(units.si).ending}_{harm}"
            columns[_saved(stem)] = effect.saved[harm]
            columns[_saved_per_mile(stem)] = effect.saved[harm] / track.route.miles
    return geojson_text(track.route, columns, units)


# Figures


def _figures(view: _View) -> list[Figure]:
    found, shipment = view.found, view.found.track.shipment
    if not found.saves_anything:
        return []
    labels = {effect.measure: _label(view, effect.measure) for effect in found.effects}
    styles = palette(labels.values())
    # Where the saving is the same all along, these are straight lines, which the table says better.
    varies = any(
        varies_along(shipment.route, effect.saved[view.harm])
        for effect in found.effects
        if effect.measure.is_local
    )
    caption = "The share of the risk that each measure removes, treating the best track first."
    figures = [Figure("removed", caption, partial(_removed, view, styles, TREATED), varies)]
    if found.slow_orders:
        caption = (
            "The share of the risk that slow orders remove, taking the best minutes first. Only "
            "the time at the limit is counted."
        )
        figures.append(Figure("delay", caption, partial(_removed, view, styles, DELAY), varies))
    lines = {
        effect.measure: AlongRoute(label, styles[label], shipment, effect.saved[view.harm])
        for effect, label in zip(found.effects, labels.values(), strict=True)
        if effect.miles.any()
    }
    saved = f"{capital(harm_name(view.harm))} saved"
    if lines:
        draw = partial(along_route, list(lines.values()), saved, view.units)
        figures.append(Figure("route", "What each measure saves along the route.", draw, varies))
    if is_drawn(shipment) and (best := found.slow_orders or found.upgrades):
        caption = f"What {view.name_of(best[0].measure)} saves. North is up."
        draw = partial(route_map, [lines[best[0].measure]], saved, view.units)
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
        spent = effect.miles if effort == TREATED else effect.delay.running
        removed = 100 * effect.saved[view.harm] / found.plan.total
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
    return running_total(spent[order]), running_total(gained[order])
