"""Moved to `ridedown.views.batches`."""  # TRANSITION

from ridedown.views.batches import comparison_figures as comparison_figures
from ridedown.views.batches import notices_of
from ridedown.views.batches import result_row as result_row


def warnings_of(trains):  # type: ignore[no-untyped-def]
    return [notice.words() for notice in notices_of(trains)]


def capped(warnings: list[str]) -> list[str]:
    return warnings[:10]
