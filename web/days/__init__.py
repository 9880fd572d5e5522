"""A day's versions, of which one is live, and the planner's changes before the vehicles leave."""
