"""The assumptions that reports state."""

ONE_BODY = (
    "The train behind the point of derailment (POD) moves as one body on a straight line. Slack, "
    "buckling and where the cars come to rest are not modelled."
)
BRAKES_AND_DRAG = [
    "The standard brake pressure curve, a 10 s ramp after a delay set by the train's length, is "
    "reconstructed: the report gives it only as a figure.",
    "Air drag is Davis's 0.045 V² lb a vehicle; the report's printed coefficient is a misprint.",
]
PHYSICS = [
    ONE_BODY,
    "The derailment piles up. Many real ones stay upright and are much smaller.",
    *BRAKES_AND_DRAG,
]
RIDE_DOWN = [
    *PHYSICS,
    "Delays and blockage force are never measured. Where not given, they are defaults drawn from "
    "other accidents, and the delay is uncertain by about 5 s.",
]
RECORDS = [
    "Only mainline freight derailments with a speed, a POD and a plausible tonnage are used.",
    "The records give no grade, car length or car order. Each train is rebuilt on level track, "
    "from 59 ft cars of its mean weight.",
    "A score on records that a model was fitted to measures the fit, not the prediction.",
]
RISK = [
    "Derailment rates are averages over past years on US Class I railroads, and do not depend on "
    "speed.",
    "The vehicles that derail form one string behind the point of derailment.",
    "Each releasing car loses an independent share of 30,000 gallons, unless tables.quantities "
    "says otherwise.",
    "The published casualty curve is reconstructed from the report's Table 73, since the report "
    "gives it only as a figure. It stands for fires of crude oil along the report's routes, not "
    "for this route's population.",
    "Yards use the report's own statistical models, whichever severity model the mainline has.",
]
PLACEMENT = (
    "In-train forces and the risk and cost of extra switching are not weighed. Of the placement "
    "rules, only the buffer behind a locomotive (49 CFR 174.85) is checked."
)
