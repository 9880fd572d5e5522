"""A lower bound for instances that are too large for branch and price."""
