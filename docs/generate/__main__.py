"""`python -m docs.generate [FRA_FOLDER]`. The blocks that need FRA's records take ten minutes."""

import sys

from docs.generate import accidents, measures, severity
from docs.generate.blocks import ROOT, rewrite
from ridedown.output.plotting import png

if __name__ == "__main__":
    rewrite(accidents.blocks() | measures.blocks())
    for name, draw in (accidents.figures() | measures.figures()).items():
        (ROOT / "docs" / "images" / f"{name}.png").write_bytes(png(draw))
    if len(sys.argv) > 1:
        rewrite(severity.blocks(sys.argv[1]))
