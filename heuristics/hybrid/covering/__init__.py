"""Set partitioning in milliseconds, for the routes of the pool: Lagrangian duals, then a search for an exact cover."""
