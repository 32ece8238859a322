"""Small FRA downloads, invented for tests."""

import csv

import numpy as np

_COUNTED = {
    "HEADEND": "Head End Locomotives",
    "MIDMAN": "Mid Train Manual Locomotives",
    "MIDREM": "Mid Train Remote Locomotives",
    "RMAN": "Rear End Manual Locomotives",
    "RREM": "Rear End Remote Locomotives",
    "LOADF": "Loaded Freight Cars",
    "LOADP": "Loaded Passenger Cars",
    "EMPTYF": "Empty Freight Cars",
    "EMPTYP": "Empty Passenger Cars",
    "CABOOSE": "Cabooses",
}
LONG_NAMES = {
    "TYPE": "Accident Type Code",
    "TYPTRK": "Track Type Code",
    "TYPEQ": "Equipment Type Code",
    "NARR1": "Narrative",
    "YEAR4": "Year",
    "TRNSPD": "Train Speed",
    "TONS": "Gross Tonnage",
    "POSITON1": "First Car Position",
    "LOADED1": "First Car Loaded",
    "CAUSE": "Primary Accident Cause Code",
    **{f"{short}1": long for short, long in _COUNTED.items()},
    **{f"{short}2": f"Derailed {long}" for short, long in _COUNTED.items()},
}


def report(**changes):
    """Two locomotives and 60 cars at 30 mph; five cars derail from position 10."""
    usual = {"TYPE": "01", "TYPTRK": 1, "TYPEQ": 1, "NARR1": 'A "rail",\nbroken', "YEAR4": 2010}
    usual |= {"TRNSPD": "030", "TONS": 6000, "POSITON1": "010", "LOADED1": "Y", "CAUSE": "T207"}
    usual |= {"HEADEND1": 2, "LOADF1": 40, "EMPTYF1": 20, "LOADF2": 5}
    return dict.fromkeys(LONG_NAMES, 0) | usual | changes


def geometric_reports(count, seed=0):
    """Sizes from a TG whose logit is −1 − 0.03 × mph, plus 1 for a failed bearing."""
    rng, reports = np.random.default_rng(seed), []
    for _ in range(count):
        speed_mph, position, bearing = rng.integers(5, 60), rng.integers(1, 60), rng.random() < 0.4
        ends = 1 / (1 + np.exp(1 + 0.03 * speed_mph - bearing))
        while (size := rng.geometric(ends)) > 63 - position:
            pass
        reports.append(
            report(
                TRNSPD=speed_mph,
                POSITON1=position,
                LOADF2=size,
                TONS=rng.integers(3000, 8000),
                CAUSE="E53C" if bearing else "T207",
                YEAR4=rng.integers(2001, 2019),
            )
        )
    return reports


def write(path, reports, heading=str, row_end=()):
    with path.open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(map(heading, reports[0]))
        writer.writerows([*report.values(), *row_end] for report in reports)
    return path
