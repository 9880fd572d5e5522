"""Annealed ruin and recreate for the paper's problem, which pays for none of the rules for fleets."""
