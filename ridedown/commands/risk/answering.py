from ridedown.views.shipments import SOURCES as SOURCES  # TRANSITION
