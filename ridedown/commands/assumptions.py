"""The assumptions that reports state."""

ONE_BODY = (
    "The train behind the point of derailment (POD) moves as one body along the track. Slack, "
    "buckling and where the cars come to rest are not modelled."
)
BRAKES_AND_DRAG = [
    "The standard brake pressure curve, a 10 s ramp after a delay set by the train's length, is "
    "reconstructed: the report gives it only as a figure.",
    "Air drag is from Davis's own formula; the report's printed coefficient is a misprint.",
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
