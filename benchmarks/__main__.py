"""`python -m benchmarks [FRA_FOLDER] [--write]`; `--write` updates docs/performance.md."""

import argparse
import os
import platform

from benchmarks import commands, kernel
from docs.generate.blocks import rewrite

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("fra_folder", nargs="?")
    parser.add_argument("--write", action="store_true")
    options = parser.parse_args()
    machine = f"{platform.machine()} {platform.system()}, {os.cpu_count()} cores"
    blocks = {
        "machine": f"Measured on {machine}, Python {platform.python_version()}.\n",
        "commands": commands.table(options.fra_folder),
        "kernel": kernel.table(),
    }
    print("\n".join(blocks.values()))
    if options.write:
        rewrite(blocks)
