"""Stage two: driving a plan while the real demands come to light.

On a day, `demand` supplies what customers take, `policies` decide where a vehicle goes next, and `vehicle_steps` says
what that costs. `simulation` runs this loop for many days and `dispatch` for a real one. `plan_improvement` changes a
plan so that its days cost less.
"""
