"""Drawing the samples, held to the number of vehicles that really derailed where it is known."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from kinematics import studies
from kinematics.inputs import InputError
from kinematics.studies import Distribution, Uncertainty
from kinematics.studies.uncertainty import usual_uncertainty
from kinematics.units import Floats
from ridedown.reading.scenarios import Loaded

PERCENTILES = (5, 25, 50, 75, 95)
RESULTS = ("cars_past_pod", "energy_ft_lb", "stop_time_s")


@dataclass(frozen=True)
class Spread:
    """One scenario's samples in summary.

    `statistics` has the percentiles and then the mean, of each result and each drawn input.
    `problem` says why the samples could not be held to the observed count.
    """

    loaded: Loaded
    drawn: Mapping[str, Distribution]
    statistics: dict[str, Floats]
    chance_of_observed: float | None
    problem: str | None

    @property
    def is_held(self) -> bool:
        return self.chance_of_observed is not None

    def usual_range(self, key: str) -> dict[str, float]:
        """The median, and the ends of the nine samples in ten about it."""
        low, _, median, _, high, _ = self.statistics[key].tolist()
        return {"median": median, "low": low, "high": high}


@dataclass(frozen=True)
class Sampling:
    known_count: Literal["use", "ignore"] | None
    samples: int
    seed: int
    threads: int | None

    def holds(self, loaded: Loaded, is_what_if: bool) -> bool:
        """A count that came with a bundled accident or a batch row is that accident's alone.

        Once its inputs are changed the count is not assumed, unless the user asks for it.
        """
        if loaded.observed is None or self.known_count == "ignore":
            return False
        return self.insists(loaded) or not is_what_if

    def insists(self, loaded: Loaded) -> bool:
        return self.known_count == "use" or loaded.scenario.observed.cars_derailed is not None

    def run(
        self,
        loaded: Loaded,
        given: Mapping[str, Distribution],
        hold: bool,
        advance: Callable[[int], None],
    ) -> tuple[Spread, Uncertainty]:
        """A count that no draw gives is left out, and the cause is kept as the `problem`."""
        count, problem = loaded.observed if hold else None, None
        try:
            drawn, study = self._study(loaded, given, count, advance)
        except InputError as error:
            if count is None:
                raise
            # If the fault is not the count's, this raises it again.
            drawn, study = self._study(loaded, given, None, advance)
            problem = str(error)
        samples = {key: getattr(study, key) for key in RESULTS} | study.inputs
        statistics = {
            key: np.append(np.percentile(values, PERCENTILES), values.mean())
            for key, values in samples.items()
        }
        return Spread(loaded, drawn, statistics, study.chance_of_observed, problem), study

    def _study(
        self,
        loaded: Loaded,
        given: Mapping[str, Distribution],
        count: int | None,
        advance: Callable[[int], None],
    ) -> tuple[Mapping[str, Distribution], Uncertainty]:
        scenario = loaded.scenario.replace({"observed.cars_derailed": count})
        # To reach a count, the two inputs that nobody measures must be free to move.
        drawn = given if given and count is None else usual_uncertainty(scenario, given)
        return drawn, studies.uncertainty(
            scenario,
            drawn,
            samples=self.samples,
            seed=self.seed,
            threads=self.threads,
            progress=advance,
        )
