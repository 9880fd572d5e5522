"""Set partitioning in milliseconds, over the routes of the pool: Lagrangian duals, then a search for an exact cover."""
