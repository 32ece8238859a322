"""Who is harmed, against FRA's records. Nothing is tuned to these.

The blocks need the records, and the census file that $RIDEDOWN_CENSUS names.
"""

import os
import re
from dataclasses import dataclass

import numpy as np
from scipy.stats import spearmanr

from docs.generate.blocks import markdown
from kinematics.units import FT_PER_MILE
from kinematics.words import readable
from ridedown.reading.census import read_census
from ridedown.reading.fra import fra_rows, other_than, tables_of
from ridedown.reading.incidents import FIELDS, incident_of
from ridedown.reading.intake import Intake
from risk_chain.geography.population import Census
from risk_chain.inputs.commodities import FLAMMABLE_LIQUID
from risk_chain.inputs.tables import Tables
from risk_chain.stages.casualties import local_casualties_by_count
from risk_chain.stages.fire import probability_of_fire
from risk_chain.stages.gallons import GrowingSpill
from risk_chain.stages.people import mean_zone_sq_mi

MORE = {
    "EVACUATE": "Persons Evacuated",
    "TOTKLD": "Total Killed Form 54",
    "Latitude": "Latitude",
    "Longitud": "Longitude",
}
# A fire department, a burned-off journal and "no fire" tell of no fire.
FIRE = re.compile(
    r"(?<!NO )\bFIRES?\b(?! DEP| STATION)|\bIGNIT|\bEXPLOSION|\bFLAMES?\b|\bBURNED(?! ?OFF)"
)
BANDS = {"1": (1, 1), "2": (2, 2), "3–4": (3, 4), "5–9": (5, 9), "10 or more": (10, np.inf)}
# NTSB gives about 2,000 residents within a mile of this place.
EAST_PALESTINE = (-80.5264, 40.8358)
# Half a mile all round, which `expected_people_affected` counts for each releasing car.
ZONE_A_CAR_SQ_MI = 0.8


@dataclass(frozen=True)
class Releases:
    """Mainline freight derailments in which hazmat cars released. A missing point is (0, 0)."""

    cars: np.ndarray
    tells_of_fire: np.ndarray
    evacuated: np.ndarray
    killed: np.ndarray
    points: np.ndarray


def read_releases(folder: str) -> Releases:
    rows, intake = [], Intake()
    for source in tables_of([folder], intake):
        for _, _, fields in fra_rows(source, ["EVACUATE", "TOTKLD"], intake, FIELDS | MORE):
            if not fields or other_than(fields):
                continue
            incident = incident_of(fields)
            if cars := incident.report.hazmat_releasing:
                numbers = {name: float(str(fields.get(name, "")).strip() or 0) for name in MORE}
                tells_of_fire = FIRE.search(incident.narrative.upper()) is not None
                point = numbers["Longitud"], numbers["Latitude"]
                rows.append((cars, tells_of_fire, numbers["EVACUATE"], numbers["TOTKLD"], point))
    return Releases(*map(np.array, zip(*rows, strict=True)))


def record_blocks(folder: str) -> dict[str, str]:
    releases = read_releases(folder)
    blocks = {"fires": _fires(releases)}
    if file := os.environ.get("RIDEDOWN_CENSUS"):
        blocks |= _people(releases, read_census(file, Intake()))
    return blocks


def _fires(releases: Releases) -> str:
    chance = probability_of_fire(releases.cars, Tables())
    bands = [(low <= releases.cars) & (releases.cars <= high) for low, high in BANDS.values()]
    bands.append(releases.cars > 0)
    return markdown(
        ["Hazmat cars releasing", *BANDS, "All"],
        [
            ["Derailments", *(band.sum() for band in bands)],
            ["Narrative tells of a fire", *(releases.tells_of_fire[band].sum() for band in bands)],
            ["Fires by our rule", *(f"{chance[band].sum():.1f}" for band in bands)],
        ],
    )


def _people(releases: Releases, census: Census) -> dict[str, str]:
    tables, is_placed = Tables(), releases.points.all(axis=1)
    cars, evacuated = releases.cars[is_placed], releases.evacuated[is_placed]
    reach_miles = FLAMMABLE_LIQUID.reach_ft / FT_PER_MILE
    density = census.density_within(releases.points[is_placed], reach_miles)
    residents = density * mean_zone_sq_mi(FLAMMABLE_LIQUID, cars, tables)
    by_car = density * ZONE_A_CAR_SQ_MI * cars
    was_cleared = evacuated > 0
    groups = {"An evacuation": was_cleared, "None": ~was_cleared, "All": cars > 0}
    table = markdown(
        ["Reported", "Releases", "People evacuated", "Our residents", "Counted for each car"],
        [
            [name, members.sum(), f"{evacuated[members].sum():,.0f}"]
            + [readable(people[members].sum(), 2) for people in (residents, by_car)]
            for name, members in groups.items()
        ],
    )
    (at_east_palestine,) = census.residents_within(EAST_PALESTINE, 1.0)
    overall, if_cleared = (
        spearmanr(residents[members], evacuated[members]).statistic
        for members in (cars > 0, was_cleared)
    )
    remarks = (
        f"The rank correlation of residents with people evacuated is {overall:.2f}, or "
        f"{if_cleared:.2f} where there was an evacuation. Within a mile of East Palestine's "
        f"derailment we find {readable(at_east_palestine, 2)} residents, where NTSB gives about "
        "2,000."
    )

    casualties = local_casualties_by_count(GrowingSpill(releases.cars.max(), tables), tables)
    deaths = casualties / (1 + tables.injuries_per_death)
    deaths_table = markdown(
        ["Releases", "Deaths expected in fires", "Deaths recorded, of any cause"],
        [
            [
                f"The {len(cars)} with coordinates",
                readable(deaths[cars] @ density, 2),
                int(releases.killed[is_placed].sum()),
            ],
            [
                f"All {len(releases.cars)}, at the mean population of those",
                readable(deaths[releases.cars].sum() * density.mean(), 2),
                int(releases.killed.sum()),
            ],
        ],
    )
    return {"evacuations": f"{table}\n{remarks}\n", "deaths": deaths_table}
