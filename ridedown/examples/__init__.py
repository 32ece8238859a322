"""Starter files, and the bundled accidents and plans as files to edit."""

from importlib.resources import files

from validation_cases.accidents import CASE_NAMES, find_case, load_case, slug
from validation_cases.plans import plan_texts

STARTERS = {
    "scenario.toml": "One derailment, with its keys explained",
    "train-sheet.toml": "One derailment from a train's totals, on a track profile (invented)",
    "consist.csv": "A train as a table",
    "pressure.csv": "A brake-cylinder pressure curve (synthetic)",
    "trace.csv": "An event-recorder speed trace for Aliceville (synthetic)",
    "batch.csv": "Many derailments, one uniform train a row",
    "county.toml": "Trains through a county: how often a spill, how big and how far (invented)",
    "shipment.toml": "The report's 400-mile crude shipment, with every key explained",
    "route.csv": "A route as a table (invented)",
    "corridor.toml": "Bagheri's corridor: three blocks set off along 1,000 miles",
    "liu-2014.toml": "Liu's 82-vehicle train with ten tank cars",
    "river-route.toml": "A year of ethanol trains through a city (invented)",
    "upland-route.toml": "The same trains by a longer and emptier route (invented)",
}
SHIPMENT_EXAMPLES = ("county", "shipment", "corridor", "liu-2014", "table-70", "two-routes")
_ALIASES = {"crude": "shipment", "bagheri": "corridor", "curve": "pressure"}


def descriptions() -> dict[str, str]:
    return {
        **{file.partition(".")[0]: what for file, what in STARTERS.items()},
        "two-routes": "Those two routes, as two files",
        "table-70": "The report's eight plans, as eight files",
        **dict.fromkeys(plan_texts(), "One of those plans"),
        **dict.fromkeys(CASE_NAMES, "A bundled accident"),
    }


def example_files(name: str) -> dict[str, str]:
    """The text of each file of an example; nothing for an unknown name."""
    key = _ALIASES.get(slug(name), slug(name))
    if find_case(key):
        case = load_case(key)
        return {f"{case.key}.toml": f"# From {case.source}.\n{case.scenario_text}"}
    if key == "two-routes":
        return example_files("river-route") | example_files("upland-route")
    for file in STARTERS:
        if key == file.partition(".")[0]:
            return {file: files(__name__).joinpath(file).read_text("utf-8")}
    plans = plan_texts().items()
    return {f"{plan}.toml": text for plan, text in plans if key in ("table-70", plan, plan[2:])}
