"""A route driven by a vehicle that knows the day's demands."""
