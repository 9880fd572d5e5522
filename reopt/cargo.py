"""Further loads and returns on the day: how much a vehicle loads, and which orders it may take.

Further loads hold as long as each customer stays in its trip. For returns, demands count at their α-weights.
"""

import numpy as np

from ..core import TOLERANCE
from ..kernels.jit import inline_kernel, large_kernel
from .route_arrays import DEPOT, RouteArrays, first_trip_length

ALLOWED, LEAVES_ITS_TRIP, NO_ROOM_FOR_RETURNS, DELIVERS_AFTER_PICKUP = range(4)
OBJECTIONS = {
    LEAVES_ITS_TRIP: "with further loads or returns, each customer must stay in its trip",
    NO_ROOM_FOR_RETURNS: "that order leaves no room for the returns",
    DELIVERS_AFTER_PICKUP: "all deliveries must come before the first pickup",
}


@inline_kernel
def loading(route: RouteArrays, order: np.ndarray, owed: float) -> float:
    """Returns what the vehicle takes on for this order. If it can, it takes all that the first customer is `owed`."""
    capacity = route.problem.capacity
    if not route.has_load_rules:
        return capacity
    leaving_room = capacity - _room_for_returns(route, order[: first_trip_length(route, order)])
    return min(max(leaving_room, owed), capacity)


@large_kernel
def objection_to(route: RouteArrays, here: int, new: np.ndarray, old: np.ndarray) -> int:
    """Returns the rule that a vehicle would break by a new order in place of the old one, or `ALLOWED`."""
    for position in range(len(new)):
        if route.visits[new[position]].trip != route.visits[old[position]].trip:
            return LEAVES_ITS_TRIP
    first = 0
    while first < len(new):
        trip = new[first : first + first_trip_length(route, new[first:])]
        is_under_way = here != DEPOT and route.visits[here].trip == route.visits[trip[0]].trip
        free = 0.0 if is_under_way else room_beside(route, trip)
        if not has_room_for_returns(route, trip, old[first : first + len(trip)], free):
            return NO_ROOM_FOR_RETURNS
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
    room = route.problem.capacity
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
def _room_for_returns(route: RouteArrays, trip: np.ndarray) -> float:
    """Returns what must be left free at the start of a trip."""
    gained = 0.0
    most = 0.0
    for visit in trip:
        gained += route.visits[visit]["pickup"] - route.problem.places.sites[visit]["weight"]
        most = max(most, gained)
    return most
