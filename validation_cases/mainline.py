"""Our values for the worked examples of the mainline chain."""

from typing import Any

import numpy as np

from risk_chain import assess
from risk_chain.inputs.tables import Tables, lookup
from risk_chain.stages.gallons import IndependentCars
from risk_chain.stages.point_of_derailment import beta_pod, pod_probabilities
from risk_chain.stages.rates import rates_by_cause
from risk_chain.stages.release_probability import kawprasert_probability
from severity_models import Conditions, get_model, pmf_by_pod
from severity_models.conditions import TrainType
from validation_cases.plans import load_plans
from validation_cases.trains import possible_strings, shipment_of

SERVICES: tuple[TrainType, ...] = ("loaded-unit", "manifest")


def computed() -> dict[str, Any]:
    tables = Tables()
    return _rates(tables) | _seven_vehicles(tables) | _other_papers(tables) | _case_study(tables)


def _rates(tables: Tables) -> dict[str, Any]:
    def derailments(letters: str, **keys: Any) -> float:
        return assess(shipment_of(letters, **keys)).mainline.expected_derailments

    corridor = (
        (300, 3, 110),
        (200, 5, 110),
        (100, 3, 110),
        (200, 3, 85),
        (100, 5, 85),
        (100, 4, 55),
    )
    consist = shipment_of("L" * 5 + "C" * 115).consist
    return {
        "rates-120": [derailments("L" * 5 + "C" * 115, train_type=each) for each in SERVICES],
        "rates-105": [derailments("L" * 5 + "C" * 100, train_type=each) for each in SERVICES],
        "rates-65": derailments("L" * 5 + "C" * 60),
        "rate-broken-rail": [
            rates_by_cause(consist, each, tables)["Broken Rails or Welds"] for each in SERVICES
        ],
        "track-class": [
            derailments("C" * cars, route={"miles": miles, "speed_mph": 40, "track_class": grade})
            for miles, grade, cars in corridor
        ],
    }


def _seven_vehicles(tables: Tables) -> dict[str, Any]:
    shipment = shipment_of("LLCTCTC")
    risk = assess(shipment, releases="independent")
    severity = pmf_by_pod(get_model("tg"), Conditions(shipment.consist, 25, "manifest"))
    return {
        "table-4": pod_probabilities("report", 7, "manifest", None, tables),
        "table-5": possible_strings(severity),
        "table-6": risk.position_probability,
        "table-7": [
            assess(shipment_of(letters)).mainline.releases_pmf[1]
            for letters in ("LLCTCCC", "LLCCCTC")
        ],
        "table-8": risk.mainline.releases_pmf,
    }


def _other_papers(tables: Tables) -> dict[str, Any]:
    def liu_profile(speed_mph: float) -> np.ndarray:
        # Liu takes the vehicle at the POD as loaded wherever it is, so all 82 are cars here.
        shipment = shipment_of("C" * 82, speed_mph, cause="broken rail", pod_model="liu-2014")
        return assess(shipment, "tg-liu-2014").position_probability

    def tenth_of_41(length_class: str) -> float:
        wanted = {"model": "bagheri-2011", "group": "T1", "length_class": length_class}
        return beta_pod(41, lookup("points_of_derailment", tables.points_of_derailment, **wanted))[
            9
        ]

    blended = pod_probabilities("bagheri-2011", 41, "manifest", "track geometry", tables)[9]
    profile = liu_profile(50)
    return {
        "length-class": [tenth_of_41("short"), tenth_of_41("medium"), blended],
        "liu-profile": [profile.max(), profile[-1]],
        "liu-peak": profile.argmax() + 1,
        "liu-appendix": np.sort(liu_profile(40))[:-6:-1],
        "kawprasert-unadjusted": kawprasert_probability(None, tables),
    }


def _case_study(tables: Tables) -> dict[str, Any]:
    unit, _, best, worst, *_ = load_plans()
    risks = [assess(plan, releases="independent") for plan in (unit, best, worst)]
    spill = IndependentCars(20, tables)
    frequency = spill.frequency(np.array([0.0] + [0.05] * 20))[1:]
    block_risk = np.convolve(risks[1].position_probability, np.ones(20), mode="valid")
    return {
        "eq-3-15": frequency[spill.levels_gallons == 4500],
        "worst-block": block_risk.argmax() + 1,
        "table-72": [risk.mainline.expected_gallons for risk in risks],
        "table-73": [risk.mainline.expected_casualties / tables.fire_share for risk in risks],
    }
