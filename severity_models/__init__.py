"""P(x vehicles derail | conditions): the published TG models, the 1-D model and `physics`."""

from severity_models.conditions import Conditions
from severity_models.interface import SeverityModel, pmf_by_pod
from severity_models.registry import get_model, model_names, register

__all__ = ["Conditions", "SeverityModel", "get_model", "model_names", "pmf_by_pod", "register"]
