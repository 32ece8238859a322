from severity_models.fitted import FittedParameters as FittedParameters  # TRANSITION
