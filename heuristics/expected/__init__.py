"""The search for the least expected cost: annealing on estimates of the real day. Routes are written as for a fleet."""
