"""The replayed accidents, the checks and the joint calibration."""

from collections.abc import Callable

from docs.generate.blocks import markdown
from kinematics import simulate
from ridedown import validate
from ridedown.commands.replay import plots as replay
from ridedown.output.plotting import Axes, axes
from validation_cases import load_case


def blocks() -> dict[str, str]:
    found = validate().data
    return {
        "cases": _cases(found["cases"]),
        "checks": _checks(found["checks"]),
        "missed-rows": _missed_rows(found),
    }


def figures() -> dict[str, Callable[[], Axes]]:
    history = simulate(load_case("aliceville").scenario).history
    return {"aliceville": lambda: replay.motion(history, axes(None, height_in=3.0))}


def _cases(cases: list[dict]) -> str:
    return markdown(
        [
            "Accident",
            "mph",
            "Cars: computed",
            "published",
            "observed",
            "M ft-lb: computed",
            "published",
        ],
        [
            [
                row["name"],
                f"{row['speed_mph']:g}",
                f"{row['cars_past_pod']:.1f}",
                row["report_cars"],
                row["observed"],
                f"{row['energy_ft_lb'] / 1e6:,.0f}",
                f"{row['report_energy_ft_lb'] / 1e6:,.0f}",
            ]
            for row in cases
        ],
    )


def _checks(checks: list[dict]) -> str:
    return markdown(
        ["Check", "Expected", "Computed", "Tolerance", "Expected value is"],
        [
            [
                each["what"],
                ", ".join(f"{value:g}" for value in each["expected"]),
                ", ".join(f"{value:.3g}" for value in each["computed"]),
                each["tolerance"],
                each["basis"],
            ]
            for each in checks
            if each["group"] == "ride-down" or each["basis"] == "observed"
        ],
    )


def _missed_rows(found: dict) -> str:
    return markdown(
        ["Accident", "Table", "Computed", "Report's model", "Observed"],
        [
            [row["name"], table, f"{row['cars_past_pod']:.1f}", row["report_cars"], row["observed"]]
            for table in (33, 34)
            for row in found[f"table_{table}"]
            if not row["matches_report"]
        ],
    )
