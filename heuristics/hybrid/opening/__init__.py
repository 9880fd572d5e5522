"""The first phase: a plan, and then one with as few vehicles as are easy to do with."""
