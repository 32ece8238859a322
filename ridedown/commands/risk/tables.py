# TRANSITION
from ridedown.views.shipments import expected_amounts as expected_amounts
from ridedown.views.shipments import period_of as period_of
