"""Further loads, returns and pairs on the day: how much a vehicle loads, and which orders it may take.

Without pairs, further loads hold as long as each customer stays in its trip. For returns and pairs, demands count at
their crisp equivalents. A pair keeps the room of its whole amount, even if only a part of it could be picked up.
"""

import numpy as np

from ..core import TOLERANCE
from ..core.side_constraints import MOST_FURTHER_LOADS
from ..kernels.jit import inline_kernel, large_kernel
from .route_arrays import DEPOT, RouteArrays, first_trip_length

ALLOWED, LEAVES_ITS_TRIP, NO_ROOM_FOR_RETURNS, DELIVERS_AFTER_PICKUP, TURNS_A_PAIR, NO_ROOM_FOR_PAIRS = range(6)
OBJECTIONS = {
    LEAVES_ITS_TRIP: "with further loads, returns or pairs, each customer must stay in its trip",
    NO_ROOM_FOR_RETURNS: "that order leaves no room for the returns",
    DELIVERS_AFTER_PICKUP: "all deliveries must come before the first pickup",
    TURNS_A_PAIR: "the delivery of a pair must come after its pickup",
    NO_ROOM_FOR_PAIRS: "that order leaves no room for what is picked up",
}


@inline_kernel
def loading(route: RouteArrays, order: np.ndarray, carried: float, owed: float) -> float:
    """Returns what the vehicle takes on for this order, beside the pairs that are `carried`.

    If it can, it takes all that the first customer is `owed`. A trip that has only pairs needs no goods.
    """
    capacity = route.problem.capacity
    if not route.has_load_rules:
        return capacity
    trip = order[: first_trip_length(route, order)]
    if _has_only_pairs(route, trip):
        return 0.0
    leaving_room = capacity - max(carried, _picked_up_for(route, trip)) - _room_for_returns(route, trip)
    return max(0.0, min(max(leaving_room, owed), capacity - carried))


@large_kernel
def objection_to(route: RouteArrays, here: int, new: np.ndarray, old: np.ndarray) -> int:
    """Returns the rule that a vehicle would break by a new order in place of the old one, or `ALLOWED`."""
    for position in range(len(new)):
        if route.visits[new[position]].trip != route.visits[old[position]].trip:
            return LEAVES_ITS_TRIP
    if route.has_pairs and _turns_a_pair(route, new):
        return TURNS_A_PAIR
    first = 0
    while first < len(new):
        trip = new[first : first + first_trip_length(route, new[first:])]
        is_under_way = here != DEPOT and route.visits[here].trip == route.visits[trip[0]].trip
        free = 0.0 if is_under_way and not _has_only_pairs(route, trip) else room_beside(route, trip)
        old_trip = old[first : first + len(trip)]
        if not has_room_for_returns(route, trip, old_trip, free):
            return NO_ROOM_FOR_PAIRS if route.has_pairs else NO_ROOM_FOR_RETURNS
        if route.has_pairs and not _keeps_further_loads(route, trip, old_trip):
            return NO_ROOM_FOR_PAIRS
        first += len(trip)
    if delivers_after_pickup(route, here, new) and not delivers_after_pickup(route, here, old):
        return DELIVERS_AFTER_PICKUP
    return ALLOWED


@inline_kernel
def has_room_for_returns(route: RouteArrays, new: np.ndarray, old: np.ndarray, free: float) -> bool:
    """Returns whether a new order of one trip needs no more room than the old one, or than is `free`."""
    return _room_for_returns(route, new) <= max(free, _room_for_returns(route, old)) + TOLERANCE


@inline_kernel
def room_beside(route: RouteArrays, trip: np.ndarray) -> float:
    """Returns the room in a vehicle that has loaded just the demands of a trip."""
    room = route.problem.capacity - _picked_up_for(route, trip)
    for visit in trip:
        room -= route.problem.places.sites[visit]["weight"]
    return room


@inline_kernel
def delivers_after_pickup(route: RouteArrays, here: int, order: np.ndarray) -> bool:
    """Returns whether the order does so, where that is not allowed."""
    has_picked_up = route.visits[here]["pickup"] > 0
    for visit in order:
        if route.deliveries_first and has_picked_up and route.problem.places.sites[visit]["weight"] > 0:
            return True
        has_picked_up |= route.visits[visit]["pickup"] > 0
    return False


@inline_kernel
def deliver_a_pair_first(route: RouteArrays, order: np.ndarray) -> None:
    """Move the first delivery of a pair that is on board to the front of the order."""
    for position in range(len(order)):
        visit = order[position]
        if route.visits[visit]["opened"] < 0 and not _is_among(route.visits[visit]["partner"], order):
            for later in range(position, 0, -1):
                order[later] = order[later - 1]
            order[0] = visit
            return


@inline_kernel
def _room_for_returns(route: RouteArrays, trip: np.ndarray) -> float:
    """Returns what must be left free at the start of a trip."""
    gained = 0.0
    most = 0.0
    for visit in trip:
        gained += route.visits[visit]["pickup"] - route.problem.places.sites[visit]["weight"]
        most = max(most, gained)
    return most


@inline_kernel
def _picked_up_for(route: RouteArrays, trip: np.ndarray) -> float:
    """Returns the amounts of the pairs that are on board before the rest of a trip, and are delivered on it."""
    amount = 0.0
    for visit in trip:
        if route.visits[visit]["opened"]:
            amount -= route.visits[visit]["pickup"]
    return amount


@inline_kernel
def _has_only_pairs(route: RouteArrays, trip: np.ndarray) -> bool:
    """Returns whether all stops of a trip are those of pairs, given the ones that are left of it."""
    if not (route.has_pairs and len(trip)):
        return False
    for visit in range(1, len(route.visits) - 1):
        if route.visits[visit]["trip"] == route.visits[trip[0]]["trip"] and not route.visits[visit]["opened"]:
            return False
    return True


@inline_kernel
def _turns_a_pair(route: RouteArrays, order: np.ndarray) -> bool:
    for position in range(len(order)):
        visit = route.visits[order[position]]
        if visit["opened"] < 0 and _is_among(visit["partner"], order[position:]):
            return True
    return False


@inline_kernel
def _is_among(visit: int, order: np.ndarray) -> bool:
    position = 0
    while position < len(order) and order[position] != visit:
        position += 1
    return position < len(order)


@inline_kernel
def _keeps_further_loads(route: RouteArrays, new: np.ndarray, old: np.ndarray) -> bool:
    """Returns whether a new order of one trip keeps each further load within its limit, or no higher than the old."""
    for load in range(MOST_FURTHER_LOADS):
        allowed = max(route.visits[new[0]]["further_room"][load], _further_peak(route, old, load))
        if _further_peak(route, new, load) > allowed + TOLERANCE:
            return False
    return True


@inline_kernel
def _further_peak(route: RouteArrays, trip: np.ndarray, load: int) -> float:
    """Returns the most of one further load on board. It is counted back from the trip's end, where none is left."""
    on_board = 0.0
    most = 0.0
    for position in range(len(trip) - 1, -1, -1):
        on_board -= route.visits[trip[position]]["taken_on"][load]
        most = max(most, on_board)
    return most
