"""`ridedown cases` and `ridedown example`: what is bundled."""

from kinematics.notices import unknown_name
from kinematics.units import FT, SECONDS
from ridedown.commands.request import Request
from ridedown.examples import descriptions, example_files
from ridedown.output.answer import REPORT, Answer, Table
from ridedown.output.columns import SPEED, Column, by_input_key
from ridedown.output.shell import SHELL
from validation_cases import CASE_NAMES, load_case

OBSERVED = {
    "cars_derailed": Column("observed_cars_derailed", "Vehicles derailed"),
    "stop_time_s": Column("observed_stop_time_s", "Recorded stop", SECONDS),
    "distance_ft": Column("observed_distance_ft", "Recorded distance", FT),
    "tank_cars_releasing": Column("observed_tank_cars_releasing", "Tank cars releasing"),
}
# The examples that a newcomer needs, each with the command that runs it.
FIRST_EXAMPLES = {
    "county": "risk county",
    "two-routes": "risk two-routes",
    "shipment": "risk shipment",
    "route": "risk county --set route=route",
    "scenario": "replay scenario",
    "train-sheet": "replay train-sheet",
    "consist": "replay scenario --set train=consist",
    "trace": "fit aliceville --trace trace",
    "batch": "batch batch",
}


def cases(request: Request) -> Answer:
    bundled = [load_case(name) for name in CASE_NAMES]
    rows = [
        {
            "case": case.key,
            "name": case.scenario.name,
            "date": case.date,
            SPEED: case.scenario.speed_mph,
            **{OBSERVED[key]: value for key, value in case.observed.items() if key in OBSERVED},
        }
        for case in bundled
    ]
    about = [
        {
            "source": case.source,
            "note": request.words(case.remark),
            "report": by_input_key(case.report),
        }
        for case in bundled
    ]
    head_ends, first = sum(case.section == "head-end" for case in bundled), bundled[0].key
    key_columns = ("case", SPEED, OBSERVED["cars_derailed"])
    return Answer(
        title="Bundled accidents",
        headline=f"Of the {len(bundled)} bundled cases, {len(bundled) - head_ends} are derailments "
        f"and {head_ends} are stops of the section ahead of one. Give a name, such as {first}, "
        "to replay to run it, or to example for a copy.",
        data={"cases": [row | more for row, more in zip(rows, about, strict=True)]},
        tables=[Table.of_rows("Cases", rows, file="cases", key_columns=key_columns)],
        sources=[REPORT, *(case.source for case in bundled if "24/24" not in case.source)],
    )


def example(request: Request, name: str | None) -> Answer:
    if name is None:
        return _listing()
    files = example_files(name)
    if not files:
        raise unknown_name("example", name, descriptions())
    if len(files) == 1:
        ((file, verbatim),) = files.items()
        what, tables = f"the file {file}", []
    else:
        what, verbatim = f"{len(files)} files", ""
        saving = "“--out DIR” saves them all."
        tables = [Table("Files", {"file": list(files)}, note=saving if SHELL.get() else "")]
    return Answer(
        title=f"Example: {name}",
        headline=f"This example is {what}, to save and edit.",
        data={"files": files},
        tables=tables,
        attachments=files,
        editable=True,
        verbatim=verbatim or None,
    )


def _listing() -> Answer:
    described = descriptions()
    first = {
        "example": list(FIRST_EXAMPLES),
        "what": [described[name] for name in FIRST_EXAMPLES],
    }
    copy = 'example("county").save(folder)'
    if SHELL.get():
        first[Column("command", "Try: ridedown …")] = list(FIRST_EXAMPLES.values())
        copy = "ridedown example county > county.toml"
    others = (
        "Also: pressure (a brake curve), and the published corridor, liu-2014 and table-70. "
        "The command cases lists the real accidents."
    )
    every = {"example": list(described), "what": list(described.values())}
    return Answer(
        title="Examples",
        headline=f"Run an example by its name, or save a copy to edit with “{copy}”.",
        data={"examples": described},
        tables=[
            Table("To start from", first, key_columns=("example", "what"), note=others),
            Table("Every example", every, "examples", reach="file"),
        ],
    )
