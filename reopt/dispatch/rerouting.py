"""A vehicle's route made anew, over the orders that it has from now on."""

from collections.abc import Sequence
from dataclasses import replace

from ...core import Customer, Depot, FuzzyDemand, Instance
from ...core.fleet import Vehicle
from ...kernels.day.step import STARTED
from ...kernels.lazy_matrices import read_only
from ...kernels.problem import sites_of
from ..route_arrays import DEPOT
from ..routes import Visits, places_of, route_over, with_load_rules
from .entries import PlaceRoads
from .new_roads import Places, Roads
from .orders import DayOrder
from .vehicle import VehicleDay

Stop = tuple[DayOrder, int]
"""An order and its trip. Trip 0 is the one under way."""

_NO_DEMAND = FuzzyDemand(0, 0, 0)


class RouteMaker:
    """Makes the routes of one day. Where goods are packed, each holds its customers to their trips."""

    def __init__(self, instance: Instance, is_packed: bool) -> None:
        self.instance = instance
        self.is_packed = is_packed
        self.roads = Roads(instance)
        self._shared = places_of(instance)

    def idle(self, number: int, vehicle: Vehicle) -> VehicleDay:
        """Returns a vehicle that joins the day, and has no order yet."""
        visits = self._visits(vehicle, [], [], ())
        route = route_over(self.instance, number, vehicle, vehicle.earliest_departure, visits)
        return VehicleDay(route, (0, 0), route.start, ())

    def rerouted(
        self,
        vehicle: VehicleDay,
        stops: Sequence[Stop],
        roads: Sequence[PlaceRoads] = (),
        departure: float | None = None,
    ) -> VehicleDay:
        """Returns the vehicle with just these stops ahead. One that has not left may be given another `departure`."""
        old = vehicle.route
        behind = [] if vehicle.state.node == DEPOT else [vehicle.place]
        all_roads = (*vehicle.roads, *roads)
        if vehicle.has_left or departure is None:
            departure = float(old.start.clock)
        visits = self._visits(old.vehicle, behind, stops, all_roads)
        route = route_over(self.instance, old.number, old.vehicle, departure, visits)
        if self.is_packed or any(order.customer.pickup or order.customer.loads for order, _ in stops):
            route = with_load_rules(route)
        ahead = route.order[len(behind) :]
        numbers = {str(vehicle.label(visit)): vehicle.stored[visit] for visit in vehicle.order}
        gained = vehicle.gained
        for order, _ in stops:
            if str(order.customer.id) not in numbers:
                gained += 1
                numbers[str(order.customer.id)] = -gained
        state = vehicle.state._replace(node=len(behind)) if vehicle.has_left else route.start
        if vehicle.has_failed and all(str(order.customer.id) != str(vehicle.place.id) for order, _ in stops):
            state = state._replace(activity=STARTED)  # There is no more need to go to the depot.
        return replace(
            vehicle,
            route=route,
            stored=[0] * (1 + len(behind)) + [numbers[str(order.customer.id)] for order, _ in stops] + [0],
            state=state,
            order=ahead,
            known={visit: order.owed for visit, (order, _) in zip(ahead, stops, strict=True) if order.owed is not None},
            gained=gained,
            roads=all_roads,
        ).loaded()

    def _visits(self, vehicle: Vehicle, behind: Places, stops: Sequence[Stop], roads: Sequence[PlaceRoads]) -> Visits:
        instance = self.instance
        start = instance.places[vehicle.start]
        end = start if vehicle.end is None else instance.places[vehicle.end]
        places: list[Depot | Customer] = [start, *behind, *(order.customer for order, _ in stops), end]
        as_planned = [start, *behind, *(order.as_planned() for order, _ in stops), end]
        before = 1 + len(behind)
        demands = [*[_NO_DEMAND] * before, *(order.remaining_demand for order, _ in stops), _NO_DEMAND]
        orders = dict(enumerate((order for order, _ in stops), before))
        sites, windows = sites_of(as_planned, demands, instance.alpha)
        distance, duration = map(read_only, self.roads.on_route(places, vehicle, roads))
        return Visits(
            places=places,
            nodes=[self.roads.nearest(place)[0] for place in places],
            demands=demands,
            trips=[*[0] * before, *(trip for _, trip in stops), 0],
            problem=self._shared._replace(distance=distance, duration=duration, sites=sites, windows=windows),
            pair_stops={visit: one.pair_loads for visit, one in orders.items() if one.customer.pair is not None},
        )
