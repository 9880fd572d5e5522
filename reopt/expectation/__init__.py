"""The expected cost of serving customers in a fixed order, by dynamic programming over stop, clock and load.

A *trip* begins just after the first service from a new load, and runs until the vehicle next goes to the depot. Within
a trip the clock does not depend on the demands, so its value is a vector over how much of the load is used.

`grid` puts the demands on a common grid, `course` lists the legs, `trips` finds the trips that can happen, `values`
prices them from the last to the first, and `lateness` follows the chances forward. `fixed_order` is the way in.
"""
