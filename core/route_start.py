"""The state of a vehicle at the start of a route that is still to be planned."""

import math
from dataclasses import KW_ONLY, dataclass

from .errors import InputError
from .fleet import Vehicle
from .limits import TOLERANCE
from .side_constraints import Amounts


@dataclass(frozen=True)
class RouteStart:
    """Where and when a vehicle can begin a route, what it has on board, and what it has used up of its limits.

    Attributes:
        place: The node at which it stands. It still reloads and ends where its `vehicle` does.
        clock: When it can leave that place.
        goods: What it can deliver before it reloads, in the unit of the demand.
        returns: What it has picked up since it last loaded, with the amounts of the pairs that it has on board.
        loads: What it can deliver of each further load before it reloads. Of one that is not named it has nothing.
        carried: The further loads of those pairs.
        departure: When it left its depot, or None if it is still there and can load what its first trip needs.
        distance, driving, stops: The kilometres, the minutes of driving and the customers that are behind it.
        owes_break: False if it has taken its break, or left too late to owe one. An overdue break is taken at once.
        number: It tells apart vehicles that are in the same state, but have orders of their own. 0 for one without.
        overtime_from: Where windows are soft, the time from which a later end of its route is paid as lateness.
        has_packed_goods: Whether, until it reloads, it can serve only the orders that it has on board.
        can_load: Whether it is out, but stands at its depot and can still choose its load.
    """

    vehicle: Vehicle
    _: KW_ONLY
    place: int
    clock: float
    goods: float
    returns: float = 0.0
    loads: Amounts = ()
    carried: Amounts = ()
    departure: float | None
    distance: float = 0.0
    driving: float = 0.0
    stops: int = 0
    owes_break: bool = True
    number: int = 0
    overtime_from: float = math.inf
    has_packed_goods: bool = False
    can_load: bool = False

    def __post_init__(self) -> None:
        if self.goods + self.returns > self.vehicle.capacity + TOLERANCE:
            raise InputError(f"{self.vehicle.title} cannot have {self.goods + self.returns:g} on board")
        if not self.is_out and self.place != self.vehicle.start:
            raise InputError(f"{self.vehicle.title} is away from its depot, but has no time of departure")

    @classmethod
    def at_depot(cls, vehicle: Vehicle, now: float = 0.0) -> "RouteStart":
        """Returns the start of a vehicle that has not left its depot, and does not leave before `now`."""
        clock = max(now, vehicle.earliest_departure)
        return cls(
            vehicle, place=vehicle.start, clock=clock, goods=vehicle.capacity, loads=vehicle.limits, departure=None
        )

    @property
    def is_out(self) -> bool:
        """Whether it has left its depot, so that its vehicle cost is spent and it has to drive to its end."""
        return self.departure is not None

    def load_of(self, name: str) -> float:
        return dict(self.loads).get(name, 0.0)
