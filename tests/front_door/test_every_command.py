"""What holds for every command's result: SI throughout, declared units, and pickling."""

import html
import pickle
import re
from collections.abc import Mapping
from pathlib import Path

import pytest
from matplotlib.text import Text

import ridedown as rd
from kinematics.units import MEASURES
from ridedown.output.answer import Table
from ridedown.output.columns import Column
from ridedown.output.report import report_html
from tests.conftest import ROOT

SHEET = ROOT / "ridedown" / "examples" / "train-sheet.toml"
# Far outside the validated range, so that there is something to warn of.
ODD_TRAIN = {"speed_mph": 85, "train.weight_tons": 170, "train.length_ft": 90}
ODD_ROUTE = {"route.speed_mph": 75, "route.grade_percent": -2.5}
RUNS = {
    "replay": (rd.replay, ["minot"], {"set": ODD_TRAIN}),
    "replay a train sheet": (rd.replay, [SHEET], {}),
    "replay the head end": (rd.replay, [SHEET], {"head_end": True}),
    "replay east palestine": (rd.replay, ["east-palestine"], {}),
    "compare": (rd.compare, [SHEET], {"what_if": {"Fast": "speed_mph=85"}, "samples": 50}),
    "cases": (rd.cases, [], {}),
    "validate": (rd.validate, [], {}),
    "batch": (rd.batch, ["table-34"], {}),
    "fit a count": (rd.fit, ["minot"], {"observed": 28}),
    "fit a trace": (rd.fit, ["aliceville"], {"trace": "trace.csv"}),
    "fit together": (rd.fit, ["aliceville", "brainerd", "lac-megantic"], {}),
    "severity": (rd.severity, ["minot"], {"set": ODD_TRAIN}),
    "risk": (rd.risk, ["river-route"], {"set": ODD_ROUTE}),
    "risk of plans": (rd.risk, ["two-routes"], {"severity": ["tg", "physics"]}),
    "risk with yards": (rd.risk, ["6-mbdah"], {}),
    "measures": (rd.measures, ["upland-route"], {"cost": {"minute": 10, "mile": 1000}}),
    "place": (rd.place, ["corridor"], {"set": ODD_ROUTE}),
    "consist": (rd.study.consist, ["aliceville"], {}),
    "main effects": (rd.study.main_effects, ["minot"], {"factor": {"speed_mph": [20, 85]}}),
    "sobol": (rd.study.sobol, ["minot"], {"samples": 16}),
    "sweep": (rd.study.sweep, ["minot"], {"vary": {"speed_mph": [20, 50, 85]}}),
    "sweep a shipment": (rd.study.sweep, ["river-route"], {"vary": {"speed_limit_mph": [20, 40]}}),
    "uncertainty": (rd.study.uncertainty, ["minot"], {"samples": 100}),
    "score": (rd.score, ["fra.csv"], {"model": "tg"}),
    "calibrate": (rd.calibrate, ["fra.csv"], {"model": "tg"}),
    "example": (rd.example, [], {}),
}
WITHOUT_UNITS = (rd.score, rd.calibrate, rd.example)
# A key such as speed_mph is a name, and \b does not match at its underscore.
US_UNIT = re.compile(
    r".{0,40}\b(mph|miles?|ft|feet|foot|lb|kips?|tons?|gal|gallons?|sq mi)\b.{0,20}"
)


def shown_text(result):
    """All the words of the report, and of its figures."""
    answer = result._answer
    page = report_html(answer, dict.fromkeys(result.figures, b""), result._units, "")
    page = re.sub(r"<(script|style)\b.*?</\1>", "", page, flags=re.DOTALL)
    drawn = [text.get_text() for figure in result.figures.values() for text in figure.findobj(Text)]
    return "\n".join([html.unescape(re.sub(r"<[^>]+>", "\n", page)), *drawn])


def keys_in(value):
    if callable(value):
        value = value()
    if isinstance(value, Table):
        yield from value.columns
    elif isinstance(value, Mapping):
        for key, item in value.items():
            if key != "inputs":
                yield from (key, *keys_in(item))
    elif isinstance(value, list):
        for item in value[:3]:
            yield from keys_in(item)


@pytest.mark.parametrize("name", RUNS)
def test_a_result_pickles_declares_its_units_and_speaks_si(small_files, name):
    function, arguments, options = RUNS[name]
    has_units = function not in WITHOUT_UNITS
    made = function(*arguments, **options, **({"units": "si"} if has_units else {}))
    result = pickle.loads(pickle.dumps(made))
    assert result.data == made.data
    assert (list(result.tables), list(result.figures)) == (list(made.tables), list(made.figures))

    answer = result._answer
    endings = "|".join(measure.us.ending for measure in MEASURES if measure.us != measure.si)
    keys = keys_in(
        [answer.data, {str(n): t for n, t in enumerate(answer.tables + answer.file_tables())}]
    )
    plain = {key for key in keys if isinstance(key, str) and not isinstance(key, Column)}
    assert {key for key in plain if re.search(rf"(^|[_.])({endings})(_|$)", key)} == set()

    text = shown_text(result)
    if has_units:
        assert [found[0] for found in US_UNIT.finditer(text)] == []


def test_a_result_saves_after_a_journey_between_processes(cli):
    pickle.loads(pickle.dumps(rd.replay("minot"))).save("out")
    assert 'id="replay"' in Path("out/report.html").read_text("utf-8")
