from ridedown.views.risk_plots import by_position as by_position  # TRANSITION
