"""Moved."""  # TRANSITION

from risk_chain.energy.law import Fleet as Fleet
from risk_chain.energy.law import ReleaseFit as ReleaseFit
from risk_chain.energy.law import shipped_fit as shipped_fit
