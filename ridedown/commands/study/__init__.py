"""`ridedown study ...`."""
