"""Planning for the real day: the least expected cost, or a limit on each customer's chance of being late."""
