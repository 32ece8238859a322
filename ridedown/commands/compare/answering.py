"""`ridedown compare`: what would have changed an accident."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from kinematics.inputs import InputError
from kinematics.inputs.validity import scenario_warnings
from kinematics.studies.uncertainty import DELAY_SD_S
from ridedown.commands import assumptions
from ridedown.commands.compare import plots, wording
from ridedown.commands.compare.outcomes import Outcome, outcomes_of, spread
from ridedown.commands.compare.what_ifs import REAL, what_ifs_of
from ridedown.commands.replay.accident import Accident
from ridedown.commands.replay.tank_cars import release_assumptions
from ridedown.commands.request import Request
from ridedown.output.answer import Answer, Figure, Table
from ridedown.output.plotting import BLACK, palette
from ridedown.output.units import Units, readable
from ridedown.output.words import joined, key_name, one_in, percent
from ridedown.reading.scenarios import load_scenario

# An ordinary count has a chance of about 1 in 15.
RARE_COUNT = 0.002
OTHER_PILE = 0.02
MOST_CURVES = 7
_RANGES = "Brackets hold nine draws in ten. Below 0, the what-if makes things worse."
_DRAWS = (
    f"The delay is drawn with a standard deviation of {DELAY_SD_S:g} s, and the blockage force "
    "from a third below to a third above. Each is centred on the scenario's own value, or else on "
    "the default. Every what-if gets the same draws."
)
_CARRIED_OVER = (
    "A what-if assumes that the derailment still happens. A delay or blockage force that the "
    "scenario leaves to its default follows that default, so the delay is a little longer at a "
    "lower speed. One that a what-if sets takes that value in every draw."
)
_EXPECTED = (
    "Releases are the model's expected number. Their range allows for the delay and the blockage "
    "force, and not for the luck of each car."
)


def compare(
    request: Request,
    sources: list[Any],
    asked: list[Any],
    samples: int,
    seed: int,
    threads: int | None,
) -> Answer:
    accident = Accident.of(load_scenario(sources[0], request.settings, request.intake))
    if accident.is_head_end:
        raise InputError(f"{accident.name} is a head-end stop, with no pile-up to compare")
    what_ifs = what_ifs_of(request, accident, sources[1:], asked)
    scenario, units = accident.observed_scenario, request.units
    outcomes = outcomes_of(scenario, what_ifs, samples, seed, threads, request.intake)
    event, *others = outcomes
    real = {"name": REAL} | event.totals()
    rows = [
        {"name": each.name, **each.spared(event), **each.totals(), "changes": each.what_if.changes}
        for each in others
    ]
    has_releases = any(each.releasing is not None and each.releasing.any() for each in outcomes)
    return Answer(
        title=f"{accident.name}: what-ifs",
        headline=wording.headline(real, rows, accident.observed, units),
        data={
            "name": accident.name,
            "observed": accident.observed,
            "real": real,
            "what_ifs": rows,
            "drawn": {key: spread(values) for key, values in event.draws.inputs.items()},
            "chance_of_observed": event.draws.chance_of_observed,
            "samples": samples,
            "seed": seed,
        },
        tables=_tables(accident, event, real, rows, has_releases, units),
        figures=_figures(outcomes, rows, has_releases, units),
        inputs=[(accident.scenario, accident.scenario.resolved)],
        options={"samples": f"{samples:,}", "seed": seed}
        | {f"What-if “{each.name}”": each.changes for each in what_ifs},
        warnings=_warnings(outcomes),
        assumptions=[
            *accident.provenance,
            _DRAWS,
            _CARRIED_OVER,
            *assumptions.PHYSICS,
            *([_EXPECTED, *release_assumptions()] if has_releases else ()),
        ],
    )


def _tables(
    accident: Accident,
    event: Outcome,
    real: dict[str, Any],
    rows: list[dict[str, Any]],
    has_releases: bool,
    units: Units,
) -> list[Table]:
    def part(of: list[dict[str, Any]], *keys: str) -> list[dict[str, Any]]:
        """The last key is that of the releases."""
        kept = ("name", *(keys if has_releases else keys[:-1]))
        return [{key: row[key] for key in kept} for row in of]

    seen = accident.observed.get("tank_cars_releasing")
    releases = (
        f"The draws are not held to the {seen} seen to release, so read the releases spared as a "
        "share of those expected."
    )
    return [
        Table.of_rows(
            "What each what-if would have spared",
            part(rows, "cars_spared", "energy_saved_ft_lb", "releases_spared"),
            file="what-ifs",
            headings={"name": "What-if", "cars_spared": "Vehicles spared"},
            key_columns=("name", "cars_spared", "releases_spared"),
            note=f"{_RANGES} {_about_the_draws(accident, event, units)}",
        ),
        Table.of_rows(
            "What happens in each",
            part([real, *rows], "cars_derailed", "energy_ft_lb", "expected_releasing"),
            file="outcomes",
            headings={
                "cars_derailed": "Vehicles derailed",
                "expected_releasing": "Expected to release",
            },
            key_columns=("name", "cars_derailed", "expected_releasing"),
            note=releases if has_releases and seen is not None else "",
        ),
    ]


def _about_the_draws(accident: Accident, event: Outcome, units: Units) -> str:
    ends = {key: spread(values) for key, values in event.draws.inputs.items()}
    spans = joined(
        f"a {key_name(key)} of {readable(units.shown(key, each['low']))} to "
        f"{units.amount(key, each['high'])}"
        for key, each in ends.items()
    )
    if (count := accident.observed.get("cars_derailed")) is None:
        return f"Nine draws in ten have {spans}. An observed count would narrow them."
    text = f"Only draws that derail the {count} observed are kept; nine in ten have {spans}."
    if accident.case and accident.case.report:
        text += " The values tuned for this case only centre the draws; the count decides."
    return text


def _figures(
    outcomes: Sequence[Outcome], rows: list[dict[str, Any]], has_releases: bool, units: Units
) -> list[Figure]:
    styles = palette(row["name"] for row in rows) | {REAL: {"color": BLACK, "linewidth": 3}}
    first = f"the first {MOST_CURVES - 1} what-ifs" if len(rows) >= MOST_CURVES else "each what-if"
    return [
        Figure(
            "spared",
            "What each what-if would have spared. A whisker holds nine draws in ten.",
            partial(plots.spared, rows, styles, has_releases),
        ),
        Figure(
            "speed",
            f"A typical draw of the real event, and the same draw under {first}.",
            partial(plots.speed, outcomes[:MOST_CURVES], styles, units=units),
        ),
        Figure(
            "cars",
            "How the pile grows in that draw. A whisker holds nine draws in ten.",
            partial(plots.cars, outcomes[:MOST_CURVES], styles),
        ),
    ]


def _warnings(outcomes: Sequence[Outcome]) -> list[str]:
    """A what-if's own warnings carry its name."""
    real, *others = (
        [*scenario_warnings(each.what_if.scenario), *each.warnings] for each in outcomes
    )
    warnings = real + [
        f"{each.name}: {text}"
        for each, texts in zip(outcomes[1:], others, strict=True)
        for text in texts
        if text not in real
    ]
    real_lb, *forces_lb = (
        each.what_if.scenario.resolved().blockage.force_lb or 0.0 for each in outcomes
    )
    warnings += [
        f"{each.name}: the pile holds other cars, so its default force is "
        f"{percent(abs(force_lb / real_lb - 1))} {'stronger' if force_lb > real_lb else 'weaker'}. "
        "That is part of the result. To leave it out, set blockage.force_lb."
        for each, force_lb in zip(outcomes[1:], forces_lb, strict=True)
        if each.what_if.scenario.blockage.force_lb is None
        and abs(force_lb - real_lb) > OTHER_PILE * real_lb > 0
    ]
    if (chance := outcomes[0].draws.chance_of_observed) is not None and chance < RARE_COUNT:
        warnings.append(
            f"The observed count needs an unusual delay or blockage force: its chance is "
            f"{one_in(chance)}. Check the inputs. If the cars did not pile up, the model does not "
            "describe this accident."
        )
    return warnings
