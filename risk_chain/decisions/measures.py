"""What a speed limit, a better track class, a stronger tank car or other brakes would save.

No segment's risk depends on another's speed or class. One run with every segment changed
therefore gives what each would save alone (Kawprasert and Barkan 2010 weigh upgrades in this way).
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from kinematics.inputs.train import Vehicle
from kinematics.notices import unknown_name
from kinematics.units import FT_PER_MILE, Flags, Floats
from risk_chain.decisions.harm import Harm
from risk_chain.decisions.plans import Models, Plan, Progress, Run, models_for
from risk_chain.decisions.track import Passage
from risk_chain.inputs.designs import loaded_tanks
from risk_chain.inputs.route import Objects
from risk_chain.inputs.shipment import Shipment
from risk_chain.legs import legs_of
from risk_chain.stages.rates import rate_by_track_class
from severity_models import SeverityModel

Kind = Literal["speed-limit", "track-class", "design", "brakes"]
# The freight limits of track classes 3, 2 and 1 (49 CFR 213.9).
USUAL_LIMITS_MPH, LAST_RESORT_MPH = (40.0, 25.0), 10.0
NEXT_CLASS = "next"
# Assumed, for a loaded train of about one horsepower a ton on level track.
BRAKING_MPH_PER_MINUTE, REGAINING_MPH_PER_MINUTE = 15.0, 3.0


class Measure(NamedTuple):
    """`level` is a speed in mph, a track class or NEXT_CLASS, a design, or a brake system."""

    kind: Kind
    level: float | str

    @property
    def is_local(self) -> bool:
        return self.kind in ("speed-limit", "track-class")


class Delay(NamedTuple):
    """The minutes that a slow order costs the mean train, by segment.

    `running` is lost over the segment itself. `at_start` and `at_end` are lost too if the order
    starts or ends there: in braking, in regaining speed, and in `clearing` the train's own length.
    """

    running: Floats
    at_start: Floats
    at_end: Floats
    clearing: Floats

    @classmethod
    def none(cls, segments: int) -> "Delay":
        return cls(*np.zeros((len(cls._fields), segments)))


@dataclass(frozen=True)
class Effect:
    """Each array has an entry for each segment, or one entry if the measure is for the trains.

    `levels` is what each entry changes to, and None where the measure changes nothing. `miles`
    are those treated, which count once however many trains run over them.
    """

    measure: Measure
    levels: Objects
    saved: dict[Harm, Floats]
    miles: Floats
    delay: Delay


def usual_measures(shipments: Sequence[Shipment], override: Models) -> list[Measure]:
    """Those that some shipment lacks, and that its severity model can see."""
    top_mph = max(leg.speed_mph.max() for shipment in shipments for leg in legs_of(shipment))
    limits_mph = [limit for limit in USUAL_LIMITS_MPH if limit < top_mph] or [LAST_RESORT_MPH]
    measures = [Measure("speed-limit", limit) for limit in limits_mph if limit < top_mph]
    for shipment in shipments:
        if any(_new_classes(shipment, NEXT_CLASS)):
            measures.append(Measure("track-class", NEXT_CLASS))
        strongest = min(shipment.tables.designs, key=lambda design: design.release_probability)
        if any(
            _can_be_replaced(shipment, tank)
            and shipment.design_of(tank).release_probability > strongest.release_probability
            for tank in loaded_tanks(shipment.train)
        ):
            measures.append(Measure("design", strongest.design))
        (model,) = models_for(shipment, override).values()
        if shipment.brakes.system != "ecp" and sees_brakes(model):
            measures.append(Measure("brakes", "ecp"))
    return list(dict.fromkeys(measures))


def sees_brakes(severity: SeverityModel) -> bool:
    return "brakes" not in getattr(severity, "ignores", ())


def sees_class(shipment: Shipment) -> Flags:
    """The segments whose derailment rate goes by their track class."""
    has_own_rate = shipment.route.gives("derailments_per_million_train_miles")
    return ~has_own_rate & (shipment.derailment_rate != "cause")


def _can_be_replaced(shipment: Shipment, group: Vehicle) -> bool:
    """A gas stays in its pressure car: the published designs are for liquids."""
    return group.kind == "tank" and not shipment.commodity_of(group).is_gas


def with_measure(shipment: Shipment, measure: Measure) -> Shipment:
    """With the measure taken wherever it applies. A level that is unknown is refused."""
    if measure.kind == "speed-limit":
        limit_mph = min(float(measure.level), shipment.speed_limit_mph or np.inf)
        return shipment.replace({"speed_limit_mph": limit_mph})
    if measure.kind == "brakes":
        return shipment.replace({"brakes.system": measure.level})
    if measure.kind == "design":
        design = {"design": measure.level, "release_probability": None}
        train = (
            group.model_copy(update=design) if _can_be_replaced(shipment, group) else group
            for group in shipment.train
        )
        return shipment.replace({"train": tuple(train)})
    raised = _new_classes(shipment, str(measure.level))
    classes = np.where(raised.astype(bool), raised, shipment.route.track_class)
    return shipment.model_copy(update={"route": shipment.route.with_columns(track_class=classes)})


def _new_classes(shipment: Shipment, wanted: str) -> Objects:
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
    return np.where(sees_class(shipment), raised, np.array(None))


def effect_of(measure: Measure, plan: Plan, progress: Progress) -> Effect:
    """Of one measure on all the trains of a plan, which share one track."""
    harms = dict.fromkeys((*plan.runs[0].harms, "cars_releasing", "gallons", "casualties"))
    pairs = [(run, run.again(with_measure(run.shipment, measure), progress)) for run in plan.runs]
    if not measure.is_local:
        saved = {
            harm: np.array([sum(old.total(harm) - new.total(harm) for old, new in pairs)])
            for harm in harms
        }
        return Effect(measure, np.array([measure.level], object), saved, np.zeros(1), Delay.none(1))

    (track,) = plan.tracks
    changes = [(old, new, _levels(measure, old, new)) for old, new in pairs]
    saved = {
        harm: track.added([_saved(measure, harm, *change) for change in changes]) for harm in harms
    }
    segments = len(track.route)
    levels, miles, delay = np.full(segments, None), np.zeros(segments), Delay.none(segments)
    for index, passage in track.passages.items():
        old, new, own_levels = changes[index]
        levels = np.where(levels.astype(bool), levels, passage.sampled(own_levels))
        miles = np.maximum(
            miles, passage.spread(old.shipment.route.miles * own_levels.astype(bool))
        )
        if measure.kind == "speed-limit":
            share = old.shipment.trains / plan.trains
            delay = Delay(*np.add(delay, share * np.array(_delay(old, new, passage))))
    return Effect(measure, levels, saved, miles, delay)


def _levels(measure: Measure, old: Run, new: Run) -> Objects:
    if measure.kind == "track-class":
        return _new_classes(old.shipment, str(measure.level))
    is_slowed = new.risk.segments.speed_mph < old.risk.segments.speed_mph
    return np.where(is_slowed, np.array(measure.level, object), np.array(None))


def _saved(measure: Measure, harm: Harm, old: Run, new: Run, levels: Objects) -> Floats:
    saved = np.where(levels.astype(bool), old.by_segment(harm) - new.by_segment(harm), 0.0)
    # Slowing makes no derailment worse, so a loss could only be the rounding of a long route.
    return np.maximum(saved, 0.0) if measure.kind == "speed-limit" else saved


def _delay(old: Run, new: Run, passage: Passage) -> Delay:
    """Of one train, on the track's segments."""
    old_mph, new_mph = old.risk.segments.speed_mph, new.risk.segments.speed_mph
    running = passage.spread(60 * old.shipment.route.miles * (1 / new_mph - 1 / old_mph))
    legs = legs_of(old.shipment)
    train_ft = np.repeat(
        [leg.consist.length_ft.sum() for leg in legs], [len(leg.speed_mph) for leg in legs]
    )
    as_travelled = slice(None, None, passage.direction)
    old_mph, new_mph, train_ft = (
        passage.sampled(values)[as_travelled] for values in (old_mph, new_mph, train_ft)
    )
    # Without the order, the train would pass each end at the lower of the speeds either side.
    entry_mph = np.clip(np.append(0.0, old_mph[:-1]), new_mph, old_mph)
    exit_mph = np.clip(np.append(old_mph[1:], 0.0), new_mph, old_mph)
    clearing = 60 * train_ft / FT_PER_MILE * (1 / new_mph - 1 / exit_mph)
    entering = _minutes_lost(entry_mph, new_mph, BRAKING_MPH_PER_MINUTE)
    leaving = clearing + _minutes_lost(exit_mph, new_mph, REGAINING_MPH_PER_MINUTE)
    at_start, at_end = (entering, leaving)[as_travelled]
    return Delay(running, at_start[as_travelled], at_end[as_travelled], clearing[as_travelled])


def _minutes_lost(fast_mph: Floats, slow_mph: Floats, mph_per_minute: float) -> Floats:
    """A steady change of speed takes Δv/a, over a distance that is run at the mean of the two."""
    return (fast_mph - slow_mph) ** 2 / (2 * mph_per_minute * fast_mph)
