"""The day engine: how a vehicle drives, waits, serves, fails, reloads and takes its break in stage two.

`problem` has what a day is played on, with the price of each leg and stop. `step` takes a vehicle's state over one
leg. `breaks` decides where the break lies, and `reordering` looks for a cheaper order of the stops that are left.
"""
