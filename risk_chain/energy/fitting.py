"""Maximum likelihood for the release models, and cross-validation of their forms."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import minimize, minimize_scalar
from scipy.special import xlog1py, xlogy

from kinematics.notices import InputError
from kinematics.units import Floats
from risk_chain.energy.hazmat import (
    Spills,
    hazmat_in_string,
    with_hazmat_aboard,
    with_hazmat_derailed,
)
from risk_chain.energy.law import Fleet, ReleaseFit
from risk_chain.energy.scoring import (
    FleetModel,
    given_derailed,
    independent_chance,
    outcomes_of,
    summary,
)
from risk_chain.energy.strings import REFERENCE_CARS_DERAILED, REFERENCE_TRAIN
from risk_chain.inputs.release import EnergyLaw
from risk_chain.stages.releases import REFERENCE_MPH
from severity_models.records import Records

FEWEST_RECORDS = 50
FEWEST_RELEASES = 10
FOLDS = 5
_BOUNDS = {
    "weakness": (-4.0, 2.0),
    "weight_slope": (0.0, 3.0),
    **{key: (allowed.low, allowed.high) for key, allowed in EnergyLaw.ranges.items()},
}
_START_FLEET = Fleet(
    constant_probability=0.1,
    probability_at_reference_speed=0.1,
    weakness=-1,
    weight_slope=0.5,
    share_in_one_block=0.5,
)
_START = FleetModel(
    "energy", EnergyLaw(energy_slope=0.1, tank_slope=0.1, correlation=0.4), _START_FLEET
)


def _by_speed(spills: Spills) -> Floats:
    return 2 * np.log(spills.speed_mph / REFERENCE_MPH)


def _by_plain_energy(spills: Spills) -> Floats:
    reference_lb = REFERENCE_CARS_DERAILED * REFERENCE_TRAIN["weight_lb"]
    return _by_speed(spills) + np.log(spills.string_lb / reference_lb)


@dataclass(frozen=True)
class Form:
    """A variation on a model: slopes held at 0, or something else in the energy's place."""

    model: str = "energy"
    without: tuple[str, ...] = ()
    measure: Callable[[Spills], Floats] = lambda spills: spills.ln_relative_energy


FORMS = {
    "constant, independent": Form("constant"),
    "speed, independent": Form("speed"),
    "constant, dependent": Form(without=("energy_slope", "tank_slope", "weight_slope")),
    "energy": Form(),
    "energy, with speed alone in its place": Form(measure=_by_speed),
    "energy, with plain ½Mv² in its place": Form(measure=_by_plain_energy),
    "energy, without the tank slope": Form(without=("tank_slope",)),
    "energy, without the cars' weight": Form(without=("weight_slope",)),
}


def fit_releases(records: Records, command: str = "") -> ReleaseFit:
    """The law of the `energy` model, and every model's level for the whole hazmat fleet."""
    spills = _spills(records)
    found = _START
    for model in ("constant", "speed", "energy"):
        found = _fitted(Form(model), spills, found)
    in_block = _share_in_one_block(records[with_hazmat_aboard(records)])
    fleet = found.fleet.model_dump() | {"share_in_one_block": in_block}
    return ReleaseFit(
        format=1,
        model="energy",
        years=records[with_hazmat_derailed(records)].years,
        records=len(spills),
        command=command,
        law=EnergyLaw(**{key: round(value, 4) for key, value in found.law}),
        fleet=Fleet(**{key: round(value, 4) for key, value in fleet.items()}),
    )


def cross_validate(
    records: Records, progress: Callable[[int], None] = lambda forms: None
) -> dict[str, dict[str, float]]:
    """Each form's scores on years that it was not fitted to. Empty if the years are too few."""
    spills = _spills(records)
    if len(np.unique(fold := spills.year % FOLDS)) < FOLDS:
        return {}
    scores = {}
    for name, form in FORMS.items():
        seen = replace(spills, ln_relative_energy=form.measure(spills))
        pmf = np.zeros((len(seen), seen.derailed.max() + 1))
        for left_out in range(FOLDS):
            model = _fitted(form, seen[fold != left_out], _START)
            held_out = given_derailed(model, seen[fold == left_out])
            pmf[fold == left_out, : held_out.shape[1]] = held_out
        scores[name] = summary(pmf, seen.releasing)
        progress(1)
    return scores


def _spills(records: Records) -> Spills:
    usable = records[with_hazmat_derailed(records)]
    releases = np.count_nonzero(usable.hazmat_releasing)
    if len(usable) < FEWEST_RECORDS or releases < FEWEST_RELEASES:
        raise InputError.of(
            "too_few_records",
            "hazmat cars derailed in {records} of the records and released in {releases}; a fit "
            "needs {fewest}",
            records=len(usable),
            releases=releases,
            fewest=[FEWEST_RECORDS, FEWEST_RELEASES],
        )
    return Spills.of(usable)


def _fitted(form: Form, spills: Spills, start: FleetModel) -> FleetModel:
    """`start`, with the values that this form uses fitted to the spills."""
    start = replace(start, name=form.model)
    if form.model == "energy":
        return _fitted_law(spills, _with_values(start, dict.fromkeys(form.without, 0.0)), form)
    key = "constant_probability" if form.model == "constant" else "probability_at_reference_speed"

    def minus_log_likelihood(level: float) -> float:
        chance = independent_chance(_with_values(start, {key: level}), spills.speed_mph)
        held = spills.derailed - spills.releasing
        return -float(np.sum(xlogy(spills.releasing, chance) + xlog1py(held, -chance)))

    best = minimize_scalar(minus_log_likelihood, bounds=(0, 1))
    return _with_values(start, {key: float(best.x)})


def _fitted_law(spills: Spills, start: FleetModel, form: Form) -> FleetModel:
    free = [key for key in _BOUNDS if key not in form.without]
    # Many records share their counts, so each pair of counts is worked out once.
    counts = np.column_stack([spills.releasing, spills.derailed - spills.releasing])
    pairs, pair_of_record = np.unique(counts, axis=0, return_inverse=True)
    released, held = np.hsplit(pairs, 2)

    def model_at(values: Floats) -> FleetModel:
        return _with_values(start, dict(zip(free, values.tolist(), strict=True)))

    def minus_log_likelihood(values: Floats) -> float:
        weights, chance = outcomes_of(model_at(values), spills)
        by_outcome = (chance**released * (1 - chance) ** held)[pair_of_record.ravel()]
        return -float(np.log(np.vecdot(weights, by_outcome) + 1e-300).mean())

    known = dict(start.law) | dict(start.fleet)
    first, bounds = [known[key] for key in free], [_BOUNDS[key] for key in free]
    best = minimize(minus_log_likelihood, first, method="SLSQP", bounds=bounds, tol=1e-9)
    return model_at(best.x)


def _with_values(model: FleetModel, values: dict[str, float]) -> FleetModel:
    of_law = {key: value for key, value in values.items() if key in EnergyLaw.ranges}
    of_fleet = {key: value for key, value in values.items() if key not in of_law}
    law, fleet = model.law.model_copy(update=of_law), model.fleet.model_copy(update=of_fleet)
    return FleetModel(model.name, law, fleet)


def _share_in_one_block(records: Records) -> float:
    """The likeliest share, given how many hazmat cars were in each string that derailed."""
    chances = np.zeros((len(records), 2))
    for index, consist in enumerate(records.consists):
        first = records.derailments.point_of_derailment[index] - 1
        seen = records.derailed[index] - 1, records.hazmat_derailed[index]
        placed = hazmat_in_string(consist, first, records.hazmat_cars[index])
        chances[index] = placed.scattered[seen], placed.in_one_block[seen]
    # A few records have more hazmat cars damaged than their string has cars.
    possible = chances[chances.any(axis=1)]

    def minus_log_likelihood(share: float) -> float:
        return -float(np.log(possible @ [1 - share, share]).sum())

    return float(minimize_scalar(minus_log_likelihood, bounds=(0, 1)).x)
