"""The one programme for a route's expected cost: dynamic programming over stop, clock and load.

A trip runs from one loading to the next. Within it the clock does not depend on the demands, so its value is a vector
over how much of the load is used.

`grid` puts the demands on a common grid, `course` lists the legs, `trips` finds the trips that can happen, `values`
prices them from the last to the first, and `lateness` follows the chances forward. There are two ways in:
`fixed_order` for a vehicle that keeps its order, and `reordered` for one that changes it after a reload.
"""
