"""`python -m docs.generate [FRA_FOLDER]`. The blocks that need FRA's records take some minutes."""

import sys

from docs.generate.blocks import ROOT, from_every_module, rewrite
from ridedown.output.plotting import png

if __name__ == "__main__":
    rewrite(from_every_module("blocks"))
    for name, draw in from_every_module("figures").items():
        (ROOT / "docs" / "images" / f"{name}.png").write_bytes(png(draw))
    if len(sys.argv) > 1:
        rewrite(from_every_module("record_blocks", sys.argv[1]))
