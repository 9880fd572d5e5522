"""Set partitioning over feasible routes, solved by branch and price."""
