"""Freight-train derailments: the ride-down, its severity, and the risk of a hazmat release.

Each command is a function of the same name and options. Start with `ridedown.replay("aliceville")`.
"""

from ridedown.version import __version__ as __version__

# Type checkers take this name as true. Importing it from `typing` would slow the import.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from kinematics import InputError as InputError
    from ridedown.api import *  # noqa: F403
else:

    def __getattr__(name: str) -> object:
        from importlib import import_module

        if name == "__all__":
            return ["InputError", *import_module("ridedown.api").__all__]
        if name == "InputError":
            import_module("ridedown.installation").require_our_kinematics()
            return import_module("kinematics").InputError
        # `from ridedown import study` lands here while `api` is still loading.
        if name == "study":
            return import_module("ridedown.study")
        if name not in __getattr__("__all__"):
            raise AttributeError(f"module 'ridedown' has no attribute '{name}'")
        return getattr(import_module("ridedown.api"), name)

    def __dir__() -> list[str]:
        return ["__version__", *__getattr__("__all__")]
