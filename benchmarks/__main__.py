"""`python -m benchmarks [FRA_FOLDER] [--against COMMIT] [--write]`."""

import argparse
import os
import platform
import shutil
import subprocess
import tempfile
from pathlib import Path

from benchmarks import commands, kernel, network, routes
from docs.generate.blocks import ROOT, rewrite

LAST_RELEASE = "0b5c448"


def check_out(commit: str, folder: Path) -> Path:
    archive = folder / "code.zip"
    subprocess.run(["git", "archive", "--output", archive, commit], cwd=ROOT, check=True)
    shutil.unpack_archive(archive, folder / "code")
    return folder / "code"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("fra_folder", nargs="?")
    parser.add_argument("--against", default=LAST_RELEASE, help="the commit to compare with")
    parser.add_argument(
        "--only", choices=["kernel", "routes", "network", "commands"], help="run one table"
    )
    parser.add_argument("--write", action="store_true", help="update docs/performance.md")
    options = parser.parse_args()
    machine = f"{platform.machine()} {platform.system()}, {os.cpu_count()} cores"
    blocks = {"machine": f"Measured on {machine}, Python {platform.python_version()}.\n"}
    with tempfile.TemporaryDirectory() as name:
        earlier = check_out(options.against, Path(name))
        tables = {
            "kernel": lambda: kernel.table(earlier),
            "routes": lambda: routes.table(earlier, options.against),
            "network": lambda: network.table(os.environ.get("RIDEDOWN_NETWORK")),
            "commands": lambda: commands.table(options.fra_folder, earlier, options.against),
        }
        for key in [options.only] if options.only else tables:
            blocks[key] = tables[key]()
            print(blocks[key], flush=True)
    if options.write:
        rewrite(blocks)
