"""Moved."""

from ridedown.reading.documents import read_release_fit as read_release_fit  # TRANSITION
