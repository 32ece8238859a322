"""`ridedown study main-effects`."""

from typing import Any

from ridedown.arguments import listed
from ridedown.commands.request import Request
from ridedown.commands.study.main_effects import answering
from ridedown.commands.study.subjects import load_subjects
from ridedown.output.answer import Answer


def answer(request: Request, scenarios: Any, factor: Any, severity: Any, releases: Any) -> Answer:
    sources = listed(*scenarios) or ["table-34"]
    subjects = load_subjects(request, sources, listed(severity), releases)
    return answering.main_effects(subjects, factor, request.units)
