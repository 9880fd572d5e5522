"""The audit, the replay of a day, and cross-checks of results. None of it shares code with a solver."""
