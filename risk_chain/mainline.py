"""One leg's mainline risk: what one derailment does on each segment, times how often it happens.

A *case* is one speed and grade, under one cause. Its figures are one row of numbers, which is
built up in four steps:

1. `_Worked` runs the severity model and the release model, once for each case, on every core.
2. `_never_safer` keeps a faster derailment from reading as a lesser one.
3. `_at_its_speeds` averages over the speeds at which trains derail.
4. On a long route, `interpolation` spares most of the cases that work.
"""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from itertools import groupby
from typing import Any

import numpy as np

from kinematics.batch import thread_count
from kinematics.notices import InputError
from kinematics.units import Flags, Floats
from risk_chain.energy.law import shipped_fit
from risk_chain.energy.strings import StringEnergy
from risk_chain.inputs.release import Releases
from risk_chain.inputs.tables import Design
from risk_chain.interpolation import Figures, distinct, first_cells, interpolation
from risk_chain.legs import Leg
from risk_chain.outcomes import (
    ByDesign,
    ByEnergy,
    Count,
    Frequencies,
    IndependentPositions,
    Outcomes,
)
from risk_chain.stages import speeds
from risk_chain.stages.positions import pod_probabilities, position_probabilities
from risk_chain.stages.releases import release_probabilities
from severity_models import Conditions, SeverityModel
from severity_models.conditions import retarders_of
from severity_models.interface import BatchModel, pmf_by_segment

# A leg is worked out exactly up to so many distinct segments, and so many cases for them all.
MOST_EXACT_POINTS, MOST_EXACT_CASES = 500, 2000
# So few points in a cell would cost as much to interpolate. Recorded speeds make each one dear.
FEW_POINTS = 25
# On a long leg, the relative errors allowed where interpolation errs most. A segment's tails
# are only ever added to the others', so their errors mostly cancel. Rarer events are not checked.
MEAN_TOLERANCE, TAIL_TOLERANCE, RAREST = 1e-3, 4e-3, 1e-10
# Cases go through the models in batches of about this many strings. Fewer would suit the
# processor's cache, but the threads would then spend their time waiting for Python's lock.
BATCH_CELLS = 1_500_000
# To foresee the work: the severity model's for each string, and the factor for holding tails.
OPERATIONS_A_STRING, HOLDING_COST = 30, 2
# What a cell of the interpolation costs, and a leg's own tables and causes, counted in cases.
CASES_A_CELL, CASES_A_LEG = 12, 10
# About five minutes of one core.
MOST_OPERATIONS = 3e11
# Where tails fall with speed, they are held at the greatest value that they have at these steps.
LADDER_STEP_MPH = 5.0
# A tail that falls by less, for each derailment, is level.
SLIGHTEST_FALL = 1e-7

# A row of figures for each matrix of strings, given its speed and grade.
Row = Callable[[Floats, Floats, Floats], Floats]


class Mainline:
    """`means_only` is quicker, for a caller that reads no tail: none is held, or finely summed."""

    def __init__(
        self,
        leg: Leg,
        severity: SeverityModel,
        releases: Releases = "exact",
        threads: int | None = None,
        means_only: bool = False,
    ) -> None:
        self._leg, self._severity = leg, severity
        self._releases, self._means_only = releases, means_only
        threads = thread_count(threads)
        # A user's own model may not be safe to call from two threads at once.
        self._threads = threads if isinstance(severity, BatchModel) else 1
        self._uses_grade = "grade" not in getattr(severity, "ignores", ())
        self._cases = leg.cases(self._uses_grade)
        self._conditions = Conditions(
            leg.consist,
            leg.speed_mph[0],
            leg.shipment.service,
            retarders=retarders_of(leg.shipment),
        )

    def frequencies(
        self,
        progress: Callable[[int], None],
        counted: Sequence[Floats] = (),
        any_of: Sequence[Floats] = (),
    ) -> tuple[Frequencies, Floats]:
        """Each segment's frequencies, and the expected derailments of each vehicle.

        An entry of `counted` or `any_of` gives each tank car the chance that its release counts.
        """
        leg = self._leg
        outcomes = self._release_model(Count.asked(len(leg.tanks), counted, any_of), leg.designs)
        layout = _Layout(outcomes.widths)

        def row(strings: Floats, speed_mph: Floats, grade_percent: Floats) -> Floats:
            found = outcomes.distributions(strings, speed_mph, grade_percent)
            return np.hstack([*found, position_probabilities(strings)])

        shares, rows = self._along_the_leg(row, outcomes.operations, layout, progress)
        derailments = shares.multiply(leg.expected_derailments()[:, None]).tocsr()
        found = [derailments @ rows[:, part] for part in layout.distributions]
        for frequencies in found:
            # Interpolation can take a vanishing chance below 0.
            np.maximum(frequencies, 0.0, out=frequencies)
        by_position = derailments.sum(axis=0) @ rows[:, layout.distributions[-1].stop :]
        return Frequencies.of(found, len(counted)), by_position

    def releases_by_position(self, weights: Floats, designs: Sequence[Design]) -> Floats:
        """The chance that a car of each design (rows) releases at each position.

        It is given a derailment, and summed over the segments, each times its weight.
        """
        outcomes = self._release_model(Count.asked(len(self._leg.tanks)), designs)

        def row(strings: Floats, speed_mph: Floats, grade_percent: Floats) -> Floats:
            return outcomes.by_position(strings, speed_mph, grade_percent).reshape(len(strings), -1)

        operations = OPERATIONS_A_STRING * len(self._leg.aboard) ** 2 * len(designs) / 2
        shares, rows = self._along_the_leg(row, operations, _Layout([]), lambda segments: None)
        return np.reshape(weights @ shares @ rows, (len(designs), -1))

    def _release_model(self, counts: Sequence[Count], designs: Sequence[Design]) -> Outcomes:
        leg, release, tables = self._leg, self._leg.shipment.release, self._leg.shipment.tables
        model = release.model_under(self._severity, self._releases)
        if model == "energy" and designs:
            retarders = self._conditions.retarders if self._uses_grade else None
            (published,) = release_probabilities(designs, None, tables)
            law, energy = release.law or shipped_fit().law, StringEnergy(leg.consist, retarders)
            return ByEnergy(leg.tank_cars, counts, published, law, energy, self._means_only)

        def chances_at(speed_mph: Floats) -> Floats:
            return release_probabilities(designs, speed_mph if model == "speed" else None, tables)

        kind = IndependentPositions if self._releases == "independent" else ByDesign
        return kind(leg.tank_cars, counts, chances_at, release.dependence)

    def _along_the_leg(
        self, row: Row, operations: float, layout: "_Layout", progress: Callable[[int], None]
    ) -> tuple[Any, Floats]:
        """Rows of figures, and a sparse matrix of each segment's share in each row."""
        from scipy.sparse import hstack

        is_long = (
            sum(len(cases.points) for cases in self._cases) > MOST_EXACT_POINTS
            or sum(cases.count for cases in self._cases) > MOST_EXACT_CASES
        )
        can_fall = bool(layout.distributions) and getattr(self._severity, "has_pile_up", False)
        is_held = can_fall and not self._means_only
        operations += OPERATIONS_A_STRING * len(self._leg.aboard) ** 2
        self._refuse_too_much_work(operations * (HOLDING_COST if is_held else 1), is_long)
        all_shares, all_rows = [], []
        for cause, of_cause in groupby(self._cases, lambda cases: cases.cause):
            fitted = _Worked(self._batch(row, cause), len(self._leg.aboard), self._threads)
            held = partial(_never_safer, fitted, layout) if is_held else fitted
            for cases in of_cause:
                shares, points = cases.shares, cases.points
                if is_long:
                    exact = partial(_at_its_speeds, fitted, cases.speed_class)
                    few = 1 if cases.speed_class else FEW_POINTS
                    weights, points = interpolation(points, exact, layout.is_close, few)
                    shares = shares @ weights
                all_shares.append(shares)
                all_rows.append(_at_its_speeds(held, cases.speed_class, points))
                progress(round(cases.shares.sum()))
        return hstack(all_shares, format="csr"), np.vstack(all_rows)

    def _batch(self, row: Row, cause: str | None) -> Figures:
        shipment, conditions = self._leg.shipment, replace(self._conditions, cause=cause)
        pod = pod_probabilities(
            shipment.pod_model, len(self._leg.aboard), conditions.train_type, cause, shipment.tables
        )

        def figures(points: Floats) -> Floats:
            speed_mph, grade_percent = points.T.copy()
            strings = pmf_by_segment(self._severity, conditions, speed_mph, grade_percent)
            strings *= pod[:, None]
            return row(strings, speed_mph, grade_percent)

        return figures

    def _refuse_too_much_work(self, operations: float, is_long: bool) -> None:
        leg, route = self._leg, self._leg.shipment.route
        needed = sum(cases.count for cases in self._cases)
        if is_long:
            needed = min(
                needed, sum(CASES_A_CELL * first_cells(cases.points) for cases in self._cases)
            )
        share = max(len(leg.segments) / len(route), 1 / (len(route.set_offs) + 1))
        if (needed + CASES_A_LEG) * operations > share * MOST_OPERATIONS:
            raise InputError.of(
                "too_much_work",
                "a train of {vehicles:,} vehicles, with {set_offs:#set-off} and about {cases:,} "
                "different speeds, grades and causes, would take too long. Round the route's "
                "speeds and grades, or give fewer set-offs, tank designs or commodities",
                vehicles=len(leg.aboard),
                set_offs=len(route.set_offs),
                cases=needed,
            )


class _Layout:
    """Where the distributions are in a row: of tank cars derailed, and then of each count."""

    def __init__(self, widths: Sequence[int]) -> None:
        ends = np.cumsum([0, *widths]).tolist()
        self.distributions = list(map(slice, ends[:-1], ends[1:]))
        self.releases = slice(ends[1], ends[-1]) if widths else slice(0)

    def as_tails(self, rows: Floats) -> Floats:
        """With each distribution as the chance of so many cars or more."""
        tails = rows.copy()
        for part in self.distributions:
            tails[:, part] = np.cumsum(rows[:, part][:, ::-1], axis=1)[:, ::-1]
        return tails

    def is_close(self, estimates: Floats, exact: Floats) -> Flags:
        """For each row, whether every tail and every mean is within its tolerance."""
        ours, theirs = self.as_tails(estimates), self.as_tails(exact)
        close = np.isclose(ours, theirs, TAIL_TOLERANCE, TAIL_TOLERANCE * RAREST).all(axis=1)
        for part in self.distributions:
            means = (tails[:, part][:, 1:].sum(axis=1) for tails in (ours, theirs))
            close &= np.isclose(next(means), next(means), MEAN_TOLERANCE, 0)
        return np.asarray(close)

    def from_tails(self, tails: Floats) -> Floats:
        rows = tails.copy()
        for part in self.distributions:
            rows[:, part] = np.maximum(-np.diff(tails[:, part], append=0.0), 0.0)
        return rows


class _Worked:
    """The figures of any cases, each worked out once. They do not depend on the threads."""

    def __init__(self, figures: Figures, vehicles: int, threads: int) -> None:
        self._figures, self._threads = figures, threads
        self._most_in_a_batch = max(1, BATCH_CELLS // vehicles**2)
        self._known: dict[tuple[float, ...], Floats] = {}

    def __call__(self, points: Floats) -> Floats:
        cases = list(map(tuple, points.tolist()))
        if new := sorted(set(cases) - self._known.keys()):
            batches = np.array_split(np.array(new), -(-len(new) // self._most_in_a_batch))
            self._known.update(zip(new, np.vstack(self._shared_out(batches)), strict=True))
        return np.array([self._known[case] for case in cases])

    def _shared_out(self, batches: list[Floats]) -> list[Floats]:
        if len(batches) == 1 or self._threads == 1:
            return list(map(self._figures, batches))
        with ThreadPoolExecutor(self._threads) as pool:
            try:
                return list(pool.map(self._figures, batches))
            finally:
                # So that Ctrl-C does not wait for the whole route.
                pool.shutdown(cancel_futures=True)


def _never_safer(figures: Figures, layout: _Layout, points: Floats) -> Floats:
    """Each chance of so many releases or more is at least what it is at any lower speed.

    In FRA's records, more of the fast derailments stop at one car, mostly because wheels and
    bearings cause more of them. `physics` follows that. Once a pile-up is nearly sure to spill, it
    would make a faster train read as safer, though slowing a train does not change what derails it.
    """
    rows, step, releases = figures(points), LADDER_STEP_MPH, layout.releases
    speed_mph, grade_percent = points.T

    def tails_at(speeds_mph: Floats, grades_percent: Floats) -> Floats:
        grid = np.stack(np.meshgrid(speeds_mph, grades_percent, indexing="ij"), axis=-1)
        tails = layout.as_tails(figures(grid.reshape(-1, 2)))[:, releases]
        return tails.reshape(len(speeds_mph), len(grades_percent), -1)

    # A tail has one peak, so below the first step at which all of them rise there is none to hold.
    rising_to_mph = top_mph = step * np.ceil(speed_mph.max() / step)
    extreme_grades = np.array([grade_percent.min(), grade_percent.max()])
    while rising_to_mph > step:
        slower, faster = tails_at(np.array([rising_to_mph - step, rising_to_mph]), extreme_grades)
        if (slower <= faster + SLIGHTEST_FALL).all():
            break
        rising_to_mph -= step
    ladder_mph = np.arange(max(rising_to_mph - step, step), top_mph + step / 2, step)
    held = (speed_mph > ladder_mph[0]) & (speed_mph != rising_to_mph)
    if not held.any():
        return rows
    grades_percent, grade = np.unique(grade_percent[held], return_inverse=True)
    greatest = np.maximum.accumulate(tails_at(ladder_mph, grades_percent))
    below = np.searchsorted(ladder_mph, speed_mph[held], side="right") - 1
    above = np.searchsorted(ladder_mph, speed_mph[held])
    tails = layout.as_tails(rows[held])
    tails[:, releases] = tails[:, releases].clip(greatest[below, grade], greatest[above, grade])
    # No more cars can release than derail.
    derailed, released, *_ = layout.distributions
    tails[:, derailed] = np.maximum(tails[:, derailed], tails[:, released])
    rows[held] = layout.from_tails(tails)
    return rows


def _at_its_speeds(figures: Figures, speed_class: int, points: Floats) -> Floats:
    """The mean over a class's recorded speeds, each cut down to the point's own. 0 is no class."""
    from scipy.sparse import csr_array

    if not speed_class:
        return figures(points)
    speeds_mph, shares = speeds.cut_down(speed_class, points[:, 0])
    cases, case = distinct(np.column_stack([speeds_mph.ravel(), points[:, 1].repeat(len(shares))]))
    point = np.arange(len(points)).repeat(len(shares))
    return np.asarray(csr_array((np.tile(shares, len(points)), (point, case))) @ figures(cases))
