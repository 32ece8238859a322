"""Rewrites the manual's generated tables and figures."""

import argparse

from docs.generate.blocks import ROOT, from_every_module, rewrite
from ridedown.output.images import png

if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m docs.generate", description=__doc__)
    parser.add_argument("fra", nargs="?", help="FRA's records. Their blocks take some minutes.")
    parser.add_argument("--only", metavar="MODULE", help="One module of this folder.")
    asked = parser.parse_args()
    rewrite(from_every_module("blocks", only=asked.only))
    for name, draw in from_every_module("figures", only=asked.only).items():
        (ROOT / "docs" / "images" / f"{name}.png").write_bytes(png(draw))
    if asked.fra:
        rewrite(from_every_module("record_blocks", asked.fra, only=asked.only))
