"""Annealing a plan for the cost of the real day. Routes are written as for a fleet, whatever the instance."""
