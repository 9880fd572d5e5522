"""The planner's control of a day on the road, and its evening."""
