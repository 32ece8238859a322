"""Moved to `severity_models.interface`."""  # TRANSITION

from typing import Any

from severity_models.interface import model_notes as model_notes
from severity_models.interface import model_notices


def model_warnings(models: Any, causes: Any) -> list[str]:
    return [notice.words() for notice in model_notices(models, causes)]
