"""The worked example of a real route. It needs the folder that $RIDEDOWN_NETWORK names."""

import os
import re
import shutil
import tempfile
from pathlib import Path

from docs.generate.blocks import ROOT, printed


def record_blocks(fra_folder: str) -> dict[str, str]:
    """The page's own shipment is run beside the two downloads, and its map is kept."""
    if not (downloads := os.environ.get("RIDEDOWN_NETWORK")):
        return {}
    page = (ROOT / "docs" / "routes.md").read_text("utf-8")
    (shipment,) = re.findall(r"```toml\n(.*?)```", page, re.DOTALL)
    with tempfile.TemporaryDirectory() as name:
        folder = shutil.copytree(downloads, Path(name, "work"), copy_function=shutil.copyfile)
        folder.chmod(0o700)
        (folder / "ethanol.toml").write_text(shipment, "utf-8")
        text = printed("risk ethanol.toml --out out", folder)
        shutil.copy(folder / "out" / "map.png", ROOT / "docs" / "images" / "real-route.png")
    lead = text.partition("\nRead the")[0]
    (paths,) = re.findall(r"The lowest-risk path beside.*?(?=\n\n)", text, re.DOTALL)
    return {"route-example": f"{lead}\n\n{paths}\n```\n"}
