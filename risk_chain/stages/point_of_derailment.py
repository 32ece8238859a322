"""Moved."""  # TRANSITION

from risk_chain.stages.positions import beta_pod as beta_pod
from risk_chain.stages.positions import pod_probabilities as pod_probabilities
