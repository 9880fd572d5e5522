"""The numbers that steer one step under the rules for fleets, beside those of `annealing.parameters`."""

from typing import NamedTuple


class Moves(NamedTuple):
    """How a step begins.

    Attributes:
        segment_chance, segment_allowance: Of a segment move, and the short arcs that it may cost above the temperature.
        trip_chance: That a whole trip is moved,
        own_vehicle_chance, first_trip_chance: and then to a new route, or to the front of a route.
        change_chance, close_chance, open_chance: Of each move of `vehicle_moves`.
        short_route: Stops. A longer route is closed less often, since that takes longer and seldom pays.
        downsize_chance: That ruined routes take a cheaper vehicle before they are filled again, and not only after.
        merge_chance: That a ruin drops a reload if the trips on either side now fit into one.
    """

    segment_chance: float = 0.55
    segment_allowance: float = 1.5
    trip_chance: float = 0.08
    own_vehicle_chance: float = 0.1
    first_trip_chance: float = 0.3
    change_chance: float = 0.12
    close_chance: float = 0.025
    open_chance: float = 0.035
    short_route: int = 8
    downsize_chance: float = 0.3
    merge_chance: float = 0.7


class Scans(NamedTuple):
    """The search for a customer's place.

    Attributes:
        many_routes, neighbours: With more routes than this, those of so many neighbours are tried first.
            An ejection tries no others.
        blink_chance, ejection_blink_chance: That a place is skipped, which varies an otherwise greedy choice.
        other_type_chance: That routes which may not serve the customer are tried with another vehicle. Their own
            customers mostly forbid that.
        spare_reload_chance: That a reload is tried although the trip has room.
    """

    many_routes: int = 25
    neighbours: int = 48
    blink_chance: float = 0.02
    other_type_chance: float = 0.15
    spare_reload_chance: float = 0.05
    ejection_blink_chance: float = 0.05


class Omissions(NamedTuple):
    """Customers that are left out. Optional ones drop out one by one, but many pay only as a group.

    Attributes:
        unassigned_tried: In each step, of those that must be served. In a large instance only nearby ones are.
        most_reconsidered: Around the centre of a ruin.
        optimism_chance, most_optimism: That a customer may cost more than its penalty, and by what share.
        surcharge: Heat makes routes dearer than they will be, and would empty them for good. So penalties count for
            more, by this share for each short arc of temperature.
    """

    unassigned_tried: int = 10
    most_reconsidered: int = 16
    optimism_chance: float = 0.4
    most_optimism: float = 1.0
    surcharge: float = 0.35


MOVES = Moves()
SCANS = Scans()
OMISSIONS = Omissions()
