"""`ridedown risk`: the release risk of one plan, or of several side by side."""

import math
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from kinematics.units import FT, FT_PER_MILE, GALLONS, MILES, PERCENT
from kinematics.words import capital, counted, joined, one_in, percent, readable, trimmed
from ridedown.arguments import Model, Source, listed
from ridedown.commands.request import Request
from ridedown.output.answer import Answer, Table, Tile, numbered
from ridedown.output.columns import GRADE, LENGTH, SPEED, Column, Units
from ridedown.output.terminal import progress_bar
from ridedown.reading.models import load_models
from ridedown.views import plan_files
from ridedown.views.plan_figures import figures_of, label_of
from ridedown.views.route_map import is_drawn
from ridedown.views.routes import varies_along
from ridedown.views.shipments import (
    SOURCES,
    assumptions_of,
    basis_in_words,
    harm_name,
    meaning_of,
    models_in_use,
    named_shipments,
    period_of,
    shipment_notices,
    train_type_of,
)
from risk_chain.decisions.causes import cause_assumptions
from risk_chain.decisions.harm import LARGE_SPILL_CARS
from risk_chain.decisions.plans import CLEAR_LEAD, Comparison, Detour, Plan, Ranking, compare_plans
from risk_chain.decisions.stretches import riskiest_stretches
from risk_chain.decisions.track import Track
from risk_chain.inputs.commodities import FLAMMABLE_LIQUID, Commodity
from risk_chain.inputs.release import Releases
from severity_models.interface import model_title

LEADING_CAUSES = 6
RISKIEST_STRETCHES = 8
# The chain knows no figure better than this.
FIGURES = 2
MOST_SENTENCES = 3

RISK_SHARE = Column("share_percent", "Share of the risk", PERCENT)
_OTHER_MEASURES = {
    "spills": "fewer spills",
    "large_spills": "fewer large spills",
    "gallons": "less spilled in all",
}


def answer(
    request: Request,
    sources: tuple[Source | Sequence[Source], ...],
    severity: Model | Sequence[Model],
    releases: Releases,
) -> Answer:
    overrides, units = load_models(listed(severity), request.intake), request.units
    shipments = named_shipments(listed(*sources), request.settings, request.intake, overrides)
    loaded = list(shipments.values())
    segments = max(1, len(overrides)) * sum(len(shipment.route) for shipment in loaded)
    with progress_bar("Segments", segments) as advance:
        comparison = compare_plans(shipments, overrides, releases, advance)
    models, plans = models_in_use(loaded, overrides), comparison.rankings[0].plans
    assumptions = assumptions_of(loaded, overrides, units, releases) + cause_assumptions(models)
    subject = plans[0].name if len(plans) == 1 else f"{len(plans)} plans"
    return Answer(
        title=f"Release risk: {next(iter(shipments)) if len(shipments) == 1 else subject}",
        headline=" ".join(_sentences(comparison, units)[:MOST_SENTENCES]),
        data=plan_files.data_of(comparison, units) | {"assumptions": assumptions},
        tables=_tables(comparison, units),
        file_tables=partial(plan_files.tables_of, comparison, units),
        figures=figures_of(comparison, units),
        tiles=_tiles(comparison, units),
        attachments={
            f"{numbered('route', index)}.geojson": partial(plan_files.geojson_of, *pair, units)
            for index, pair in enumerate(plan_files.every_run(comparison))
            if is_drawn(pair[1].shipment)
        },
        inputs=[(shipment, shipment.resolved) for shipment in loaded],
        options={"severity": ", ".join(models), "releases": releases},
        notices=comparison.notices + shipment_notices(shipments, overrides, releases),
        assumptions=assumptions,
        sources=SOURCES,
    )


# Figures in words


def _how_often(frequencies: Sequence[float], is_yearly: bool) -> str:
    """Of one figure, or of the range that several models give."""
    most, least = max(frequencies), min(frequencies)
    if not most:
        return "never"
    if not is_yearly:
        return " to ".join(dict.fromkeys(one_in(-math.expm1(-end)) for end in (least, most)))
    if most < 1e-9:
        return "less than once in a billion years"
    if most > 1:
        times = readable((least, most), FIGURES)
        return "once a year" if times == "1" else f"{times} times a year"
    years = (1 / most, 1 / least if least else math.inf)
    return f"once in {counted(years, 'year', figures=FIGURES)}"


def _size(gallons: Sequence[float], units: Units) -> str:
    ends = units.shown(GALLONS, (min(gallons), max(gallons)))
    return f"{readable(ends, FIGURES)} {GALLONS.shown(units.si).ending}"


def _distance(distance_ft: float, units: Units) -> str:
    if distance_ft < 0.45 * FT_PER_MILE:
        return units.amount(FT, distance_ft, FIGURES)
    # The guidebook's 1,600 m is its mile, and not 0.99 of one.
    miles = distance_ft / FT_PER_MILE if units.si else round(20 * distance_ft / FT_PER_MILE) / 20
    return units.amount(MILES, miles, FIGURES)


def _trains(trains: float, is_yearly: bool) -> str:
    text = "one train" if trains == 1 else f"{trimmed(trains, FIGURES)} trains"
    return f"{text} a year" if is_yearly else text


def _quoted(plans: Sequence[str], word: str = "and") -> str:
    return joined((f"“{plan}”" for plan in plans), word, most=3)


def _commodities(plan: Plan) -> list[Commodity]:
    """The farthest-reaching first. There are none if nothing says that the lading matters."""
    carried = {
        commodity: None
        for shipment in (run.shipment for run in plan.runs)
        for commodity in shipment.commodities
        if commodity != FLAMMABLE_LIQUID or shipment.names_commodity or shipment.gives_population
    }
    return sorted(carried, key=lambda commodity: -commodity.reach_ft)


# The headline


def _sentences(comparison: Comparison, units: Units) -> list[str]:
    """The most important first."""
    if comparison.has_rivals:
        return _choice(comparison)
    plans = comparison.plans
    if not any(plan.spills() for plan in plans):
        return ["Nothing can be released."]
    paths = [_detour_in_words(detour, units) for detour in comparison.detours[:1]]
    return [*paths, _how_often_sentence(plans), _how_big(plans, units), *_how_far(plans, units)]


def _how_often_sentence(plans: list[Plan]) -> str:
    """`plans` are one plan, under each severity model."""
    plan, often = plans[0], _how_often([plan.spills() for plan in plans], plans[0].is_yearly)
    sentence = f"The chance of a spill from {_trains(plan.trains, False)} is about {often}"
    if plan.is_yearly:
        sentence = f"Expect a spill {often if often.startswith('less') else f'about {often}'}"
    return f"{sentence}, depending on the model." if " to " in often else f"{sentence}."


def _how_big(plans: list[Plan], units: Units) -> str:
    spills = {plan: plan.given_a_release for plan in plans if plan.given_a_release}
    typical = _size([spill.median_gallons for spill in spills.values()], units)
    large = [spill.one_in_ten_gallons for plan, spill in spills.items() if plan.knows_large_spills]
    if not large or _size(large, units) == typical:
        return f"A typical one is {typical}."
    return f"A typical one is {typical}, and one in ten is above {_size(large, units)}."


def _how_far(plans: list[Plan], units: Units) -> list[str]:
    if not (commodities := _commodities(plans[0])):
        return []
    farthest, shipments = commodities[0], [run.shipment for run in plans[0].runs]
    where = "all round in a fire" if farthest.reach_ft == farthest.fire_ft else "downwind"
    if len(commodities) > 1 or farthest.is_gas:
        where += f" for {farthest.title}"
    reach = f"The emergency guidebook clears up to {_distance(farthest.reach_ft, units)} {where}"
    # Where the reaches differ, the average spill is not the one that reaches so far.
    if _reaches_differ(commodities) and all(often := [plan.clearances(farthest) for plan in plans]):
        when = _how_often(often, plans[0].is_yearly)
        return [f"{reach}; {'expect that' if plans[0].is_yearly else 'its chance is'} {when}."]
    counts = [plan.residents_in_a_zone.mean for plan in plans if plan.residents_in_a_zone]
    if not counts:
        return [f"{reach}."]
    ends = (round(float(f"{count:.{FIGURES}g}")) for count in (min(counts), max(counts)))
    residents = counted(tuple(ends), "resident") if max(counts) >= 1 else "hardly anyone"
    zone = "your own zone" if all(shipment.hazard for shipment in shipments) else "its zone"
    spill = "mainline spill" if any(shipment.yards for shipment in shipments) else "spill"
    return [f"{reach}; the average {spill} has {residents} in {zone}."]


def _reaches_differ(commodities: Sequence[Commodity]) -> bool:
    return len({commodity.reach_ft for commodity in commodities}) > 1


def _detour_in_words(detour: Detour, units: Units) -> str:
    if detour.extra_miles < 0.001 and detour.share_removed < 0.001:
        return "The shortest path is also the one with the lowest risk."
    sentence = (
        f"The lowest-risk path is {units.amount(MILES, detour.extra_miles, 3)} longer than the "
        f"shortest, and removes {percent(detour.share_removed)} of its risk"
    )
    is_close = detour.share_removed < CLEAR_LEAD
    return f"{sentence}, which is too close to call." if is_close else f"{sentence}."


def _choice(comparison: Comparison) -> list[str]:
    rankings = comparison.rankings
    if gases := rankings[0].unranked_gases:
        return [
            f"These plans cannot be ranked, since only some carry {joined(gases, 'or')}.",
            "The table goes by casualties from crude oil fires, so give each route its population.",
        ]
    if comparison.models_agree:
        closest = min(rankings, key=lambda ranking: ranking.lead_over(ranking.in_order[1]))
        sentences = _verdict(closest)
    else:
        choices = (
            f"{model_title(ranking.severity, ranking.plans[0].runs[0].model)} favours "
            f"{_quoted(ranking.winners, 'or')}"
            for ranking in rankings
        )
        sentences = [f"The severity models disagree: {joined(choices)}."]
        if comparison.too_close_to_call:
            sentences.append("The leading plans are too close to call.")
    if comparison.harm == "casualties":
        sentences.append(
            "Nobody lives along these routes, so this goes by a fixed population."
            if all(run.shipment.gives_population for run in comparison.runs)
            else "This ignores who lives along each route, for want of a population."
        )
    if comparison.models_agree:
        sentences += _dissent(closest)
        if len(rankings) > 1:
            sentences.append("The severity models agree.")
    return sentences


def _verdict(ranking: Ranking) -> list[str]:
    best, following, *others = ranking.in_order
    if len(ranking.winners) > 1:
        return [f"{_quoted(ranking.winners)} tie for the lowest risk, so it is too close to call."]
    less = "fewer residents in evacuation zones" if best.harm == "residents" else "less risk"
    rival = f"the next, “{following.name}”" if others else f"“{following.name}”"
    lead = f"{percent(ranking.lead_over(following))} {less}"
    if len(ranking.contenders) > 1:
        return [
            f"{_quoted(ranking.contenders)} are too close to call.",
            f"“{best.name}” has {lead} than {rival}, and a lead under {percent(CLEAR_LEAD)} is "
            "within our doubt.",
        ]
    safest = f"the safest of the {len(ranking.plans)} plans" if others else "the safer plan"
    return [f"“{best.name}” is {safest}, with {lead} than {rival}."]


def _dissent(ranking: Ranking) -> list[str]:
    favoured: dict[tuple[str, ...], list[str]] = {}
    for measure, plans in ranking.dissent().items():
        favoured.setdefault(tuple(plans), []).append(_OTHER_MEASURES[measure])
    clauses = [f"{_quoted(plans)} would have {joined(gains)}" for plans, gains in favoured.items()]
    return [f"But {'; '.join(clauses)}."] if clauses else []


def _tiles(comparison: Comparison, units: Units) -> list[Tile]:
    """Of the one plan, or of the clear best. Where there is no one answer, there are none."""
    is_clear = comparison.best and not comparison.too_close_to_call
    plan = comparison.rankings[0].in_order[0]
    if len(comparison.rankings) > 1 or not is_clear or not (spill := plan.given_a_release):
        return []
    whose = plan.name if comparison.has_rivals else _trains(plan.trains, plan.is_yearly)
    often = capital(_how_often([plan.spills()], plan.is_yearly))
    tiles = [
        Tile(often, "a spill" if plan.is_yearly else "chance of a spill", whose),
        Tile(_size([spill.median_gallons], units), "a typical spill"),
    ]
    if plan.knows_large_spills:
        tiles.append(Tile(_size([spill.one_in_ten_gallons], units), "or more, one spill in ten"))
    for farthest in _commodities(plan)[:1]:
        reach = _distance(farthest.reach_ft, units)
        tiles.append(Tile(reach, "the guidebook's farthest distance", farthest.title))
    return tiles


# Tables for people


def _tables(comparison: Comparison, units: Units) -> list[Table]:
    """With several plans, the terminal shows only their ranking and how they differ."""
    plans, first = comparison.plans, comparison.rankings[0]
    stretches = [
        _stretch_table(comparison, plan, track, units) for plan in plans for track in plan.tracks
    ]
    if comparison.has_rivals:
        return [
            _ranking_table(comparison, units),
            _detour_table(comparison),
            _basis_table(comparison),
            *stretches,
        ]
    return [
        _summary(plans),
        _detour_table(comparison),
        _spill_table(plans, units),
        _guidebook_table(first.plans[0], units),
        *stretches,
        *(_leading_causes(comparison, plan) for plan in plans),
        _basis_table(comparison),
    ]


def _note(plans: list[Plan]) -> str:
    runs = [run for plan in plans for run in plan.runs]
    lines = [meaning_of(plans[0].harm)]
    if plans[0].harm == "casualties" and len({plan.name for plan in plans}) == 1:
        lines = ["Give the route a population to count its residents, deaths and injuries."]
        if all(run.shipment.gives_population for run in runs):
            lines = ["Nobody lives along the route."]
    if thin := dict.fromkeys(run.severity for run in runs if not run.knows_large_spills):
        lines.append(f"Under {joined(thin)}, large spills come out far too rare and too small.")
    if any(plan.people("deaths") is not None for plan in plans):
        lines.append("Deaths and injuries are from fires of flammable liquid, and are likely high.")
    if not any(run.shipment.yards for run in runs):
        lines.append("Yards were not modelled.")
    elif without := dict.fromkeys(run.name for run in runs if not run.shipment.yards):
        lines.append(f"Yards were not modelled for {joined(without, most=3)}.")
    return "\n".join([*filter(None, lines), basis_in_words(runs)])


def _down_the_page(title: str, figures: dict[str, dict[str, str | None]], note: str) -> Table:
    """A column for each heading of `figures`. A row with nothing in it is left out."""
    rows = [
        row for row in next(iter(figures.values())) if any(texts[row] for texts in figures.values())
    ]
    columns = {
        Column(f"column_{index}", heading): [texts[row] or readable(None) for row in rows]
        for index, (heading, texts) in enumerate(figures.items())
    }
    key_columns = ("figure", *list(columns)[-3:])
    return Table(
        title, {"figure": rows, **columns}, key_columns=key_columns, note=note, is_open=True
    )


def _columns_of(plans: list[Plan], alone: str = "") -> dict[str, Plan]:
    """One plan under each model, or else each of its trains and their sum, by heading."""
    if len(plans) > 1:
        return {plan.severity: plan for plan in plans}
    if len(runs := plans[0].runs) > 1:
        return {run.name: Plan(run.name, [run]) for run in runs} | {"All the trains": plans[0]}
    return {alone: plans[0]}


def _summary(plans: list[Plan]) -> Table:
    """One plan: a column for each model, or else for each of its trains or parts."""
    plan = plans[0]
    if len(columns := _columns_of(plans)) > 1:
        figures = {heading: _expected(shown, "total") for heading, shown in columns.items()}
    else:
        parts = ("mainline", "yards", "total") if plan.runs[0].shipment.yards else ("mainline",)
        figures = {part.capitalize(): _expected(plan, part) for part in parts}
    title = f"What to expect from {_trains(plan.trains, plan.is_yearly)}"
    return _down_the_page(title, figures, _note(plans))


def _expected(plan: Plan, part: str) -> dict[str, str | None]:
    burns = any(commodity.burns for run in plan.runs for commodity in run.shipment.commodities)
    often = partial(_how_often, is_yearly=plan.is_yearly)
    figures = {
        "A derailment": often([plan.expected("derailments", part)]),
        "A spill": often([plan.spills(part=part)]),
        "Five or more cars spilling": often([plan.spills(LARGE_SPILL_CARS, part)]),
        "A fire": often([plan.expected("fires", part)]) if burns else None,
    }
    for people in ("residents", "deaths", "injuries"):
        count = None if part == "yards" else plan.people(people)
        row = f"{people.capitalize()}{' a year' if plan.is_yearly else ''}, on average"
        # Enough figures that the columns are seen to add up.
        figures[row] = None if count is None else readable(count, FIGURES + (people == "residents"))
    return figures


def _spill_table(plans: list[Plan], units: Units) -> Table:
    figures = {}
    for heading, plan in _columns_of(plans, "Estimate").items():
        if spill := plan.given_a_release:
            residents = plan.residents_in_a_zone
            burns = [_distance(reach_ft, units) for reach_ft in spill.burn_distance_ft or ()]
            figures[heading] = {
                "Typical spill": _size([spill.median_gallons], units),
                "One spill in ten is above": _size([spill.one_in_ten_gallons], units),
                "Chance of fire": percent(spill.probability_of_fire),
                "Residents in the zone, on average": residents
                and readable(residents.mean, FIGURES),
                "Residents in the zone, at most": residents and readable(residents.most, FIGURES),
                "Burn distance, typical spill": burns[0] if burns else None,
                "Burn distance, one in ten": burns[1] if burns else None,
            }
    if not figures:
        return Table("If there is a spill", {})
    note = ""
    if any(plan.given_a_release and plan.given_a_release.burn_distance_ft for plan in plans):
        note = (
            "The burn distance is an estimate, from the middle of a burning pool to the farthest "
            "second-degree burn. It is no evacuation distance: plan by the guidebook's."
        )
        if plans[0].gases:
            note += " It is for the spills of flammable liquid alone."
    if any(run.shipment.yards and run.shipment.gives_population for run in plans[0].runs):
        note += " Residents are for spills on the mainline."
    return _down_the_page("If there is a spill", figures, note.strip())


def _guidebook_table(plan: Plan, units: Units) -> Table:
    def distance(distance_ft: float) -> str:
        """The guidebook gives metres, and its own feet are rounder than ours."""
        metric = _distance(distance_ft, Units(si=True))
        return metric if units.si else f"{_distance(distance_ft, units)} ({metric})"

    def downwind(commodity: Commodity) -> str:
        day, night = distance(commodity.downwind_ft), distance(commodity.downwind_night_ft)
        return day if day == night else f"{day} by day, {night} by night"

    def how_often(commodity: Commodity) -> str | None:
        spills = _reaches_differ(_commodities(plan)) and plan.clearances(commodity)
        return _how_often([spills], plan.is_yearly) if spills else None

    rows = [
        {
            "commodity": capital(commodity.title),
            Column("often", "Sets the zone"): how_often(commodity),
            Column("isolate", "Isolate"): distance(commodity.isolate_ft),
            Column("downwind", "Downwind"): downwind(commodity),
            Column("fire", "All round, in a fire"): commodity.fire_ft
            and distance(commodity.fire_ft),
            "source": commodity.source,
        }
        for commodity in _commodities(plan)
    ]
    return Table.of_rows(
        "How far to clear: the Emergency Response Guidebook (2024), for a large spill",
        rows,
        key_columns=("commodity", "often", "isolate", "downwind", "fire"),
        is_open=True,
    )


def _ranking_table(comparison: Comparison, units: Units) -> Table:
    plans = [plan for ranking in comparison.rankings for plan in ranking.in_order]
    harm, periods = comparison.harm, {period_of(run.shipment) for run in comparison.runs}
    rows = [
        {
            "severity": plan.severity if len(comparison.rankings) > 1 else None,
            "rank": comparison.rank_of(plan),
            "plan": plan.name,
            harm: plan.total,
            Column("in_yards_percent", "In yards", PERCENT): _percent_in_yards(plan),
            "deaths": plan.people("deaths") if harm == "residents" else None,
            LENGTH: plan.miles if len({other.miles for other in plans}) > 1 else None,
            "a_spill": _how_often([plan.spills()], plan.is_yearly),
            "five_or_more_cars": _how_often([plan.spills(LARGE_SPILL_CARS)], plan.is_yearly),
            "typical_spill": plan.given_a_release
            and _size([plan.given_a_release.median_gallons], units),
        }
        for plan in plans
    ]
    title = f"Plans by expected {harm_name(harm)}"
    return Table.of_rows(
        f"{title}, {periods.pop()}" if len(periods) == 1 else title,
        rows,
        key_columns=("severity", "rank", "plan", harm, "a_spill"),
        marked=[row["rank"] == 1 for row in rows],
        note=_note(plans),
    )


def _percent_in_yards(plan: Plan) -> float | None:
    in_yards = plan.expected("casualties", "yards")
    return 100 * in_yards / plan.total if in_yards and plan.harm == "casualties" else None


def _detour_table(comparison: Comparison) -> Table:
    rows = [
        {
            "plan": label_of(comparison, detour.plan) if len(comparison.plans) > 1 else None,
            "path": path,
            LENGTH: plan.miles,
            comparison.harm: plan.total,
            "a_spill": _how_often([plan.spills()], plan.is_yearly),
            Column("extra_miles", "Extra", MILES): detour.extra_miles if is_chosen else None,
            Column("removed_percent", "Risk removed", PERCENT): (
                100 * detour.share_removed if is_chosen else None
            ),
        }
        for detour in comparison.detours
        if detour.extra_miles or detour.share_removed
        for path, plan in (("Lowest risk", detour.plan), ("Shortest", detour.shortest))
        for is_chosen in [plan is detour.plan]
    ]
    return Table.of_rows(
        "The lowest-risk path beside the shortest",
        rows,
        key_columns=("plan", "path", LENGTH, "removed_percent"),
        is_open=True,
    )


def _basis_table(comparison: Comparison) -> Table:
    """Empty, and so not shown, unless it tells what the other tables do not."""
    plans = comparison.rankings[0].plans
    is_shared = any(len(plan.runs) > 1 for plan in plans)
    rows = [
        {
            "plan": plan.name if comparison.has_rivals else None,
            "shipment": run.shipment.name if is_shared else None,
            "trains": _trains(run.shipment.trains, plan.is_yearly),
            "commodity": joined(commodity.title for commodity in run.shipment.commodities),
            "train_type": train_type_of(run.shipment),
            "severity_model": run.severity if len(comparison.rankings) == 1 else None,
            comparison.harm: run.total() if is_shared and comparison.has_rivals else None,
        }
        for plan in plans
        for run in plan.runs
    ]
    varying = [key for key in rows[0] if len({row[key] for row in rows}) > 1]
    says_more = set(varying) - {"plan"} and (comparison.has_rivals or "severity_model" in varying)
    return Table.of_rows(
        "What was assessed",
        [{key: row[key] for key in varying} for row in rows] if says_more else [],
        key_columns=("plan", "shipment", "trains", "commodity"),
    )


def _titled(title: str, comparison: Comparison, plan: Plan) -> str:
    return f"{title}: {label_of(comparison, plan)}" if len(comparison.plans) > 1 else title


def _stretch_table(comparison: Comparison, plan: Plan, track: Track, units: Units) -> Table:
    """Empty if the risk is the same all along."""
    route, title = track.route, _titled("Riskiest stretches", comparison, plan)
    segments = next(run for run in plan.runs if run.shipment is track.shipment).risk.segments
    amounts = plan.harm_on(track)
    stretches = riskiest_stretches(route.miles, amounts) if varies_along(route, amounts) else []

    def mean(values: Any, part: slice, decimals: int) -> float | None:
        """Only where it tells the stretches apart, and is the same for every train."""
        if len(plan.runs) > 1 or not np.ptp(values):
            return None
        return round(float(np.average(values[part], weights=route.miles[part])), decimals)

    per_mile = plan_files.per_mile(plan.harm)
    rows: list[dict[str, Any]] = [
        {
            "stretch": route.line.span_of(stretch.part).words(units.si),
            "place": route.line.name_of(stretch.part),
            SPEED: mean(segments.speed_mph, stretch.part, 0),
            GRADE: mean(segments.grade_under_train_percent, stretch.part, 2),
            per_mile: stretch.per_mile,
            RISK_SHARE: 100 * stretch.share_of_harm,
        }
        for stretch in stretches[:RISKIEST_STRETCHES]
    ]
    return Table.of_rows(
        title if len(plan.tracks) == 1 else f"{title}, on the route of {track.shipment.name}",
        rows,
        key_columns=("stretch", "place", per_mile, RISK_SHARE),
        reach="report" if comparison.has_rivals else "terminal",
    )


def _leading_causes(comparison: Comparison, plan: Plan) -> Table:
    causes = plan.causes if plan.total else {}
    totals = np.array([plan.expected("derailments"), plan.total])
    percents = {
        cause: 100 * np.array([amounts["derailments"], amounts[plan.harm]]) / totals
        for cause, amounts in causes.items()
    }
    if len(rest := list(percents)[LEADING_CAUSES:]) > 1:
        percents["All others"] = np.sum([percents.pop(cause) for cause in rest], axis=0)
    rows = [
        {
            "cause": cause,
            Column("derailments_percent", "Derailments", PERCENT): of_derailments,
            RISK_SHARE: of_risk,
        }
        for cause, (of_derailments, of_risk) in percents.items()
    ]
    return Table.of_rows(_titled("What preventing each cause would remove", comparison, plan), rows)
