"""FRA accident records as the release models see them."""

from dataclasses import dataclass, fields
from typing import NamedTuple, Self

import numpy as np

from kinematics.inputs.train import Consist
from kinematics.units import Flags, Floats, Ints
from risk_chain.energy.strings import StandardRideDown, reference_energy_ft_lb
from risk_chain.stages.tank_cars import drawn_at_random
from severity_models.records import EMPTY_CAR_TONS, Records

CHUNK_RECORDS = 1000
# Assumed, to tell what a loaded car weighs from a train's total tons.
HEAVIEST_CAR_TONS = 160.0
FULL_CAR_TONS = 130.0


def with_hazmat_derailed(records: Records) -> Flags:
    """The records that say how many of the derailed hazmat cars released."""
    return _consistent(records) & (records.hazmat_derailed >= 1)


def with_hazmat_aboard(records: Records) -> Flags:
    """The records of trains that carried hazmat cars, whether or not any derailed."""
    carried = records.hazmat_cars
    aboard = _consistent(records) & (carried >= np.maximum(records.hazmat_derailed, 1))
    cars = [np.count_nonzero(~consist.is_locomotive) for consist in records[aboard].consists]
    aboard[aboard] = carried[aboard] <= cars
    return aboard


def _consistent(records: Records) -> Flags:
    derailed = records.hazmat_derailed
    return (derailed <= records.derailed) & (records.hazmat_releasing <= derailed)


def ln_relative_energy_per_lb(records: Records) -> Floats:
    """Of each record's standard ride-down, over the reference energy."""
    found = []
    for start in range(0, len(records), CHUNK_RECORDS):
        part = records[start : start + CHUNK_RECORDS]
        consists = part.consists
        lengths = np.array([len(consist) for consist in consists])
        row = lengths.cumsum() - lengths + part.derailments.point_of_derailment - 1
        found.append(
            StandardRideDown(consists).energy_ft_lb_per_lb(part.derailments.speed_mph, row)
        )
    return np.log(np.concatenate(found) / reference_energy_ft_lb())


def ln_fullness(tons_per_car: Floats) -> Floats:
    """0 for full cars. A hazmat car among light ones is likely empty, or carries only packages."""
    return np.log(np.minimum(tons_per_car, HEAVIEST_CAR_TONS) / FULL_CAR_TONS)


@dataclass(frozen=True)
class Spills:
    """One entry a derailment of hazmat cars. `loaded_derailed` is an estimate among `derailed`."""

    year: Ints
    derailed: Ints
    releasing: Ints
    loaded_derailed: Floats
    speed_mph: Floats
    string_lb: Floats
    ln_relative_energy: Floats
    ln_fullness: Floats

    @classmethod
    def of(cls, records: Records) -> Self:
        """From records that `with_hazmat_derailed` chose."""
        derailments, trains = records.derailments, records.derailments.trains
        first = derailments.point_of_derailment - 1
        strings = [
            consist[start : start + size]
            for consist, start, size in zip(records.consists, first, records.derailed, strict=True)
        ]
        string_lb = np.array([string.weight_lb.sum() for string in strings])
        cars = np.maximum([np.count_nonzero(~string.is_locomotive) for string in strings], 1)
        loads_in_string: Floats = np.minimum(records.loaded_derailed / cars, 1)
        mean_tons = derailments.tons_per_car
        empty_tons = np.minimum(EMPTY_CAR_TONS, mean_tons)
        loads_in_train = np.maximum(trains.loaded_share[derailments.train], 0.01)
        lading_tons = np.minimum(
            (mean_tons - empty_tons) / loads_in_train, HEAVIEST_CAR_TONS - empty_tons
        )
        return cls(
            year=records.year,
            derailed=records.hazmat_derailed,
            releasing=records.hazmat_releasing,
            loaded_derailed=loads_in_string * records.hazmat_derailed,
            speed_mph=derailments.speed_mph,
            string_lb=string_lb,
            ln_relative_energy=ln_relative_energy_per_lb(records) + np.log(string_lb),
            ln_fullness=ln_fullness(empty_tons + loads_in_string * lading_tons),
        )

    def __len__(self) -> int:
        return len(self.year)

    def __getitem__(self, selection: slice | Flags) -> Self:
        return type(self)(*(getattr(self, field.name)[selection] for field in fields(self)))


class Placed(NamedTuple):
    """The same chances with the hazmat cars scattered through the train, and in one block."""

    scattered: Floats
    in_one_block: Floats


def hazmat_in_string(consist: Consist, first: int, hazmat_cars: int) -> Placed:
    """P(column hazmat cars are in a string of row + 1 vehicles).

    The string starts at index `first`. The block is equally likely to ride anywhere among the cars.
    """
    is_car = ~consist.is_locomotive
    cars, ahead, in_string = is_car.sum(), is_car[:first].sum(), is_car[first:].cumsum()
    block_starts = np.arange(cars - hazmat_cars + 1)
    overlap_ends = np.minimum(ahead + in_string[:, None], block_starts + hazmat_cars)
    overlaps = np.maximum(overlap_ends - np.maximum(ahead, block_starts), 0)
    in_block = np.zeros((len(in_string), hazmat_cars + 1))
    np.add.at(in_block, (np.arange(len(in_string))[:, None], overlaps), 1)
    return Placed(drawn_at_random(cars, hazmat_cars, in_string), in_block / len(block_starts))
