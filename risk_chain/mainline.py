"""One leg's mainline risk. Segments that are alike are worked out once, on every core."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from kinematics.batch import thread_count
from kinematics.units import Floats
from risk_chain.energy.law import shipped_fit
from risk_chain.energy.strings import StringEnergy
from risk_chain.inputs.release import Releases
from risk_chain.inputs.tables import Design
from risk_chain.legs import Leg
from risk_chain.outcomes import ByDesign, ByEnergy, Frequencies, IndependentPositions, Outcomes
from risk_chain.stages.positions import pod_probabilities, position_probabilities
from severity_models import Conditions, SeverityModel
from severity_models.conditions import retarders_of
from severity_models.interface import BatchModel, pmf_by_segment

# Cases go through the severity model in batches of about this many strings. Fewer would suit the
# processor's cache, but the threads would then spend their time waiting for Python's lock.
BATCH_CELLS = 1_500_000
# A thread takes this many cases at a time, or fewer if their tallies would be large.
TASK_CASES = 384
TASK_CELLS = 4_000_000

Found = TypeVar("Found")


@dataclass(frozen=True)
class _Task:
    cases: slice
    cause: str | None


class Mainline:
    """A *case* is one speed, grade and cause. A segment is one case, or a blend of several."""

    def __init__(
        self,
        leg: Leg,
        severity: SeverityModel,
        releases: Releases = "exact",
        threads: int | None = None,
    ) -> None:
        self._leg, self._severity = leg, severity
        threads = thread_count(threads)
        # A user's own model may not be safe to call from two threads at once.
        self._threads = threads if isinstance(severity, BatchModel) else 1
        shipment = leg.shipment
        uses_grade = "grade" not in getattr(severity, "ignores", ())
        self._cases = leg.cases(uses_grade)
        self._conditions = Conditions(
            leg.consist, leg.speed_mph[0], shipment.service, retarders=retarders_of(shipment)
        )
        self._outcomes = self._release_model(releases, uses_grade)

    def _release_model(self, releases: Releases, uses_grade: bool) -> Outcomes:
        leg, release = self._leg, self._leg.shipment.release
        model = release.model_under(self._severity, releases)
        if model == "energy" and leg.designs:
            energy = StringEnergy(leg.consist, self._conditions.retarders if uses_grade else None)
            return ByEnergy(leg.tank_cars, leg.designs, release.law or shipped_fit().law, energy)
        kind = IndependentPositions if releases == "independent" else ByDesign
        tables = leg.shipment.tables
        return kind(leg.tank_cars, leg.designs, tables, model == "speed", release.dependence)

    def frequencies(self, progress: Callable[[int], None]) -> tuple[Frequencies, Floats]:
        """Each segment's frequencies, and the expected derailments of each vehicle."""
        cases, vehicles = self._cases, len(self._leg.aboard)
        derailments = cases.shares.multiply(self._leg.expected_derailments()[:, None]).tocsr()
        by_case = derailments.sum(axis=0)

        def work(task: _Task) -> tuple[Floats, Floats, Floats]:
            speed_mph, all_strings = cases.speed_mph[task.cases], np.zeros((vehicles, vehicles))
            tallies, done = np.empty((len(speed_mph), self._outcomes.width)), 0
            for part, strings in self._strings(task):
                where = cases.speed_mph[part], cases.grade_percent[part]
                for rows in self._outcomes.tally(strings, *where):
                    tallies[done : done + len(rows)] = rows
                    done += len(rows)
                all_strings += np.einsum("c,cpx->px", by_case[part], strings)
            return *self._outcomes.distributions(tallies, speed_mph), all_strings

        found = Frequencies.none(len(by_case), self._leg.tank_cars.tanks)
        all_strings, reported = np.zeros((vehicles, vehicles)), 0
        for task, (tank_cars, releases, strings) in self._shared_out(work):
            found.tank_cars[task.cases], found.releases[task.cases] = tank_cars, releases
            all_strings += strings
            done = len(self._leg.segments) * task.cases.stop // len(by_case)
            progress(done - reported)
            reported = done
        total = by_case.sum() or 1.0
        return (
            Frequencies(derailments @ found.tank_cars, derailments @ found.releases),
            total * position_probabilities(all_strings / total),
        )

    def releases_by_position(self, weights: Floats, designs: Sequence[Design]) -> Floats:
        """The chance that a car of each design (rows) releases at each position.

        It is given a derailment, and summed over the segments, each times its weight.
        """
        cases = self._cases
        by_case = weights @ cases.shares

        def work(task: _Task) -> Floats:
            total = np.zeros((len(designs), len(self._leg.aboard)))
            for part, strings in self._strings(task):
                where = cases.speed_mph[part], cases.grade_percent[part]
                chances = self._outcomes.by_position(strings, *where, designs)
                total += np.einsum("c,cdp->dp", by_case[part], chances)
            return total

        return np.sum([found for _, found in self._shared_out(work)], axis=0)

    def _shared_out(self, work: Callable[[_Task], Found]) -> Iterator[tuple[_Task, Found]]:
        """The tasks, and the order of their results, do not depend on the number of threads."""
        most = max(1, min(TASK_CASES, TASK_CELLS // self._outcomes.cells))
        tasks = [
            _Task(part, cause)
            for cause, cases in self._cases.by_cause.items()
            for part in _in_parts(cases, most)
        ]
        if len(tasks) == 1 or self._threads == 1:
            yield from zip(tasks, map(work, tasks), strict=True)
            return
        with ThreadPoolExecutor(self._threads) as pool:
            try:
                yield from zip(tasks, pool.map(work, tasks), strict=True)
            finally:
                # So that Ctrl-C does not wait for the whole route.
                pool.shutdown(cancel_futures=True)

    def _strings(self, task: _Task) -> Iterator[tuple[slice, Floats]]:
        """Batches of cases, with each case's joint distribution of POD and string length."""
        shipment, vehicles = self._leg.shipment, len(self._leg.aboard)
        conditions = replace(self._conditions, cause=task.cause)
        pod = pod_probabilities(
            shipment.pod_model, vehicles, conditions.train_type, task.cause, shipment.tables
        )
        for part in _in_parts(task.cases, max(1, BATCH_CELLS // vehicles**2)):
            where = self._cases.speed_mph[part], self._cases.grade_percent[part]
            strings = pmf_by_segment(self._severity, conditions, *where)
            strings *= pod[:, None]
            yield part, strings


def _in_parts(whole: slice, most: int) -> list[slice]:
    """As even as they can be."""
    parts = -(-(whole.stop - whole.start) // most)
    ends = np.linspace(whole.start, whole.stop, parts + 1).astype(int).tolist()
    return list(map(slice, ends[:-1], ends[1:]))
