"""`ridedown cases` and `ridedown example`: what is bundled."""

from kinematics.inputs import unknown_name
from ridedown.commands.request import Request
from ridedown.examples import descriptions, example_files
from ridedown.output.answer import REPORT, Answer, Table
from validation_cases import CASE_NAMES, load_case


def cases(request: Request) -> Answer:
    bundled = [load_case(name) for name in CASE_NAMES]
    rows = [
        {
            "case": case.key,
            "name": case.scenario.name,
            "date": case.date,
            "speed_mph": case.scenario.speed_mph,
            **{f"observed_{key}": value for key, value in case.observed.items()},
        }
        for case in bundled
    ]
    about = [{"source": case.source, "note": case.note, "report": case.report} for case in bundled]
    head_ends, first = sum(case.section == "head-end" for case in bundled), bundled[0].key
    return Answer(
        title="Bundled accidents",
        headline=f"Of the {len(bundled)} bundled cases, {len(bundled) - head_ends} are derailments "
        f"and {head_ends} are stops of the section ahead of one. Run one with "
        f"“ridedown replay {first}”, or copy it with “ridedown example {first}”.",
        data={"cases": [row | more for row, more in zip(rows, about, strict=True)]},
        tables=[
            Table.of_rows(
                "Cases",
                rows,
                file="cases",
                headings={
                    "observed_cars_derailed": "Vehicles derailed",
                    "observed_stop_time_s": "Recorded stop",
                    "observed_distance_ft": "Recorded distance",
                    "observed_tank_cars_releasing": "Tank cars releasing",
                },
                key_columns=("case", "speed_mph", "observed_cars_derailed"),
            )
        ],
        sources=[REPORT, *(case.source for case in bundled if "24/24" not in case.source)],
    )


def example(request: Request, name: str | None) -> Answer:
    if name is None:
        listed = {"example": list(descriptions()), "what": list(descriptions().values())}
        return Answer(
            title="Examples",
            headline=f"There are {len(descriptions())} examples to copy and edit. Save one with "
            "“ridedown example NAME > FILE”, or into a folder with “--out DIR”.",
            data={"examples": descriptions()},
            tables=[Table("Examples", listed, "examples")],
        )
    files = example_files(name)
    if not files:
        raise unknown_name("example", name, descriptions())
    what = f"the file {next(iter(files))}" if len(files) == 1 else f"{len(files)} files"
    return Answer(
        title=f"Example: {name}",
        headline=f"This example is {what}, to save and edit.",
        data={"files": files},
        tables=[Table("Files", {"file": list(files)}, note="“--out DIR” saves them all.")]
        if len(files) > 1
        else [],
        attachments=files,
        editable=True,
        verbatim=next(iter(files.values())) if len(files) == 1 else None,
    )
