"""Parameter studies, on one scenario or many."""

from ridedown.commands.study.consist import consist
from ridedown.commands.study.main_effects import main_effects
from ridedown.commands.study.sobol import sobol
from ridedown.commands.study.sweep import sweep
from ridedown.commands.study.uncertainty import uncertainty

__all__ = ["consist", "main_effects", "sobol", "sweep", "uncertainty"]
