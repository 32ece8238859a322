"""Infer the delay and the blockage force, which are never measured, from what an accident left."""

from kinematics.calibration.count import DelayFit, fit_delay
from kinematics.calibration.joint import JointFit, fit_shared
from kinematics.calibration.trace import TraceFit, fit_trace

__all__ = ["DelayFit", "JointFit", "TraceFit", "fit_delay", "fit_shared", "fit_trace"]
