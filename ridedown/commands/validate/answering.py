"""`ridedown validate`: the evidence, sorted by what it is worth."""

from dataclasses import asdict
from functools import partial
from typing import Any

from ridedown.commands import assumptions
from ridedown.commands.batch.answering import comparison_figures
from ridedown.commands.request import Request
from ridedown.commands.validate import plots, tables
from ridedown.commands.validate.checks import KINDS, check_tables, kinds_table, tally
from ridedown.output import answer
from ridedown.output.answer import Answer, Figure, Tile
from ridedown.output.words import counted, joined
from validation_cases import investigated, spills
from validation_cases.accident_tables import TABLE_NAMES, load_table
from validation_cases.suite import Evidence, gather

ASSUMPTIONS = [
    "Every tolerance and threshold is our own choice. A check of several values shows the worst.",
    "The investigated accidents are rebuilt from their totals, on level track, with the default "
    "delay and blockage force. The facts of those accidents and of the spills are "
    "model-transcribed from the sources named.",
    spills.METHOD,
]


def validate(request: Request) -> Answer:
    evidence = gather()
    checks, accidents = evidence.checks, evidence.investigated
    kinds, scores = tally(checks), tables.unit_train_scores()
    error, tg_error, tg_unit_error = investigated.mean_errors(accidents)
    misses, *by_kind = check_tables(checks)
    rows = {name: [tables.accident_row(row) for row in load_table(name)] for name in TABLE_NAMES}
    replays = tables.replays(evidence.replays)
    return Answer(
        title="Validation",
        headline=_headline(evidence, kinds),
        data={
            "passed": not misses,
            "kinds": kinds,
            "investigated": {
                "accidents": [asdict(each) for each in accidents],
                "mean_absolute_error": error,
                "tg_mean_absolute_error": tg_error,
                "tg_unit_mean_absolute_error": tg_unit_error,
                "caution": investigated.CAUTION,
            },
            "spills": [asdict(each) for each in evidence.spills],
            "checks": [asdict(each) for each in checks],
            "cases": replays,
            "table_33_scores": scores,
            **{name.replace("-", "_"): each for name, each in rows.items()},
        },
        tiles=[
            Tile(
                f"{error:.1f}",
                "vehicles: mean error",
                f"on {len(accidents)} accidents not tuned to",
            ),
            Tile(f"{tg_error:.1f}", "for the statistical model", "on the same accidents"),
            Tile(
                str(len(misses)),
                "checks miss" if len(misses) != 1 else "check misses",
                "of those with a tolerance",
            ),
        ],
        tables=[
            kinds_table(kinds),
            misses,
            tables.investigated(accidents),
            *tables.spills(evidence.spills),
            *by_kind,
            replays,
            scores,
            *tables.accident_sets(rows),
            tables.notes(evidence),
        ],
        figures=[
            Figure(
                "investigated",
                f"Accidents that nothing was tuned to. {investigated.CAUTION}",
                partial(plots.investigated, accidents),
            ),
            *comparison_figures(
                rows["table-33"],
                request.units,
                ", for the unit trains that the default delay was tuned on",
            ),
        ],
        assumptions=[*ASSUMPTIONS, *assumptions.RIDE_DOWN],
        sources=[answer.REPORT, answer.LIU_2014, answer.BAGHERI_2011, answer.KAWPRASERT_2010],
        exit_code=1 if misses else 0,
    )


def _headline(evidence: Evidence, kinds: list[dict[str, Any]]) -> str:
    tallies = joined(
        f"{row['passed']} of {row['checks']} {KINDS[row['kind']].phrase}" for row in kinds
    )
    missed, shown = (sum(row[key] for row in kinds) for key in ("missed", "shown"))
    verdict = f"{counted(missed, 'check misses', 'checks miss')}. " if missed else ""
    error, tg_error, as_unit_error = investigated.mean_errors(evidence.investigated)
    return (
        f"{verdict}The model passes {tallies}. It does not reproduce {shown} published energies. "
        f"On {len(evidence.investigated)} investigated "
        f"accidents that it was not tuned to, it is out by {error:.1f} vehicles on average, and "
        f"the usual statistical model by {tg_error:.1f}, or {as_unit_error:.1f} if it takes "
        "them for unit trains. Such accidents lean to the severe."
    )
