"""The forms that can be fitted: a distribution, and the terms of each of its linear predictors."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from math import inf, log
from typing import NamedTuple

from severity_models import shapes
from severity_models.causes import is_code
from severity_models.shapes import Shape


class Prior(NamedTuple):
    """A normal prior on one coefficient, with the values that it is held between."""

    centre: float
    sd: float
    lowest: float = -inf
    highest: float = inf


@dataclass(frozen=True)
class Predictor:
    """A constant plus terms, plus an effect for the cause when `cause_sd` is above 0.

    Coefficients have normal priors: `prior_sd` about `centres` (0 for a term not listed), and
    `cause_sd` about 0, which pulls the rarer causes toward their group and the group toward none.
    A code's group is its first two characters and, if `group_sd` is above 0, its cause group too.
    """

    terms: tuple[str, ...] = ()
    centres: Mapping[str, float] = field(default_factory=dict)
    cause_sd: float = 0.0
    prior_sd: float = 1.5
    group_sd: float = 0.0
    bounds: Mapping[str, tuple[float, float]] = field(default_factory=dict)

    def prior(self, term: str) -> Prior:
        return Prior(self.centres.get(term, 0.0), self.prior_sd, *self.bounds.get(term, ()))

    def cause_prior(self, cause: str) -> Prior:
        return Prior(0.0, self.cause_sd if is_code(cause) else self.group_sd)


@dataclass(frozen=True)
class Form:
    """A stored model names its form by `name` and `version`, so neither ever changes meaning."""

    name: str
    version: int
    description: str
    shape: Shape
    predictors: Mapping[str, Predictor]
    pile_up: Shape | None = None

    @property
    def has_ride_down(self) -> bool:
        return "ln_run_in_ft" in self.predictors


# These stay the same when the train runs faster, or when all its cars get heavier in proportion.
_MAKE_UP = ("locomotive_pod", "heavy_pod", "unevenness")
_LENGTHS = ("train", "residual")
# These grow with speed or with weight, so their coefficients may not be negative.
_RISING = ("slow", "fast", "speed_by_residual", "laden", "heavy")
_BRANCH = (*_MAKE_UP, "long_cars", *_LENGTHS, "short_residual", "lead_locomotive", *_RISING)


def _rising(
    terms: tuple[str, ...], constant: float, prior_sd: float, cause_sd: float = 0.0, **least: float
) -> Predictor:
    """`least` adds terms whose coefficients may not be less than the values given."""
    bounds = {term: (low, inf) for term, low in (dict.fromkeys(_RISING, 0.0) | least).items()}
    centres = {"constant": constant, **least}
    return Predictor((*terms, *least), centres, cause_sd, prior_sd, 0.6 * cause_sd, bounds)


# A pile of heavier cars stops a rear locomotive sooner. `car_share` makes up for that.
_BRANCHES = {
    "spreads": _rising(_BRANCH, 1.0, prior_sd=0.7, cause_sd=0.85, car_share=0.1),
    "ln_one_car_mph": _rising((*_MAKE_UP, "long_cars"), 3.0, prior_sd=0.7, cause_sd=0.55),
    "ln_string": _rising(_BRANCH, 1.2, prior_sd=0.4, cause_sd=0.3),
    "any_length": _rising((), -5.0, prior_sd=1.5),
    "piles_up": _rising(_BRANCH, 0.0, prior_sd=1.5, cause_sd=0.85),
    "ln_spread": _rising((*_MAKE_UP, "long_cars", *_LENGTHS), -1.9, prior_sd=0.5),
}
_RUN_IN = Predictor((), {"constant": log(300)}, prior_sd=0.7)
_RIDE_DOWN = {
    # No speed, weight or length behind here: the ride-down supplies them.
    "ln_size": _rising(
        (*_MAKE_UP, "unseen_long_cars", "train"), 0.0, prior_sd=0.2, cause_sd=0.085, car_share=0.2
    ),
    "ln_run_in_ft": _RUN_IN,
    # A force that grew as fast as the weight could stop heavier cars sooner.
    "ln_blockage_lb": Predictor(
        ("load_in_pile",),
        {"constant": log(330_000), "load_in_pile": 0.7},
        prior_sd=0.5,
        bounds={"load_in_pile": (0.0, 0.8)},
    ),
}
_FREE_CURVES = ("speed", "speed_squared", "load", "speed_by_load")
_REGRESSION = {"ln_size": _rising((*_BRANCH, *_FREE_CURVES), 2.3, prior_sd=1.5, cause_sd=0.085)}

EQ_5_4_TERMS = ("speed_mph", "residual_length", "tons_per_car", "empty_unit", "loaded_unit")
_FIRST_TRAIN = ("loaded_unit", "empty_unit", "locomotive_pod", "empty_pod", "loaded_share", "train")
_FIRST_TERMS = (*_FIRST_TRAIN, "speed", "speed_squared", "residual", "load", "speed_by_load")
_FIRST_BRANCHES = {
    "piles_up": Predictor(_FIRST_TERMS, cause_sd=0.9),
    "one_car": Predictor(_FIRST_TERMS, cause_sd=0.9),
    "string_ends": Predictor(_FIRST_TERMS, {"constant": -1.5}, cause_sd=0.45),
    "ln_spread": Predictor((), {"constant": -1.6}, prior_sd=0.5),
    "spread_by_size": Predictor(prior_sd=0.3),
}
_FIRST_RIDE_DOWN = {
    "ln_size": Predictor(_FIRST_TRAIN, cause_sd=0.09, prior_sd=0.2),
    "ln_run_in_ft": _RUN_IN,
    "ln_blockage_lb": Predictor(
        ("load_behind",), {"constant": log(330_000), "load_behind": 1.0}, prior_sd=0.5
    ),
}
_FIRST_REGRESSION = {"ln_size": Predictor(_FIRST_TERMS, {"constant": 2.3}, cause_sd=0.09)}


def _tg(name: str, description: str, terms: tuple[str, ...], group_sd: float = 0.0) -> Form:
    predictor = Predictor(terms, {"constant": -1.5}, cause_sd=0.3, prior_sd=5.0, group_sd=group_sd)
    return Form(name, 1, description, shapes.truncated_geometric, {"string_ends": predictor})


_PHYSICS = Form(
    "physics",
    2,
    "the ride-down inside a mixture",
    shapes.string_or_pile_up,
    _BRANCHES | _RIDE_DOWN,
    shapes.pile_up,
)
_NO_RIDE_DOWN = replace(
    _PHYSICS,
    name="regression",
    description="the same mixture with a regression in place of the ride-down",
    predictors=_BRANCHES | _REGRESSION,
)
_WIDE_TERMS = tuple(dict.fromkeys((*EQ_5_4_TERMS[:3], *_FIRST_TERMS, *_BRANCH)))

# What a new fit takes.
FORMS = {
    form.name: form
    for form in (
        _PHYSICS,
        _NO_RIDE_DOWN,
        _tg("tg", "TG with the terms of Eq. 5-4", EQ_5_4_TERMS),
        _tg("tg-wide", "TG with every input that physics has", _WIDE_TERMS, group_sd=0.18),
    )
}
_FIRST_FORMS = [
    replace(
        form,
        version=1,
        shape=shapes.first_mixture,
        predictors=_FIRST_BRANCHES | size,
        pile_up=shapes.first_pile_up,
    )
    for form, size in ((_PHYSICS, _FIRST_RIDE_DOWN), (_NO_RIDE_DOWN, _FIRST_REGRESSION))
]
STORED_FORMS = {(form.name, form.version): form for form in (*FORMS.values(), *_FIRST_FORMS)}
