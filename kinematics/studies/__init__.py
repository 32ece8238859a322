"""Parameter studies: which inputs matter, and how sure the answer is."""

from kinematics.studies.distributions import Distribution
from kinematics.studies.main_effects import MainEffect, main_effects
from kinematics.studies.sobol import SobolIndices, sobol
from kinematics.studies.sweep import sweep
from kinematics.studies.uncertainty import Uncertainty, uncertainty
from kinematics.studies.what_if import what_if

__all__ = [
    "Distribution",
    "MainEffect",
    "SobolIndices",
    "Uncertainty",
    "main_effects",
    "sobol",
    "sweep",
    "uncertainty",
    "what_if",
]
