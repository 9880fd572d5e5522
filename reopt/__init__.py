"""Stage two: driving a plan while the real demands and times come to light.

`routes` makes a plan's routes ready for the day engine in `kernels/day`. `driving` is the loop in which `policies`
decide and `days` move on by one leg. `simulation` runs it for many days, and `dispatch` for a real one.
"""
