"""`ridedown cases` and `ridedown example`: what is bundled."""

from kinematics.inputs import unknown_name
from ridedown.commands.request import Request
from ridedown.examples import descriptions, example_files
from ridedown.output.answer import Answer, Table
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
    return Answer(
        title="Bundled accidents",
        headline="Run one with `ridedown replay CASE`, or copy it with `ridedown example CASE`.",
        data={"cases": [row | more for row, more in zip(rows, about, strict=True)]},
        tables=[Table.of_rows("Cases", rows, file="cases")],
    )


def example(request: Request, name: str | None) -> Answer:
    if name is None:
        listed = {"example": list(descriptions()), "what": list(descriptions().values())}
        return Answer(
            title="Examples",
            headline="Save one with `ridedown example NAME > FILE`, or with `--out DIR`.",
            data={"examples": descriptions()},
            tables=[Table("Examples", listed, "examples")],
        )
    files = example_files(name)
    if not files:
        raise unknown_name("example", name, descriptions())
    return Answer(
        title=f"Example: {name}",
        headline=f"{len(files)} file(s) to edit and run. `--out DIR` saves them.",
        data={"files": files},
        tables=[Table("Files", {"file": list(files)})] if len(files) > 1 else [],
        attachments=files,
        editable=True,
        verbatim=next(iter(files.values())) if len(files) == 1 else None,
    )
