"""A plan driven on many days for its statistics, or on one day stop by stop."""
