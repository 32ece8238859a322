"""`ridedown study sweep`."""

from typing import Any

from ridedown.arguments import listed
from ridedown.commands.request import Request
from ridedown.commands.study.subjects import load_subjects
from ridedown.commands.study.sweep import answering
from ridedown.output.answer import Answer


def answer(request: Request, scenarios: Any, vary: Any, severity: Any, releases: Any) -> Answer:
    subjects = load_subjects(request, listed(*scenarios), listed(severity), releases)
    return answering.sweep(subjects, vary, request.units)
