"""What a speed limit, a better track class, a stronger tank car or other brakes would save.

No segment's risk depends on another's speed or class. One run with every segment changed
therefore gives what each would save alone (Kawprasert and Barkan 2010 weigh upgrades in this way).
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from kinematics.inputs import unknown_name
from kinematics.units import FT_PER_MILE, Flags, Floats
from risk_chain.decisions.harm import Harm, harm_by_segment, total_harm
from risk_chain.inputs.shipment import Shipment
from risk_chain.legs import legs_of
from risk_chain.results import ShipmentRisk
from risk_chain.stages.rates import rate_by_track_class
from severity_models import SeverityModel

Kind = Literal["speed-limit", "track-class", "design", "brakes"]
# The freight limits of track classes 3, 2 and 1 (49 CFR 213.9).
USUAL_LIMITS_MPH, LAST_RESORT_MPH = (40.0, 25.0), 10.0
NEXT_CLASS = "next"


class Measure(NamedTuple):
    """`level` is a speed in mph, a track class or NEXT_CLASS, a design, or a brake system."""

    kind: Kind
    level: float | str

    @property
    def is_local(self) -> bool:
        return self.kind in ("speed-limit", "track-class")


@dataclass(frozen=True)
class Effect:
    """Each array has an entry for each segment, or one entry if the measure is for the train.

    `levels` is what each entry changes to, and None where the measure changes nothing. `miles`
    are those treated. A train loses `minutes` over them, and `clearing_minutes` more until its rear
    has left too.
    """

    measure: Measure
    levels: Sequence[float | str | None]
    saved: dict[str, Floats]
    miles: Floats
    minutes: Floats
    clearing_minutes: Floats


def usual_measures(shipment: Shipment, severity: SeverityModel) -> list[Measure]:
    """Those that this shipment lacks, and that the severity model can see."""
    top_mph = max(leg.speed_mph.max() for leg in legs_of(shipment))
    limits_mph = [limit for limit in USUAL_LIMITS_MPH if limit < top_mph] or [LAST_RESORT_MPH]
    measures = [Measure("speed-limit", limit) for limit in limits_mph if limit < top_mph]
    if any(_new_classes(shipment, NEXT_CLASS)):
        measures.append(Measure("track-class", NEXT_CLASS))
    strongest = min(shipment.tables.designs, key=lambda design: design.release_probability)
    designs = legs_of(shipment)[0].designs
    if any(design.release_probability > strongest.release_probability for design in designs):
        measures.append(Measure("design", strongest.design))
    if shipment.brakes.system != "ecp" and sees_brakes(severity):
        measures.append(Measure("brakes", "ecp"))
    return measures


def sees_brakes(severity: SeverityModel) -> bool:
    return "brakes" not in getattr(severity, "ignores", ())


def sees_class(shipment: Shipment) -> Flags:
    """The segments whose derailment rate goes by their track class."""
    has_own_rate = shipment.route.gives("derailments_per_million_train_miles")
    return ~has_own_rate & (shipment.derailment_rate != "cause")


def with_measure(shipment: Shipment, measure: Measure) -> Shipment:
    """With the measure taken wherever it applies. A level that is unknown is refused."""
    if measure.kind == "speed-limit":
        limit_mph = min(float(measure.level), shipment.speed_limit_mph or np.inf)
        return shipment.replace({"speed_limit_mph": limit_mph})
    if measure.kind == "brakes":
        return shipment.replace({"brakes.system": measure.level})
    if measure.kind == "design":
        design = {"design": measure.level, "release_probability": None}
        train = [g.model_copy(update=design) if g.kind == "tank" else g for g in shipment.train]
        return shipment.replace({"train": tuple(train)})
    raised = zip(
        _new_classes(shipment, str(measure.level)), shipment.route.track_class, strict=True
    )
    route = shipment.route.with_columns(track_class=[new or old for new, old in raised])
    return shipment.model_copy(update={"route": route})


def _new_classes(shipment: Shipment, wanted: str) -> list[str | None]:
    """A class is only ever raised. Track with no class can be given one, but has no next."""
    tables = shipment.tables
    rates = {
        row.track_class: rate_by_track_class(shipment.vehicle_count, row.track_class, tables)
        for row in tables.track_classes
    }
    if wanted not in (NEXT_CLASS, *rates):
        raise unknown_name("track class", wanted, [*rates, NEXT_CLASS])
    allowed = list(rates) if wanted == NEXT_CLASS else [wanted]
    new: dict[str | None, str | None] = {None: None if wanted == NEXT_CLASS else wanted}
    for present, rate in rates.items():
        better = (name for name in allowed if rates[name] < rate)
        new[present] = max(better, key=rates.__getitem__, default=None)
    present_classes, which = shipment.route.distinct("track_class")
    raised = np.array([new[present] for present in present_classes], object)[which]
    return list(np.where(sees_class(shipment), raised, np.array(None)))


@dataclass(frozen=True)
class Baseline:
    """A shipment as it is, against which measures are weighed."""

    shipment: Shipment
    risk: ShipmentRisk
    harm: Harm

    @property
    def total(self) -> float:
        return total_harm(self.harm, self.shipment, self.risk)

    def by_segment(self, risk: ShipmentRisk) -> dict[str, Floats]:
        return {
            self.harm: harm_by_segment(self.harm, self.shipment, risk),
            "cars_releasing": risk.segments.expected_cars_releasing,
            "gallons": risk.segments.expected_gallons,
            "casualties": risk.segments.expected_casualties,
        }

    def effect_of(self, measure: Measure, assess: Callable[[Shipment], ShipmentRisk]) -> Effect:
        changed = with_measure(self.shipment, measure)
        if measure.kind == "track-class":
            return self._upgrade(measure, changed)
        risk, before = assess(changed), self.by_segment(self.risk)
        saved = {name: before[name] - after for name, after in self.by_segment(risk).items()}
        if measure.kind == "speed-limit":
            return self._slow_orders(measure, saved, risk.segments.speed_mph)
        for name, amounts in saved.items():
            old, new = (getattr(r.yards, f"expected_{name}", 0.0) for r in (self.risk, risk))
            saved[name] = np.array([amounts.sum() + old - new])
        return Effect(measure, [measure.level], saved, *np.zeros((3, 1)))

    def _upgrade(self, measure: Measure, changed: Shipment) -> Effect:
        """A class changes only how often trains derail, so the chain need not run again."""
        old = self.risk.segments.expected_derailments
        new = np.concatenate([leg.expected_derailments() for leg in legs_of(changed)])
        classes = _new_classes(self.shipment, str(measure.level))
        miles = self.risk.segments.miles * np.array(classes, bool)
        spared = np.divide(old - new, old, out=np.zeros(len(old)), where=miles * old > 0)
        saved = {name: spared * amounts for name, amounts in self.by_segment(self.risk).items()}
        return Effect(measure, classes, saved, miles, *np.zeros((2, len(old))))

    def _slow_orders(self, measure: Measure, saved: dict[str, Floats], new_mph: Floats) -> Effect:
        """Braking to the limit and regaining speed are left out: they depend on the power."""
        miles, old_mph = self.risk.segments.miles, self.risk.segments.speed_mph
        slowed, legs = new_mph < old_mph, legs_of(self.shipment)
        train_ft = np.repeat(
            [leg.consist.length_ft.sum() for leg in legs], [len(leg.speed_mph) for leg in legs]
        )
        # Without the order, the train would clear the segment at its speed or the next one's.
        beyond_mph = np.maximum(np.minimum(old_mph, np.append(old_mph[1:], 0.0)), new_mph)
        return Effect(
            measure,
            [measure.level if is_slowed else None for is_slowed in slowed.tolist()],
            {name: np.where(slowed, amounts, 0.0) for name, amounts in saved.items()},
            miles=miles * slowed,
            minutes=60 * miles * (1 / new_mph - 1 / old_mph),
            clearing_minutes=60 * train_ft / FT_PER_MILE * (1 / new_mph - 1 / beyond_mph),
        )
