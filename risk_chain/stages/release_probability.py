"""Moved."""  # TRANSITION

from risk_chain.stages.releases import REFERENCE_MPH as REFERENCE_MPH
from risk_chain.stages.releases import growth_with_speed as growth_with_speed
from risk_chain.stages.releases import kawprasert_probability as kawprasert_probability
from risk_chain.stages.releases import release_probabilities as release_probabilities
