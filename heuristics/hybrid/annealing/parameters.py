"""The numbers that steer one step of the annealing. They are compiled into the kernels.

Amounts of money are multiples of the cost of a short arc. The numbers for whole runs are in `hybrid.parameters`.
"""

from typing import NamedTuple

LARGE_ABOVE = 150
"""An instance with more customers is large: a scan then looks at nearby routes first, and the plan is seldom bred."""

LEAST_GAIN = 1e-7


class Penalties(NamedTuple):
    """For unassigned customers.

    Attributes:
        rise: Of a customer's penalty, in each iteration that it is out.
        growth, growth_cap: It also rises by this share of itself, counted up to the cap.
        strongest_decay: One decay keeps at least this share of a penalty.
        in_pool: For each such customer, when a route is ranked by the solution that it came from.
    """

    rise: float = 0.004
    growth: float = 0.0007
    growth_cap: int = 100
    strongest_decay: float = 0.5
    in_pool: int = 5


class Ruin(NamedTuple):
    """String removal.

    Attributes:
        around_unassigned: The chance that it is centred on an unassigned customer, if there is one,
        around_tolerated: and the same while the run tolerates some.
        reach: In a large instance, an unassigned customer is tried again only if it is among so many nearest.
        sweep_width, sweep_dwell: Any other centre is one of so many customers in a row, and that range moves on by
            one after so many iterations.
        mean_removed, mean_removed_when_large, longest_string: Customers in all, and in one string.
        split_chance, most_spared: A split string leaves up to so many stops in its middle.
        same_route: The chance that a route may lose another string. With several windows it often passes an area twice.
    """

    around_unassigned: float = 0.5
    around_tolerated: float = 0.15
    reach: int = 32
    sweep_width: int = LARGE_ABOVE
    sweep_dwell: int = 8
    mean_removed: int = 8
    mean_removed_when_large: int = 10
    longest_string: int = 7
    split_chance: float = 0.5
    most_spared: int = 20
    same_route: float = 0.35


class Order(NamedTuple):
    """The order of insertion goes by a number below `draws`. These are each rule's first; below them it is random."""

    heavy_first: int = 5
    far_first: int = 7
    near_first: int = 9
    high_penalty_first: int = 10
    draws: int = 13


class Recreate(NamedTuple):
    """Insertion, and putting a customer in the place of another.

    Attributes:
        full_scan_odds: If no nearby route has room, all routes are tried once in so many times.
        ejection_chance, most_ejections: That a recreate may eject at all, and how often.
        eager_chance: That it then begins with an ejection, which can swap customers between full routes.
        penalty_weight: In the choice of whom to eject. A customer with a high penalty has been hard to place.
    """

    full_scan_odds: int = 8
    ejection_chance: float = 0.55
    most_ejections: int = 3
    eager_chance: float = 0.25
    penalty_weight: float = 0.5


class Segments(NamedTuple):
    """A segment move makes a customer v follow a nearby stop u.

    Attributes:
        attempts: To find a pair whose new arcs are cheap enough.
        nearest: v is one of so many neighbours of u.
        relocate_chance, longest: That the move is an or-opt, and of how many stops at most.
        cut_chance: That a cheaper end for such a segment is taken, which varies the segments.
        time_margin: A tail may be joined this share of its route's duration too late.
        most_dropped: A move that breaks the rules for more customers is undone at once, unless it saves a vehicle.
    """

    attempts: int = 30
    nearest: int = 12
    relocate_chance: float = 0.4
    longest: int = 30
    cut_chance: float = 0.7
    time_margin: float = 0.1
    most_dropped: int = 4


class Heat(NamedTuple):
    """The local temperature in a large instance follows the spacing of its customers, to the power of `exponent`.

    Attributes:
        legs, neighbours: The spacing is the mean of so many shortest legs from each of so many neighbours.
        least_spacing: As a share of the mean spacing.
    """

    exponent: float = 0.5
    legs: int = 15
    neighbours: int = 5
    least_spacing: float = 0.05


class PlainSteps(NamedTuple):
    """For the paper's problem.

    Attributes:
        segment_chance, segment_allowance: Of a segment move, and what its arcs may cost on top of the temperature.
        exchange_chance, exchange_neighbours: That two routes of a large instance swap segments and not whole tails,
            and among how many neighbours of each stop the other ends are looked for.
        depot_chance, new_route_chance: That its u is the start of a route, and then of an empty one.
        blink_chance: That a position is skipped, which varies an otherwise greedy choice.
        neighbours: In a large instance, the routes of so many are tried first.
    """

    segment_chance: float = 0.6
    segment_allowance: float = 1.2
    exchange_chance: float = 0.6
    exchange_neighbours: int = 6
    depot_chance: float = 0.04
    new_route_chance: float = 0.5
    blink_chance: float = 0.01
    neighbours: int = 32


PENALTIES = Penalties()
RUIN = Ruin()
ORDER = Order()
RECREATE = Recreate()
SEGMENTS = Segments()
HEAT = Heat()
PLAIN = PlainSteps()
