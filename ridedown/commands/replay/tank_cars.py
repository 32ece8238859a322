"""The loaded tank cars of a replay: how many derail, which are hit hardest, how many release."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from kinematics import RideDown, Scenario
from kinematics.inputs import InputError
from kinematics.inputs.train import one_by_one
from kinematics.units import Floats, Ints
from ridedown.commands.replay import plots
from ridedown.commands.replay.accident import Accident
from ridedown.output.answer import Figure, Table, Tile
from ridedown.output.numerals import trimmed
from ridedown.output.units import Units, readable
from ridedown.output.words import counted, joined, percent

if TYPE_CHECKING:
    from risk_chain.energy.one_derailment import TankCarOutcome

# A car within this share of the fastest tank car's speed is hit as hard.
AS_HARD = 0.95
_ENERGY_MODEL = (
    "A derailed tank car's chance of release starts from its design's published figure, and grows "
    "with the energy carried into the pile. Releases come together, and larger spills lose more "
    "from each car. Those effects are fitted to FRA records."
)


@dataclass
class TankCars:
    """`computed` is for the ride-down's own string of vehicles, and `as_observed` for a string of
    the observed length. Each is None if it holds no loaded tank car, or one of unknown design.
    """

    accident: Accident
    run: RideDown
    computed: TankCarOutcome | None = None
    as_observed: TankCarOutcome | None = None
    warnings: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, accident: Accident, run: RideDown) -> TankCars:
        tanks, scenario = cls(accident, run), accident.scenario
        longest = max(run.cars_derailed, tanks.observed_size)
        if not len(_loaded_tanks(scenario, longest)):
            return tanks
        # A train with no tank car in the pile does not wait for the release model to load.
        from risk_chain.energy.one_derailment import tank_car_outcome

        try:
            if tanks.derailed:
                tanks.computed = tank_car_outcome(scenario, run)
            if len(_loaded_tanks(scenario, tanks.observed_size)):
                tanks.as_observed = tank_car_outcome(scenario, run, tanks.observed_size)
            tanks.warnings = design_warnings(scenario, longest)
        except InputError as error:
            tanks.warnings = [f"Releases are not estimated: {error}."]
        return tanks

    @property
    def observed_size(self) -> int:
        """0 unless a count is known that the train can give."""
        count = self.accident.observed.get("cars_derailed", 0)
        return count if count <= self.accident.scenario.residual_length else 0

    @property
    def observed_releasing(self) -> int | None:
        return self.accident.observed.get("tank_cars_releasing")

    @property
    def derailed(self) -> int:
        return len(_loaded_tanks(self.accident.scenario, self.run.cars_derailed))

    @property
    def chances(self) -> list[float | None]:
        """For each derailed vehicle; None but for a loaded tank car."""
        if self.computed is None:
            return [None] * self.run.cars_derailed
        return [None if math.isnan(p) else p for p in self.computed.release_probability.tolist()]

    def likeliest(self) -> list[int]:
        """Places in the string of the cars likeliest to release, as many as are expected to."""
        if self.computed is None:
            return []
        order = np.argsort(-self.computed.release_probability, kind="stable")
        return order[: round(self.computed.expected_releasing)].tolist()

    def _hit_hardest(self) -> tuple[list[int], Floats]:
        """Their car numbers and their speeds."""
        scenario = self.accident.scenario
        places = _loaded_tanks(scenario, self.run.cars_derailed)
        speed_mph = self.run.vehicles.speed_mph[places]
        hardest = speed_mph >= AS_HARD * speed_mph.max(initial=0)
        cars = scenario.consist.car_numbers[self.run.vehicles.position[places[hardest]] - 1]
        return cars.tolist(), speed_mph[hardest]

    def _figures_for(self, size: int, outcome: TankCarOutcome | None) -> dict[str, Any]:
        derailed = len(_loaded_tanks(self.accident.scenario, size))
        figures = {
            "expected_releasing": outcome.expected_releasing if outcome else 0.0,
            "releasing_interval": _nine_in_ten(outcome.releases_pmf) if outcome else (0, 0),
            "expected_gallons": outcome.expected_gallons if outcome else 0.0,
            "releases_pmf": outcome.releases_pmf if outcome else [1.0],
        }
        is_unknown = derailed and outcome is None
        return {"derailed": derailed} | (dict.fromkeys(figures) if is_unknown else figures)

    def data(self) -> dict[str, Any]:
        size = self.observed_size
        return self._figures_for(self.run.cars_derailed, self.computed) | {
            "cars_hit_hardest": self._hit_hardest()[0],
            "observed_string": self._figures_for(size, self.as_observed) if size else None,
        }

    def sentences(self, units: Units) -> list[str]:
        if not self.derailed:
            has_tanks = self.accident.scenario.consist.is_loaded_tank.any()
            if self.as_observed:
                count = counted(self.as_observed.derailed, "loaded tank car")
                return [f"No loaded tank car derails, but the observed string held {count}."]
            return ["No loaded tank car derails."] * bool(has_tanks)
        cars, speed_mph = self._hit_hardest()
        ends = units.shown("speed_mph", [speed_mph.min(), speed_mph.max()])
        speeds = " to ".join(dict.fromkeys(trimmed(round(each, 1), 2) for each in ends))
        which = f"{'car' if len(cars) == 1 else 'cars'} {_spans(cars)}"
        if len(cars) < self.derailed:
            which = f"; {which} {'is' if len(cars) == 1 else 'are'} hit hardest,"
        else:
            which = f" ({which}),"
        first = (
            f"That includes {counted(self.derailed, 'loaded tank car')}{which} at "
            f"{units.with_unit('speed_mph', speeds)}."
        )
        return [first, self._releases(self.computed)] if self.computed else [first]

    def _releases(self, outcome: TankCarOutcome) -> str:
        low, high = _nine_in_ten(outcome.releases_pmf)
        if outcome.expected_releasing < 1 or outcome.derailed == 1:
            chance = percent(outcome.releases_pmf[1:].sum())
            text = (
                f"The chance that {'it' if outcome.derailed == 1 else 'any'} releases is {chance}"
            )
        else:
            count = round(outcome.expected_releasing)
            text = f"About {count} {'is' if count == 1 else 'are'} likely to release"
        text += f" ({low} to {high} cars, nine times in ten)" * (high > max(low, 1))
        seen = self.observed_releasing
        return f"{text}." if seen is None else f"{text}; {seen or 'none'} did."

    def tiles(self) -> list[Tile]:
        carried = int(self.accident.scenario.consist.is_loaded_tank.sum())
        label = "loaded tank car derails" if self.derailed == 1 else "loaded tank cars derail"
        tiles = [Tile(str(self.derailed), label, f"of {carried} in the train")] * bool(carried)
        if outcome := self.computed:
            detail = "range {} to {}".format(*_nine_in_ten(outcome.releases_pmf))
            if self.observed_releasing is not None:
                detail += f"; {self.observed_releasing} observed"
            tiles.append(
                Tile(trimmed(outcome.expected_releasing, 2), "expected to release", detail)
            )
        return tiles

    def table(self) -> Table:
        strings = {"Computed": (self.run.cars_derailed, self.computed)}
        if self.observed_size not in (0, self.run.cars_derailed):
            strings[f"If {self.observed_size} derail"] = (self.observed_size, self.as_observed)
        rows = [{"source": name} | self._figures_for(*each) for name, each in strings.items()]
        for row in rows:
            del row["releases_pmf"]
        if self.observed_releasing is not None:
            derailed = self.accident.record.get("hazmat_cars_derailed")
            seen = {"derailed": derailed, "observed_releasing": self.observed_releasing}
            rows.append({"source": "Observed", **seen})
        has_any = any(row["derailed"] for row in rows) or self.observed_releasing
        return Table.of_rows(
            "Loaded tank cars",
            rows if has_any else [],
            file="tank-cars" if has_any else None,
            headings={
                "expected_releasing": "Expected to release",
                "releasing_interval": "Nine times in ten",
                "observed_releasing": "Seen to release",
                "expected_gallons": "Expected spill",
            },
        )

    def figures(self) -> list[Figure]:
        pmfs = {
            f"If {size} {'derails' if size == 1 else 'derail'}, as {how}": outcome.releases_pmf
            for how, size, outcome in (
                ("computed", self.run.cars_derailed, self.computed),
                ("observed", self.observed_size, self.as_observed),
            )
            if outcome and (how == "computed" or size != self.run.cars_derailed)
        }
        draw = partial(plots.releases, pmfs, self.observed_releasing)
        return [Figure("releases", "How many of the tank cars release.", draw)] * bool(pmfs)

    def assumptions(self) -> list[str]:
        return release_assumptions() if self.computed or self.as_observed else []


def release_assumptions() -> list[str]:
    from risk_chain.energy.one_derailment import SHARING

    return [_ENERGY_MODEL, SHARING]


def design_warnings(scenario: Scenario, size: int) -> list[str]:
    """About the tank cars among the first `size` vehicles to derail."""
    from risk_chain.inputs.tables import Tables
    from risk_chain.release_caveats import tank_warnings

    string = one_by_one(scenario.train)[scenario.point_of_derailment - 1 :][:size]
    return tank_warnings(list(dict.fromkeys(string)), Tables())


def _loaded_tanks(scenario: Scenario, size: int) -> Ints:
    """Their places, from 0, among the first `size` vehicles to derail."""
    return np.flatnonzero(
        scenario.consist.is_loaded_tank[scenario.point_of_derailment - 1 :][:size]
    )


def _nine_in_ten(pmf: Floats) -> tuple[int, int]:
    low, high = np.searchsorted(np.cumsum(pmf), [0.05, 0.95]).tolist()
    return low, high


def _spans(cars: list[int], most: int = 4) -> str:
    """As in "21 to 26 and 31"."""
    runs = np.split(np.array(cars), np.flatnonzero(np.diff(cars) > 1) + 1)
    if len(runs) > most:
        rest = sum(map(len, runs[most - 1 :]))
        return f"{_spans(cars[:-rest]).replace(' and ', ', ')} and {readable(rest)} more"
    return joined(str(run[0]) + f"–{run[-1]}" * (len(run) > 1) for run in runs)
