"""Set partitioning over a list of routes, without a solver: for the search to recombine, and for proofs to finish."""
