"""`ridedown study sobol`: each input's share of the variance."""

from functools import partial
from typing import Any

from kinematics import studies
from kinematics.studies.sobol import REPLICATES, report_ranges
from ridedown.commands.request import Request
from ridedown.commands.study import plots
from ridedown.commands.study.arguments import by_key, distribution
from ridedown.commands.study.common import MOST_PLOTTED, described, range_warnings, study_answer
from ridedown.output.answer import Answer, Figure, Table, numbered
from ridedown.output.terminal import progress_bar
from ridedown.reading.scenarios import load_scenarios


def sobol(
    request: Request,
    names: list[str],
    vary: Any,
    output: str,
    samples: int,
    seed: int,
    threads: int | None,
) -> Answer:
    loaded = load_scenarios(names, request.settings, request.intake)
    given = by_key(vary, "--vary", distribution)
    drawn = given or report_ranges()
    rows: list[dict[str, Any]] = []
    figures = []
    with progress_bar("Sampling", REPLICATES * len(loaded)) as advance:
        for index, each in enumerate(loaded):
            found = studies.sobol(
                each.scenario,
                drawn,
                output=output,
                samples=samples,
                seed=seed,
                threads=threads,
                progress=advance,
            )
            columns = {key: value.tolist() for key, value in vars(found).items() if key != "runs"}
            rows += Table(
                "", {"scenario": [each.name] * len(drawn), "input": list(drawn), **columns}
            ).rows()
            if index < MOST_PLOTTED:
                caption = f"{each.name}: Sobol indices of {output}, with 95% intervals."
                figures.append(
                    Figure(
                        numbered("sobol", index), caption, partial(plots.sobol, found, list(drawn))
                    )
                )
    top = max(rows[: len(drawn)], key=lambda row: row["total_order"])
    verdict = f"none of these inputs changes {output}"
    if top["total_order"] > 0:
        share = f"{top['total_order']:.0%} of the variance of {output}"
        verdict = f"{top['input']} matters most, with a part in {share}"
    return study_answer(
        "Sobol indices",
        f"{loaded[0].name}: {verdict}.",
        loaded,
        data={"output": output, "runs": found.runs * len(loaded), "seed": seed, "rows": rows},
        tables=[Table.of_rows("Share of the variance, with 95% intervals", rows, file="sobol")],
        figures=figures,
        options={"samples": samples, "seed": seed, **described(drawn, "", is_default=not given)},
        warnings=range_warnings(given),
    )
