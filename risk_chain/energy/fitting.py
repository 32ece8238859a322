"""Maximum likelihood for the release models, and cross-validation of their forms."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import minimize, minimize_scalar
from scipy.special import xlog1py, xlogy

from kinematics.inputs import InputError
from kinematics.units import Floats
from risk_chain.energy.hazmat import (
    Spills,
    consists_of,
    hazmat_in_string,
    with_hazmat_aboard,
    with_hazmat_derailed,
)
from risk_chain.energy.scoring import (
    FleetModel,
    given_derailed,
    independent_chance,
    luck_of,
    summary,
)
from risk_chain.energy.shipped import Fleet, ReleaseFit
from risk_chain.energy.strings import REFERENCE_CARS_DERAILED, REFERENCE_TRAIN
from risk_chain.inputs.release import EnergyLaw
from risk_chain.stages.release_probability import REFERENCE_MPH
from severity_models.records import Records

FEWEST_RECORDS = 50
FEWEST_RELEASES = 10
FOLDS = 5
_BOUNDS = {
    "weakness": (-4.0, 2.0),
    "weight_slope": (0.0, 3.0),
    **{key: (each.low, each.high) for key, each in EnergyLaw.ranges.items()},
}
_START = Fleet(
    constant_probability=0.1,
    probability_at_reference_speed=0.1,
    weakness=-1,
    weight_slope=0.5,
    share_in_one_block=0.5,
)
_START_LAW = EnergyLaw(energy_slope=0.1, tank_slope=0.1, correlation=0.4)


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
    found = FleetModel("energy", _START_LAW, _START)
    for model in ("constant", "speed", "energy"):
        found = _fitted(Form(model), spills, found)
    in_block = _share_in_one_block(records[with_hazmat_aboard(records)])
    fleet = found.fleet.model_dump() | {"share_in_one_block": in_block}
    years = spills.year[spills.year > 0]
    return ReleaseFit(
        format=1,
        model="energy",
        years=(int(years.min()), int(years.max())) if len(years) else None,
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
        for each in range(FOLDS):
            model = _fitted(form, seen[fold != each], FleetModel("energy", _START_LAW, _START))
            held_out = given_derailed(model, seen[fold == each])
            pmf[fold == each, : held_out.shape[1]] = held_out
        scores[name] = summary(pmf, seen.releasing)
        progress(1)
    return scores


def _spills(records: Records) -> Spills:
    usable = records[with_hazmat_derailed(records)]
    releases = np.count_nonzero(usable.hazmat_releasing)
    if len(usable) < FEWEST_RECORDS or releases < FEWEST_RELEASES:
        raise InputError(
            f"hazmat cars derailed in {len(usable)} of the records and released in {releases}; a "
            f"fit needs {FEWEST_RECORDS} and {FEWEST_RELEASES}"
        )
    return Spills.of(usable)


def _fitted(form: Form, spills: Spills, start: FleetModel) -> FleetModel:
    released, held = spills.releasing, spills.derailed - spills.releasing

    def having(values: dict[str, float]) -> FleetModel:
        of_law = {key: value for key, value in values.items() if key in EnergyLaw.ranges}
        of_fleet = {key: value for key, value in values.items() if key not in of_law}
        law, fleet = start.law.model_copy(update=of_law), start.fleet.model_copy(update=of_fleet)
        return FleetModel(form.model, law, fleet)

    if form.model != "energy":
        key = (
            "constant_probability" if form.model == "constant" else "probability_at_reference_speed"
        )

        def surprise_if_independent(level: float) -> float:
            chance = independent_chance(having({key: level}), spills.speed_mph)
            return -float(np.sum(xlogy(released, chance) + xlog1py(held, -chance)))

        return having({key: float(minimize_scalar(surprise_if_independent, bounds=(0, 1)).x)})

    free = [key for key in _BOUNDS if key not in form.without]
    outcomes, which = np.unique(np.column_stack([released, held]), axis=0, return_inverse=True)

    def model_at(values: Floats) -> FleetModel:
        return having(
            dict.fromkeys(form.without, 0.0) | dict(zip(free, values.tolist(), strict=True))
        )

    def surprise(values: Floats) -> float:
        weights, chance = luck_of(model_at(values), spills)
        likelihood = chance ** outcomes[:, :1] * (1 - chance) ** outcomes[:, 1:]
        return -float(
            np.log(np.einsum("ro,ro->r", weights, likelihood[which.ravel()]) + 1e-300).mean()
        )

    known = dict(start.law) | dict(start.fleet)
    bounds = [_BOUNDS[key] for key in free]
    first = [known[key] for key in free]
    return model_at(minimize(surprise, first, method="SLSQP", bounds=bounds, tol=1e-9).x)


def _share_in_one_block(records: Records) -> float:
    first = records.derailments.point_of_derailment - 1
    chances = np.array(
        [
            [each[size - 1, derailed] for each in hazmat_in_string(consist, start, carried)]
            for consist, start, size, carried, derailed in zip(
                consists_of(records),
                first,
                records.derailed,
                records.hazmat_cars,
                records.hazmat_derailed,
                strict=True,
            )
        ]
    ).reshape(-1, 2)
    # A few records have more hazmat cars damaged than their string has cars.
    possible = chances[chances.any(axis=1)]

    def surprise(share: float) -> float:
        return -float(np.log(possible @ [1 - share, share]).sum())

    return float(minimize_scalar(surprise, bounds=(0, 1)).x)
