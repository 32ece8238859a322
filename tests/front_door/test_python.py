"""The functions of `ridedown`, as a researcher calls them."""

import inspect
import json
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import ridedown as rd
from kinematics import Scenario
from ridedown import api
from risk_chain import Shipment
from tests.conftest import ROOT

FUNCTIONS = [*api.COMMANDS, *(getattr(rd.study, name) for name in rd.study.__all__)]
# For each command: what is typed after its name, and the same as arguments and options.
CASES = {
    "replay": (
        "minot --set speed_kmh=60 --units si",
        ["minot"],
        {"set": {"speed_kmh": 60}, "units": "si"},
    ),
    "compare": (
        "aliceville --what-if ECP:brakes.system=ecp --samples 50 --units si",
        ["aliceville"],
        {"what_if": {"ECP": {"brakes.system": "ecp"}}, "samples": 50, "units": "si"},
    ),
    "cases": ("--units si", [], {"units": "si"}),
    "example": ("consist", ["consist"], {}),
    "validate": ("", [], {}),
    "batch": ("table-34 --units SI", ["table-34"], {"units": "SI"}),
    "fit": ("minot --observed 28", ["minot"], {"observed": 28}),
    "severity": ("minot --model tg --model 1d", ["minot"], {"model": ["tg", "1d"]}),
    "score": ("fra.csv --model tg --seed 3", [Path("fra.csv")], {"model": "tg", "seed": 3}),
    "calibrate": (
        "fra.csv --model tg --write tg.json",
        ["fra.csv"],
        {"model": "tg", "write": Path("tg.json")},
    ),
    "risk": ("1-u-g-t 6-mbdah --units si", ["1-u-g-t", "6-mbdah"], {"units": "si"}),
    "measures": ("river-route --speed-limit 30", ["river-route"], {"speed_limit": 30}),
    "place": ("corridor --write new.toml", ["corridor"], {"write": "new.toml"}),
    "consist": ("aliceville --train minot", ["aliceville"], {"train": "minot"}),
    "main_effects": ("minot --factor speed_mph=20,30", ["minot"], {"factor": ["speed_mph=20,30"]}),
    "sobol": ("minot --samples 16", ["minot"], {"samples": np.int64(16)}),
    "sweep": ("minot --vary speed_kmh=20:90:4", ["minot"], {"vary": ["speed_kmh=20:90:4"]}),
    "uncertainty": ("minot --samples 1e2", ["minot"], {"samples": 100, "threads": None}),
}


def python(code, **options):
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, **options)


def files_in(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


@pytest.mark.parametrize("function", FUNCTIONS, ids=lambda function: function.__name__)
def test_data_is_what_json_prints(cli, capsys, small_files, function):
    assert function.__name__ in CASES, "a new command needs a case"
    typed, arguments, options = CASES[function.__name__]
    before = set(files_in("."))
    result = function(*arguments, **options)
    assert capsys.readouterr() == ("", "")
    assert set(files_in(".")) == before | ({str(options["write"])} if "write" in options else set())

    words = ["study"] * (function not in api.COMMANDS) + [function.__name__.replace("_", "-")]
    assert result.data == cli.json(*words, *typed.split())
    assert (result.headline, result.warnings) == (result.data["headline"], result.data["warnings"])
    assert len(repr(result)) < 450
    assert result._repr_html_().startswith("<div")
    assert all(isinstance(table, pd.DataFrame) for table in result.tables.values())


@pytest.mark.parametrize("function", FUNCTIONS, ids=lambda function: function.__name__)
def test_help_explains_every_parameter(function):
    explained = {line.lstrip("*") for line in inspect.getdoc(function).splitlines()}
    assert {*inspect.signature(function).parameters, "Returns"} <= explained


def test_save_writes_what_out_writes_and_tables_are_the_csv_files(cli):
    cli("replay", "minot", "--units", "si", "--out", "typed")
    result = rd.replay("minot", units="si")
    assert result.save("called") == Path("called/report.html")
    typed, called = files_in("typed"), files_in("called")
    command = b"ridedown replay minot --units si --out typed"
    call = b"import ridedown\nridedown.replay('minot', units='si').save('called')"
    typed["report.html"] = typed["report.html"].replace(command, call.replace(b"'", b"&#39;"))
    assert typed == called

    assert {f"{name}.csv" for name in result.tables} == {n for n in called if n.endswith(".csv")}
    for name, frame in result.tables.items():
        pd.testing.assert_frame_equal(
            frame.infer_objects(), pd.read_csv(f"called/{name}.csv"), check_dtype=False
        )
    assert result.tables["history"]["speed_kmh"][0] == approx(41 * 1.609344)
    with pytest.raises(KeyError, match="vehicles"):
        result.tables["vehicle"]


def test_a_figure_is_drawn_once_and_is_saved_with_the_users_changes(cli):
    import matplotlib

    settings = dict(matplotlib.rcParams)
    result = rd.severity("minot", model="tg")
    figure = result.figures["severity"]
    assert isinstance(figure, matplotlib.figure.Figure)
    assert figure is result.figures["severity"]
    assert figure._repr_png_()[0].startswith(b"\x89PNG")
    figure.suptitle("My own title")
    result.save("out")
    assert "My own title" in Path("out/severity.svg").read_text("utf-8")
    assert dict(matplotlib.rcParams) == settings


def test_saving_from_several_threads_leaves_the_users_settings_alone(cli):
    import matplotlib

    results = [rd.severity("minot", model="tg") for _ in range(4)]
    with matplotlib.rc_context({"font.size": 7}), ThreadPoolExecutor(4) as pool:
        list(pool.map(rd.Result.save, results, "abcd"))
        assert matplotlib.rcParams["font.size"] == 7
    assert len({Path(folder, "severity.svg").read_bytes() for folder in "abcd"}) == 1


def test_a_listed_route_waits_for_no_library_of_maps():
    done = python(
        "import sys, ridedown as rd; rd.risk('shipment')\n"
        "print(*({'scipy.spatial', 'shapely', 'pyogrio', 'pyproj'} & sys.modules.keys()))"
    )
    assert (done.stdout.strip(), done.stderr) == ("", "")


def test_heavy_libraries_load_only_when_used():
    done = python(
        "import sys, ridedown as rd\n"
        "def loaded(): print(*(n for n in ('numpy', 'pandas', 'matplotlib', 'matplotlib.pyplot',"
        " 'jinja2', 'typer') if n in sys.modules))\n"
        "rd.replay; loaded()\n"
        "r = rd.replay('minot'); r.data, repr(r), list(r.tables), list(r.figures); loaded()\n"
        "r.tables['vehicles'], r.figures['motion']; loaded()"
    )
    assert (done.stdout.splitlines(), done.stderr) == (["", "numpy", "numpy pandas matplotlib"], "")


@pytest.mark.parametrize(
    ("typed", "call"),
    [
        ("replay alicevile", lambda: rd.replay("alicevile")),
        ("replay minot --set speed_mph=-1", lambda: rd.replay("minot", set={"speed_mph": -1})),
        ("replay minot --units metric", lambda: rd.replay("minot", units="metric")),
        ("risk shipment --releases some", lambda: rd.risk("shipment", releases="some")),
        ("place corridor --buffer-cars -1", lambda: rd.place("corridor", buffer_cars=-1)),
        ("study sobol minot --threads 999", lambda: rd.study.sobol("minot", threads=999)),
        ("study sobol minot --samples 2.5", lambda: rd.study.sobol("minot", samples=2.5)),
        ("study sobol minot --seed nan", lambda: rd.study.sobol("minot", seed=np.nan)),
        ("fit minot --observed many", lambda: rd.fit("minot", observed=["many"])),
    ],
)
def test_bad_input_is_refused_as_at_the_command_line(cli, typed, call):
    with pytest.raises(rd.InputError) as raised:
        call()
    assert f"error: {raised.value.notice.words(flags=True)}" == cli.error(*typed.split())
    assert "--" not in str(raised.value)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: rd.replay("minot", headend=True), "Did you mean 'head_end'"),
        (lambda: rd.replay("minot", head_end="no"), "True or False"),
        (lambda: rd.cases(set={"speed_mph": 1}), "unknown option 'set'"),
        (lambda: rd.score("fra.csv", units="si"), "unknown option 'units'"),
        (lambda: rd.replay(), "scenario"),
        (lambda: rd.replay(None), "needs"),
        (lambda: rd.replay("minot", "wagner"), "too many"),
        (lambda: rd.risk([]), "needs"),
        (lambda: rd.study.sobol("minot", seed=True), "whole number"),
        (lambda: rd.place("corridor", write=True), "name of a file"),
        (lambda: rd.cases().save(__file__), "not a folder"),
    ],
)
def test_mistakes_that_only_python_can_make(call, message):
    with pytest.raises(rd.InputError, match=message):
        call()


def test_a_fast_run_carries_its_warning():
    assert any(
        "90 mph" in warning for warning in rd.replay("minot", set={"speed_mph": 90}).warnings
    )


def test_load_gives_a_model_and_passes_on_the_readers_warnings(cli):
    Path("cars.csv").write_text("count,weight_tons\n30,100\n")
    Path("mine.toml").write_text('speed_mph = 30\ntrain = "cars.csv"\n')
    with pytest.warns(UserWarning) as warned:
        scenario = rd.load("mine.toml", set={"speed_kmh": 1.609344 * 20})
    assert any(re.search("cars.csv.*length", str(warning.message)) for warning in warned)
    assert isinstance(scenario, Scenario)
    assert (scenario.speed_mph, scenario.vehicle_count) == (approx(20), 30)
    assert isinstance(rd.load("corridor"), Shipment)
    assert (
        rd.replay(rd.load("minot")).data["energy_ft_lb"] == rd.replay("minot").data["energy_ft_lb"]
    )
    with pytest.raises(rd.InputError, match="no such file"):
        rd.load("missing.toml")


def test_a_refitted_model_serves_as_it_is_and_as_saved(small_files):
    result = rd.calibrate("fra.csv", model="tg")
    result.save("out")
    held, saved, bundled = (
        rd.severity("minot", model=model).tables["summary"]["mean"][0]
        for model in (result.product, "out/tg.json", "tg")
    )
    assert held == approx(saved)
    assert held != approx(bundled)


def test_save_spares_inputs_and_edited_examples_even_from_another_folder(cli, monkeypatch):
    here = Path.cwd()
    Path("vehicles.csv").write_text("count,weight_tons\n30,100\n")
    result = rd.replay({"speed_mph": 30, "train": "vehicles.csv"})
    rd.example("corridor").save("elsewhere")
    monkeypatch.chdir("elsewhere")
    Path("corridor.toml").write_text("# mine")
    with pytest.raises(rd.InputError, match="is an input"):
        result.save(here)
    with pytest.raises(rd.InputError, match="edited"):
        rd.example("corridor").save(".")


def test_the_notebook_view_is_short_and_keeps_to_itself():
    train = [{"count": 60, "weight_tons": 100}]
    shown = rd.replay({"name": "<style>p{}</style>", "speed_mph": 90, "train": train})._repr_html_()
    assert not any(tag in shown for tag in ("<style", "<script", "class="))
    assert "Warning:" in shown
    assert len(rd.batch("table-33")._repr_html_()) < 6000


def test_a_notebook_cannot_take_a_name_for_mathematics():
    train = [{"count": 60, "weight_tons": 100}]
    shown = rd.replay({"name": r"$5 to $6 \(x\)", "speed_mph": 30, "train": train})._repr_html_()
    assert "<span>$</span>5 to <span>$</span>6 <span>\\</span>(x<span>\\</span>)" in shown


def test_the_example_notebook_runs(cli):
    notebook = json.loads((ROOT / "docs" / "notebook.ipynb").read_text("utf-8"))
    names = {}
    for cell in notebook["cells"]:
        if cell["cell_type"] == "code":
            exec("".join(cell["source"]), names)
    cars = names["sweep"].tables["sweep"].set_index("speed_mph")["cars_past_pod"]
    assert cars.is_monotonic_increasing
    assert cars[40] == approx(names["replay"].data["cars_past_pod"])
    # Half a vehicle for each of its 40 mph, and the one that derails first.
    assert names["own_mean"] == approx(21, abs=0.01)
    assert Path("results/report.html").is_file()


def test_a_type_checker_sees_the_signatures(tmp_path):
    pytest.importorskip("mypy")
    (tmp_path / "use.py").write_text(
        "import ridedown as rd\n"
        "text: str = rd.replay('minot', set={'speed_mph': 9}, units='si').headline\n"
        "rd.replay('minot', units='metric')\n"
        "rd.study.sobol('minot', samples='many')\n"
        "number: int = rd.risk('shipment').headline\n"
        "rd.replai('minot')\n"
    )
    # Checking the libraries too would take a minute.
    (tmp_path / "mypy.ini").write_text(
        f"[mypy]\nmypy_path = {ROOT}\nfollow_imports = silent\nno_site_packages = True\n"
    )
    done = python("from mypy.main import main; main(args=['use.py'])", cwd=tmp_path)
    faulty = {line.split(":")[1] for line in done.stdout.splitlines() if ": error:" in line}
    assert faulty == {"3", "4", "5", "6"}, done.stdout
