"""The product as a separate process, and as installed outside the checkout."""

import json
import os
import shutil
import signal
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

from tests.conftest import ROOT

PACKAGES = ("kinematics", "severity_models", "risk_chain", "validation_cases", "ridedown")


def run(*command, **options):
    done = subprocess.run([*map(str, command)], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done


@pytest.fixture
def source(tmp_path):
    copy = tmp_path / "source"
    for package in PACKAGES:
        shutil.copytree(
            ROOT / package, copy / package, ignore=shutil.ignore_patterns("__pycache__")
        )
    for file in ("pyproject.toml", "README.md", ".gitignore"):
        shutil.copy(ROOT / file, copy)
    return copy


@pytest.mark.parametrize("route", ["wheel", "git"])
def test_an_install_outside_the_checkout_replays_aliceville(source, tmp_path, route):
    pip, site = (sys.executable, "-m", "pip"), tmp_path / "site"
    if route == "wheel":
        run(*pip, "wheel", "--no-deps", "--no-build-isolation", "-w", tmp_path, source)
        (target,) = tmp_path.glob("*.whl")
    else:
        identity = ("-c", "user.name=test", "-c", "user.email=test@example.invalid")
        for step in (("init",), ("add", "."), (*identity, "commit", "-m", "Test")):
            run("git", *step, cwd=source)
        target = f"git+{source.as_uri()}"
    run(*pip, "install", "--no-deps", "--no-build-isolation", "--target", site, target)
    place = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(site)}}
    script = site / "bin" / "ridedown"

    first, second = (run(script, "replay", "aliceville", "--json", **place) for _ in range(2))
    assert json.loads(first.stdout)["cars_past_pod"] == pytest.approx(22.8, abs=1.5)
    assert ("Compiling" in first.stderr, "Compiling" in second.stderr) == (True, False)
    assert list(site.glob("kinematics/**/*.nbi"))
    run(script, "risk", "table-70", "--severity", "physics", **place)
    run(script, "validate", "--out", "out", **place)


def test_a_read_only_install_with_no_home_no_display_and_an_ascii_locale(source, tmp_path):
    # A file in the way stops even root from making the cache folders.
    (source / "kinematics" / "core" / "__pycache__").touch()
    bare = {"PYTHONPATH": str(source), "HOME": os.devnull, "LC_ALL": "C"}
    bare |= {"PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    done = run(
        sys.executable,
        "-m",
        "ridedown",
        "replay",
        "lac-megantic",
        "--out",
        "out",
        cwd=tmp_path,
        env=bare,
    )
    assert "62 vehicles derail" in done.stdout
    assert "Compiling" in done.stderr
    assert "Lac-Mégantic" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("arguments", "absent"),
    [
        (["--help"], {"numpy", "pydantic", "numba"}),
        (
            ["replay", "minot"],
            {"matplotlib", "scipy.stats", "scipy.optimize", "openpyxl", "jinja2", "pandas"},
        ),
        (["risk", "shipment"], {"numba", "matplotlib", "scipy.stats"}),
    ],
)
def test_heavy_imports_stay_off_the_start_up_path(arguments, absent):
    run(sys.executable, "-m", "ridedown", *arguments)
    report = run(sys.executable, "-X", "importtime", "-m", "ridedown", *arguments).stderr
    imported = {line.rpartition("|")[2].strip() for line in report.splitlines()}
    assert "typer" in imported
    assert imported & absent == set()


@pytest.mark.parametrize("stranger", ["class Robot: ...", "import a_library_that_is_absent", None])
def test_an_overwritten_kinematics_is_explained(source, stranger):
    # pip overwrites the one file that both packages have, and uninstalling the other removes it.
    ours = source / "kinematics" / "__init__.py"
    ours.unlink() if stranger is None else ours.write_text(stranger)
    # Without site's .pth files, an editable install cannot stand in for the damaged copy.
    paths = os.pathsep.join([str(source), sysconfig.get_path("purelib")])
    for arguments, code in (
        (["-m", "ridedown", "replay", "minot"], 2),
        (["-c", "import ridedown; ridedown.cases()"], 1),
    ):
        done = subprocess.run(
            [sys.executable, "-S", *arguments],
            cwd=source,
            env=os.environ | {"PYTHONPATH": paths},
            capture_output=True,
            text=True,
        )
        assert done.returncode == code
        assert "pip uninstall kinematics" in done.stderr.splitlines()[-1]
        assert ("Traceback" in done.stderr) == (code == 1)


def test_long_work_shows_progress_and_ctrl_c_leaves_no_file(tmp_path):
    pty = pytest.importorskip("pty")
    terminal, theirs = pty.openpty()
    command = [
        sys.executable,
        "-m",
        "ridedown",
        "study",
        "uncertainty",
        "table-33",
        "--samples",
        "10000000",
    ]
    with subprocess.Popen(
        [*command, "--out", "out"],
        cwd=tmp_path,
        stderr=theirs,
        env=os.environ | {"TERM": "xterm"},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as process:
        os.close(theirs)
        shown = b""
        while b"  1%" not in shown:
            shown += os.read(terminal, 4096)
        process.send_signal(signal.SIGINT)
        # Left alone it would run for many minutes.
        assert process.wait(timeout=60) == 130
    os.close(terminal)
    assert b"Sampling" in shown
    assert list(Path(tmp_path).iterdir()) == []
