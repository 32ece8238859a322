"""Routes on the earth: distances, paths through a rail network, and the people along them."""
