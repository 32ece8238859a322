from ridedown.views.shipments import basis_of as basis_of  # TRANSITION
