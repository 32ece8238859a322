"""The speeds at which trains derail: the shipped table, and the evidence for it.

`python -m docs.generate.speeds FOLDER` refits the table to FRA's records in that folder.
"""

import sys

import numpy as np

from docs.generate.blocks import ROOT, markdown
from kinematics.words import joined
from ridedown.reading.fra import read_fra
from ridedown.reading.intake import Intake
from risk_chain import Shipment, assess
from risk_chain.stages import speeds
from severity_models.records import Records, Screen

TABLE = ROOT / "risk_chain" / "data" / "derailment_speeds.toml"
# Finer at low speeds, where a mile an hour is a larger share.
SPEEDS_MPH = np.array(
    [*range(1, 11), 12, 14, 15, 16, 18, 20, 22, 23, 24, *np.arange(25, 50, 2.5), *range(50, 81, 5)]
)
CLASSES = range(1, 6)


def blocks() -> dict[str, str]:
    means = joined(f"{np.dot(*speeds.recorded(number)):.0f}" for number in CLASSES)
    return {"recorded-speeds": f"On classes 1 to 5, derailments average {means} mph.\n"}


def unit_trains(records: Records) -> Records:
    """50 or more hazmat cars that are 85% of the cars, 90% loaded and over 100 tons a car."""
    trains, train = records.derailments.trains, records.derailments.train
    cars = np.array([(~consist.is_locomotive).sum() for consist in records.consists])
    return records[
        (records.year >= 2006)
        & (records.hazmat_cars >= np.maximum(50, 0.85 * cars))
        & (trains.loaded_share[train] >= 0.9)
        & (trains.tons_per_car[train] > 100)
    ]


def expected(records: Records, derailment_speed: str) -> tuple[float, float]:
    """Cars releasing and spills of five or more, were each 100 DOT-111s at its class's limit."""
    train = [
        {"count": 3, "kind": "locomotive", "weight_tons": 210},
        {"count": 100, "kind": "tank", "design": "DOT-111", "weight_tons": 131.5},
    ]
    # Each record is a mile on which one train in a million derails, and a million trains run.
    route = [
        {
            "miles": 1,
            "derailments_per_million_train_miles": 1,
            "track_class": name,
            "speed_mph": speeds.CLASS_LIMITS_MPH[speeds.speed_class(name) - 1],
        }
        for name in records.track_class.tolist()
    ]
    shipment = Shipment(
        train=train, route=route, trains=1e6, speed_limit_mph=50, derailment_speed=derailment_speed
    )
    risk = assess(shipment, "physics")
    return risk.mainline.expected_cars_releasing, risk.cars_releasing.frequency[4]


def record_blocks(folder: str) -> dict[str, str]:
    records = unit_trains(read_fra([folder], Screen(), Intake(), need_hazmat=True)[0])
    releasing = records.hazmat_releasing
    rows = [["Observed", releasing.sum(), (releasing >= 5).sum()]]
    for name, setting in (("`recorded`", "recorded"), ("`given`, at the class's limit", "given")):
        cars, large = expected(records, setting)
        rows.append([name, f"{cars:.0f}", f"{large:.1f}"])
    heading = f"{len(records)} derailments, in sample"
    return {"recorded-unit-trains": markdown([heading, "Cars releasing", "Five or more"], rows)}


def table_text(records: Records) -> str:
    """A record is split between the two nearest of SPEEDS_MPH, which keeps the mean."""
    speed_mph = records.derailments.speed_mph
    split = np.array([np.interp(speed_mph, SPEEDS_MPH, one) for one in np.eye(len(SPEEDS_MPH))])
    years = "-".join(map(str, records.years or ()))
    lines = [
        f"# Mainline freight derailments of {years} (FRA Form 6180.54), by track class and speed.",
        "# To refit: python -m docs.generate.speeds FOLDER",
        f"speeds_mph = {SPEEDS_MPH.tolist()}",
    ]
    for number in CLASSES:
        counts = split @ (records.track_class == str(number))
        lines.append(f"class_{number} = {counts.round(1).tolist()}")
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    TABLE.write_text(table_text(read_fra(sys.argv[1:], Screen(), Intake())[0]), encoding="utf-8")
