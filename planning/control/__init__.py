"""A day that drivers and a planner run together: who reports what, at which time, and what needs attention."""
