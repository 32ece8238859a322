"""An unrelated package on PyPI is also named `kinematics`, and pip lets it overwrite ours."""

from importlib import import_module
from importlib.util import find_spec
from pathlib import Path


class OverwrittenError(ImportError):
    """The `kinematics` that Python finds is not ridedown's."""


def require_our_kinematics() -> None:
    """Costs nothing, since whoever calls this is about to import the package anyway."""
    try:
        if hasattr(import_module("kinematics"), "simulate_many"):
            return
    except Exception:
        # Another package can fail in any way. A fault in ours must show as itself.
        spec = find_spec("kinematics")
        if spec and spec.origin and b"simulate_many" in Path(spec.origin).read_bytes():
            raise
    raise OverwrittenError(
        "ridedown's `kinematics` package has been overwritten, hidden or removed. An unrelated "
        "package on PyPI has the same name. Run `pip uninstall kinematics`, then install ridedown "
        "again with `pip install --force-reinstall`. If you need both, give each its own virtual "
        "environment. A file of your own named kinematics.py must be renamed."
    ) from None
