"""Annealed ruin and recreate under the rules for fleets."""
