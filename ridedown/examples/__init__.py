"""Starter files, and the bundled accidents and plans as files to edit."""

from importlib.resources import files

from validation_cases.accidents import CASE_NAMES, find_case, load_case, slug
from validation_cases.plans import plan_texts

STARTERS = {
    "county.toml": "How often a spill, how big and how far (invented)",
    "river-route.toml": "Ethanol trains through a city (invented)",
    "upland-route.toml": "The same trains by an emptier route (invented)",
    "shipment.toml": "The report's crude shipment, keys explained",
    "route.csv": "A route as a table (invented)",
    "scenario.toml": "One derailment, keys explained",
    "train-sheet.toml": "A derailment from a train's totals (invented)",
    "consist.csv": "A train as a table",
    "trace.csv": "A recorder's speeds at Aliceville (synthetic)",
    "pressure.csv": "A brake-cylinder pressure curve (synthetic)",
    "batch.csv": "Many derailments, one to a row",
    "corridor.toml": "Bagheri's corridor, with three blocks set off",
    "liu-2014.toml": "Liu's 82-vehicle train with ten tank cars",
}
SHIPMENT_EXAMPLES = ("county", "shipment", "corridor", "liu-2014", "table-70", "two-routes")
_ALIASES = {"crude": "shipment", "bagheri": "corridor", "curve": "pressure"}


def descriptions() -> dict[str, str]:
    return {
        **{file.partition(".")[0]: what for file, what in STARTERS.items()},
        "two-routes": "Ethanol by a city route or a rural one (invented)",
        "table-70": "The report's eight plans, as eight files",
        **dict.fromkeys(plan_texts(), "One of those plans"),
        **dict.fromkeys(CASE_NAMES, "A bundled accident"),
    }


def example_files(name: str) -> dict[str, str]:
    """The text of each file of an example; nothing for an unknown name."""
    key = _ALIASES.get(slug(name), slug(name))
    if find_case(key):
        case = load_case(key)
        text, count = case.scenario_text, case.observed.get("cars_derailed")
        if count and not case.scenario.observed.cars_derailed:
            text += f"\n[observed]\ncars_derailed = {count}\n"
        return {f"{case.key}.toml": f"# From {case.source}.\n{text}"}
    if key == "two-routes":
        return example_files("river-route") | example_files("upland-route")
    for file in STARTERS:
        if key == file.partition(".")[0]:
            return {file: files(__name__).joinpath(file).read_text("utf-8")}
    plans = plan_texts().items()
    return {f"{plan}.toml": text for plan, text in plans if key in ("table-70", plan, plan[2:])}
