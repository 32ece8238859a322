"""The forms that can be fitted: a distribution, and the terms of each of its linear predictors."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from kinematics.units import Floats
from severity_models.derailments import Derailments
from severity_models.mixture import Predictors, mixture, short_string

Shape = Callable[[Predictors, Derailments, Floats], Floats]


@dataclass(frozen=True)
class Predictor:
    """A constant plus terms, plus an effect for the cause when `cause_sd` is above 0.

    Coefficients have normal priors: `prior_sd` about `centres` (0 for a term not listed), and
    `cause_sd` about 0, which pulls the rarer causes toward their group and the group toward none.
    """

    terms: tuple[str, ...] = ()
    centres: Mapping[str, float] = field(default_factory=dict)
    cause_sd: float = 0.0
    prior_sd: float = 1.5


@dataclass(frozen=True)
class Form:
    shape: Shape
    predictors: Mapping[str, Predictor]
    description: str


EQ_5_4_TERMS = ("speed_mph", "residual_length", "tons_per_car", "empty_unit", "loaded_unit")
TRAIN_TERMS = ("loaded_unit", "empty_unit", "locomotive_pod", "empty_pod", "loaded_share", "train")
ALL_TERMS = (*TRAIN_TERMS, "speed", "speed_squared", "residual", "load", "speed_by_load")

_BRANCHES = {
    "piles_up": Predictor(ALL_TERMS, cause_sd=0.9),
    "one_car": Predictor(ALL_TERMS, cause_sd=0.9),
    "string_ends": Predictor(ALL_TERMS, {"constant": -1.5}, cause_sd=0.45),
    "ln_spread": Predictor((), {"constant": -1.6}, prior_sd=0.5),
    "spread_by_size": Predictor(prior_sd=0.3),
}
_RIDE_DOWN = {
    # No speed, load or length behind here: the ride-down supplies them.
    "ln_size": Predictor(TRAIN_TERMS, cause_sd=0.09, prior_sd=0.2),
    "ln_run_in_ft": Predictor((), {"constant": math.log(300)}, prior_sd=0.7),
    "ln_blockage_lb": Predictor(
        ("load_behind",), {"constant": math.log(330_000), "load_behind": 1.0}, prior_sd=0.5
    ),
}


def _tg(terms: tuple[str, ...], description: str) -> Form:
    predictor = Predictor(terms, {"constant": -1.5}, cause_sd=0.3, prior_sd=5.0)
    return Form(short_string, {"string_ends": predictor}, description)


FORMS = {
    "physics": Form(mixture, _BRANCHES | _RIDE_DOWN, "the ride-down inside a mixture"),
    "regression": Form(
        mixture,
        _BRANCHES | {"ln_size": Predictor(ALL_TERMS, {"constant": 2.3}, cause_sd=0.09)},
        "the same mixture with a regression in place of the ride-down",
    ),
    "tg": _tg(EQ_5_4_TERMS, "TG with the terms of Eq. 5-4"),
    "tg-wide": _tg((*EQ_5_4_TERMS[:3], *ALL_TERMS), "TG with every input that physics has"),
}
