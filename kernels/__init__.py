"""The compiled form of a problem, and the solvers' one statement of how a route is timed, loaded and costed."""
