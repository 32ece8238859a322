"""The county's answer, for the emergency planner's page."""

from docs.generate.blocks import printed


def blocks() -> dict[str, str]:
    return {"county": printed("risk county", most_lines=2)}
