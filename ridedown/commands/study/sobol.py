"""`ridedown study sobol`: each input's share of the variance."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np

from kinematics.statistics import Interval
from kinematics.studies import SobolIndices, sobol
from kinematics.studies.caveats import distribution_notices
from kinematics.studies.sobol import REPLICATES, report_ranges
from kinematics.units import PERCENT, Floats, Ints
from kinematics.words import counted, joined, readable
from ridedown.arguments import Scenarios, Settings
from ridedown.commands.request import Request
from ridedown.commands.study.subjects import load_derailments
from ridedown.output.answer import Answer, Figure, Table, numbered
from ridedown.output.columns import Column
from ridedown.output.keys import key_name
from ridedown.output.plotting import BLUE, ORANGE, Axes, legend
from ridedown.output.terminal import progress_bar
from ridedown.reading.levels import read_distributions
from ridedown.views.studies import (
    CARS,
    ENERGY,
    MOST_PLOTTED,
    Outcome,
    bars,
    distributions_described,
    input_column,
    named_rows,
    sentence,
)

MOST_VERDICTS = 2
INDICES = ("first_order", "first_order_interval", "total_order", "total_order_interval")
IN_TOTAL = Column("total_percent", "Share in total", PERCENT)
ALONE = Column("alone_percent", "Share alone", PERCENT)


def answer(
    request: Request,
    scenarios: Sequence[Scenarios],
    vary: Settings,
    output: str,
    samples: int,
    seed: int,
    threads: int | None,
) -> Answer:
    derailments = load_derailments(request, scenarios)
    given = read_distributions(vary, "vary")
    drawn = given or report_ranges(derailments.scenarios)
    run = partial(sobol, output=output, samples=samples, seed=seed, threads=threads)
    with progress_bar("Sampling", REPLICATES * len(derailments.names)) as advance:
        found = {
            label: run(scenario, drawn, progress=advance)
            for label, scenario in zip(derailments.labels, derailments.scenarios, strict=True)
        }
    keys, outcome = list(drawn), CARS if output == CARS.key else ENERGY
    rows = [
        {"scenario": name, "input": key}
        | {kind: getattr(indices, kind)[index].tolist() for kind in INDICES}
        for name, indices in zip(derailments.names, found.values(), strict=True)
        for index, key in enumerate(keys)
    ]
    runs = sum(indices.runs for indices in found.values())
    described = distributions_described(drawn, given, request.units)
    return derailments.completed(
        Answer(
            "What causes the spread",
            _headline(found, keys, outcome),
            data={"output": output, "runs": runs, "seed": seed, "rows": rows},
            tables=[
                _shares(found, keys),
                Table.of_rows("Indices", rows, file="sobol", reach="file"),
            ],
            figures=_figures(found, keys, outcome),
            options={"Samples": samples, "Seed": seed, **described},
            notices=derailments.key_notices(drawn) + distribution_notices(given),
        )
    )


def _shares(found: Mapping[str, SobolIndices], keys: list[str]) -> Table:
    def in_percent(share: float, ends: Floats) -> Interval:
        return Interval(*(round(100 * value) for value in (share, *ends)))

    rows = [
        {
            "scenario": name if len(found) > 1 else None,
            "input": input_column(keys[index]).heading,
            IN_TOTAL: in_percent(indices.total_order[index], indices.total_order_interval[index]),
            ALONE: in_percent(indices.first_order[index], indices.first_order_interval[index]),
        }
        for name, indices in found.items()
        for index in np.argsort(-indices.total_order, kind="stable")
    ]
    return Table.of_rows(
        "Each input's share of the variance, largest first",
        rows,
        key_columns=("scenario", "input", IN_TOTAL),
        note="The total adds what an input causes together with others. Brackets hold the 95% "
        "interval of the estimate.",
    )


def _headline(found: Mapping[str, SobolIndices], keys: list[str], outcome: Outcome) -> str:
    by_leaders = defaultdict(list)
    for name, indices in found.items():
        by_leaders[indices.leaders].append(name)
    sentences: list[str] = []
    groups = sorted(by_leaders.items(), key=lambda group: -len(group[1]))
    for leaders, names in groups[:MOST_VERDICTS]:
        verdict = f"none of these inputs changes {outcome.name}"
        if leaders:
            shares = [found[name].total_order[index] for name in names for index in leaders]
            share = readable([f"{min(end(shares), 1):.0%}" for end in (min, max)])
            variance = "the variance" if sentences else f"the variance in {outcome.name}"
            verdict = joined(f"the {key_name(keys[index])}" for index in leaders)
            if len(leaders) == 1:
                verdict += f" matters most, with a part in {share} of {variance}"
            else:
                verdict += " matter most, and are too close to rank: "
                verdict += f"each has a part in {share} of {variance}"
        if len(found) > 1:
            whom = joined(names) if len(names) <= 3 else counted(len(names), "scenario")
            verdict = f"for {whom}, {verdict}"
        sentences.append(sentence(verdict))
    if others := sum(len(names) for _, names in groups[MOST_VERDICTS:]):
        sentences.append(f"The table has {counted(others, 'more scenario')}.")
    return " ".join(sentences)


def _figures(found: Mapping[str, SobolIndices], keys: list[str], outcome: Outcome) -> list[Figure]:
    order = np.argsort(-sum(indices.total_order for indices in found.values()), kind="stable")
    labels = [input_column(keys[index]).heading for index in order]
    caption = f"each input's share of the variance in {outcome.name}"
    has_shares = any(indices.leaders for indices in found.values())
    figures = [
        Figure(
            numbered("sobol", index),
            f"{name}: {caption}, with 95% intervals.",
            partial(_plot, indices, order, labels),
            on_page=has_shares and len(found) == 1,
        )
        for index, (name, indices) in enumerate(list(found.items())[:MOST_PLOTTED])
    ]
    if len(found) == 1:
        return figures
    totals = {name: 100 * indices.total_order[order] for name, indices in found.items()}
    draw = partial(bars, labels, totals, "Share of the variance, in total (%)")
    return [Figure("shares", sentence(caption), draw, has_shares), *figures]


def _plot(indices: SobolIndices, order: Ints, labels: list[str]) -> Axes:
    ax = named_rows(labels, "Share of the variance (%)", row_in=0.55)
    for shift, label, colour, shares, interval in (
        (-0.2, "In total", BLUE, indices.total_order, indices.total_order_interval),
        (0.2, "Alone", ORANGE, indices.first_order, indices.first_order_interval),
    ):
        rows, error = np.arange(len(order)) + shift, 100 * (interval[:, 1] - shares)
        ax.barh(rows, 100 * shares[order], 0.38, xerr=error[order], label=label, color=colour)
    return legend(ax)
