"""`ridedown fit`: the delay and blockage force that an accident implies."""
