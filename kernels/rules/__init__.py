"""The solvers' one statement of the rules for a route of a fleet.

`load`, `pairs`, `time`, `breaks` and `access` each hold one family of rules: the value that a segment of route has for
it, how two segments join, whether the result fits a vehicle, and when one segment dominates another. `route` joins the
families, and `cost` prices the result. The idea is that of Vidal, Crainic, Gendreau and Prins (2014), "A unified
solution framework for multi-attribute vehicle routing problems".

A route begins with its vehicle's `RouteStart`, which in the morning is a full vehicle at its depot. `replanning` has
what else differs during the day.

Searches work on the `segments` at either end of a route, and may first reject a move by `screens`. Proofs work on
`labels`. Neither reads a limit of a vehicle or a need of a customer itself.

What only side constraints need is under `@side_constraint_kernel`, and is not compiled for a problem without them.
"""
