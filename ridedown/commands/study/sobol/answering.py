"""`ridedown study sobol`: each input's share of the variance."""

from collections import defaultdict
from collections.abc import Mapping
from functools import partial

import numpy as np

from kinematics import studies
from kinematics.studies import Distribution, SobolIndices
from kinematics.studies.sobol import REPLICATES, report_ranges
from kinematics.units import Floats
from ridedown.arguments import Settings
from ridedown.commands.request import Request
from ridedown.commands.study import common, plots, wording
from ridedown.commands.study.arguments import by_key, distribution
from ridedown.commands.study.wording import CARS, ENERGY, Outcome
from ridedown.output.answer import Answer, Figure, Table, numbered
from ridedown.output.plotting import BLUE, ORANGE, Axes, legend
from ridedown.output.terminal import progress_bar
from ridedown.output.words import counted, joined, key_name, sentence, told_apart
from ridedown.reading.scenarios import Loaded

INDICES = ("first_order", "first_order_interval", "total_order", "total_order_interval")
HEADINGS = {"total_percent": "Share in total", "alone_percent": "Share alone"}


def sobol(
    request: Request,
    sources: common.Sources,
    vary: Settings,
    output: str,
    samples: int,
    seed: int,
    threads: int | None,
) -> Answer:
    loaded = common.load_derailments(request, sources)
    given = by_key(vary, "--vary", distribution)
    drawn = given or _usual_ranges(loaded)
    names, keys = told_apart([each.name for each in loaded]), list(drawn)
    run = partial(studies.sobol, output=output, samples=samples, seed=seed, threads=threads)
    with progress_bar("Sampling", REPLICATES * len(loaded)) as advance:
        found = {
            name: run(each.scenario, drawn, progress=advance)
            for name, each in zip(names, loaded, strict=True)
        }
    rows = [
        {"scenario": each.name, "input": key}
        | {name: getattr(indices, name)[index].tolist() for name in INDICES}
        for each, indices in zip(loaded, found.values(), strict=True)
        for index, key in enumerate(keys)
    ]
    outcome = CARS if output == CARS.key else ENERGY
    runs = sum(each.runs for each in found.values())
    answer = Answer(
        "What causes the spread",
        _headline(found, keys, outcome),
        data={"output": output, "runs": runs, "seed": seed, "rows": rows},
        tables=[_shares(found, keys), Table.of_rows("Indices", rows, file="sobol", reach="file")],
        figures=_figures(found, keys, outcome),
        options={"Samples": samples, "Seed": seed} | common.described(drawn, given, request.units),
        warnings=common.range_warnings(loaded, given),
    )
    return common.about_derailments(answer, loaded)


def _usual_ranges(loaded: list[Loaded]) -> dict[str, Distribution]:
    """A drawn grade would take the place of a surveyed profile, which is not uncertain."""
    ranges = report_ranges()
    if any(each.scenario.track for each in loaded):
        del ranges["grade_percent"]
    return ranges


def _shares(found: Mapping[str, SobolIndices], keys: list[str]) -> Table:
    def cell(share: float, interval: Floats) -> dict[str, int]:
        low, high = (round(100 * end) for end in interval)
        return {"median": round(100 * share), "low": low, "high": high}

    rows = [
        {
            **({"scenario": name} if len(found) > 1 else {}),
            "input": wording.input_heading(keys[index]),
            "total_percent": cell(each.total_order[index], each.total_order_interval[index]),
            "alone_percent": cell(each.first_order[index], each.first_order_interval[index]),
        }
        for name, each in found.items()
        for index in np.argsort(-each.total_order, kind="stable")
    ]
    return Table.of_rows(
        "Each input's share of the variance, largest first",
        rows,
        headings=HEADINGS,
        key_columns=("scenario", "input", "total_percent"),
        note="The total adds what an input causes together with others. Brackets hold the 95% "
        "interval of the estimate.",
    )


def _leaders(indices: SobolIndices) -> tuple[int, ...]:
    """The input with the largest total share, and all that the samples cannot tell from it."""
    top, (low, high) = indices.total_order.argmax(), indices.total_order_interval.T
    return tuple(np.flatnonzero((high >= low[top]) & (indices.total_order > 0)).tolist())


def _headline(found: Mapping[str, SobolIndices], keys: list[str], outcome: Outcome) -> str:
    groups = defaultdict(list)
    for name, indices in found.items():
        groups[_leaders(indices)].append(name)
    sentences: list[str] = []
    for top, names in sorted(groups.items(), key=lambda group: -len(group[1])):
        shares = [found[name].total_order[index] for name in names for index in top] or [0]
        share = " to ".join(dict.fromkeys(f"{min(end(shares), 1):.0%}" for end in (min, max)))
        variance = "the variance" if sentences else f"the variance in {outcome.name}"
        inputs = joined(f"the {key_name(keys[index])}" for index in top)
        verdict = f"{inputs} matters most, with a part in {share} of {variance}"
        if not top:
            verdict = f"none of these inputs changes {outcome.name}"
        elif len(top) > 1:
            verdict = (
                f"{inputs} matter most, and are too close to rank: each has a part in {share} of "
                f"{variance}"
            )
        whom = joined(names) if len(names) <= 3 else counted(len(names), "scenario")
        sentences.append(sentence(f"for {whom}, " * (len(found) > 1) + verdict))
    return " ".join(sentences)


def _figures(found: Mapping[str, SobolIndices], keys: list[str], outcome: Outcome) -> list[Figure]:
    order = np.argsort(-sum(each.total_order for each in found.values()), kind="stable")
    labels = [wording.input_heading(keys[index]) for index in order]
    caption = f"each input's share of the variance in {outcome.name}"
    figures = [
        Figure(
            numbered("sobol", index),
            f"{name}: {caption}, with 95% intervals.",
            partial(_plot, indices, order, labels),
            on_page=len(found) == 1,
        )
        for index, (name, indices) in enumerate(list(found.items())[: common.MOST_PLOTTED])
    ]
    if len(found) == 1:
        return figures
    totals = {name: 100 * each.total_order[order] for name, each in found.items()}
    draw = partial(plots.bars, labels, totals, "Share of the variance, in total (%)")
    return [Figure("shares", sentence(caption), draw), *figures]


def _plot(
    indices: SobolIndices, order: np.ndarray, labels: list[str], ax: Axes | None = None
) -> Axes:
    ax = plots.named_rows(labels, "Share of the variance (%)", ax, row_in=0.55)
    for shift, label, colour, shares, interval in (
        (-0.2, "In total", BLUE, indices.total_order, indices.total_order_interval),
        (0.2, "Alone", ORANGE, indices.first_order, indices.first_order_interval),
    ):
        rows, error = np.arange(len(order)) + shift, 100 * (interval[:, 1] - shares)
        ax.barh(rows, 100 * shares[order], 0.38, xerr=error[order], label=label, color=colour)
    return legend(ax)
