"""The improved grey wolf optimizer of section 2.1, as published."""
