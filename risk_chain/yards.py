"""Yards and terminals: their own rates, POD and severity, fed to the mainline's later stages.

Report, sections 3.2 and 6.4 to 6.6. Locomotives are left out.
"""

from dataclasses import dataclass

import numpy as np

from kinematics.inputs.train import Consist
from kinematics.units import Floats
from risk_chain.inputs.shipment import Yards
from risk_chain.inputs.tables import Tables, YardRate, lookup
from risk_chain.legs import Leg
from risk_chain.outcomes import Frequencies, frequencies_of
from risk_chain.stages.positions import derailed_strings, pod_probabilities
from risk_chain.stages.releases import release_probabilities
from risk_chain.stages.tank_cars import ByPosition, TankCars
from severity_models import Conditions, get_model
from severity_models.conditions import TrainType
from severity_models.derailments import Derailments
from severity_models.interface import BatchModel

# The report's nominal yard speed; neither yard model depends on it.
YARD_SPEED_MPH = 15.0
# A switching derailment hardly ever passes 20 cars, so cars further ahead cannot reach a tank car.
EN_MASSE_CARS_AHEAD = 19


@dataclass
class SwitchingSeverity(BatchModel):
    """Geometric, with the tail lumped on the last car of the cut (Tables 55 to 57)."""

    end_probability: float

    def probability(self, derailments: Derailments, sizes: Floats) -> Floats:
        reaches = (1 - self.end_probability) ** (sizes - 1)
        is_last = sizes == derailments.residual_length[:, None]
        return reaches * np.where(is_last, 1.0, self.end_probability)


def arrival_derailments(yards: Yards, group: str, cars: int, miles: float, tables: Tables) -> float:
    """On arrival and departure, for one train. `group` is a train type, or "unit" for either."""
    is_manifest = group == "manifest"
    if yards.approach == "generic":
        exposure, group = miles, "all" if is_manifest else group
    else:
        exposure = 2 * (1 + yards.intermediate) if is_manifest else 2
        group = yards.type if is_manifest else group
    share = tables.yard_train_share_manifest if is_manifest else tables.yard_train_share_unit
    return exposure * _blend(_rate(tables, yards, "arrival", group), share, cars)


def switching_derailments(yards: Yards, cars: int, miles: float, tables: Tables) -> float:
    """For one cut, which is switched at the origin and at each intermediate yard."""
    if yards.approach == "generic":
        rate = _rate(tables, yards, "switching", "all")
        return miles * _blend(rate, tables.yard_train_share_manifest, cars)
    return (1 + yards.intermediate) * _blend(_rate(tables, yards, "switching", yards.type), 0, cars)


def _rate(tables: Tables, yards: Yards, activity: str, group: str) -> YardRate:
    wanted = {"approach": yards.approach, "activity": activity, "group": group}
    return lookup("yard_rates", tables.yard_rates, **wanted)


def _blend(rate: YardRate, train_share: float, cars: int) -> float:
    by_train, by_car = rate.train_rate_per_million, rate.car_rate_per_million * cars
    return 1e-6 * (train_share * by_train + (1 - train_share) * by_car)


def arrival_strings(cars: Consist, train_type: TrainType, tables: Tables) -> Floats:
    pod = pod_probabilities("yard", len(cars), train_type, None, tables)
    conditions = Conditions(cars, YARD_SPEED_MPH, train_type)
    return derailed_strings(pod, get_model("tg-yard-no-outliers"), conditions)


def switching_strings(cut: Consist, yard_type: str, tables: Tables) -> Floats:
    severity = SwitchingSeverity(
        lookup("switching", tables.switching, yard=yard_type).end_probability
    )
    conditions = Conditions(cut, YARD_SPEED_MPH, "manifest")
    return derailed_strings(np.full(len(cut), 1 / len(cut)), severity, conditions)


def yard_frequencies(
    departing: Leg, yards: Yards, dependence: float, **questions: list[Floats]
) -> dict[str, Frequencies]:
    """By activity, for all the trains. Releases are always summed exactly here (Eq. 6-26)."""
    shipment, tables = departing.shipment, departing.shipment.tables
    is_car = ~departing.consist.is_locomotive
    cars, carries = departing.consist[is_car], departing.carries[is_car]
    miles = float(shipment.route.miles.sum())
    probabilities = tables.yard_release_factor * release_probabilities(
        departing.designs, None, tables
    )

    def activity(per_train: float, strings: Floats, tank_cars: TankCars) -> Frequencies:
        found = frequencies_of(tank_cars, strings, probabilities, dependence, **questions)
        return found.times(shipment.trains * per_train)

    activities = {
        "arrival_departure": activity(
            arrival_derailments(yards, shipment.service, len(cars), miles, tables),
            arrival_strings(cars, shipment.service, tables),
            departing.placed(carries),
        )
    }
    if shipment.service == "manifest":
        cars_ahead = EN_MASSE_CARS_AHEAD if yards.switching == "en-masse" else 0
        cut = np.concatenate([np.flatnonzero(~carries)[:cars_ahead], np.flatnonzero(carries)])
        activities["switching"] = activity(
            switching_derailments(yards, len(cut), miles, tables),
            switching_strings(cars[cut], yards.type, tables),
            ByPosition(carries[cut], departing.tank_cars.design),
        )
    return activities
