"""Random fleets, and their optimum by brute force that shares no code with the package."""

import math
import random
from dataclasses import replace
from functools import cache
from itertools import combinations, pairwise, permutations, product
from string import ascii_lowercase

import numpy as np

from fuzzyvrp import Costs, Customer, Depot, FuzzyDemand, Instance, Travel, VehicleType
from fuzzyvrp.core.route_start import RouteStart

DAY = 240


def mixed_rules(seed, size, *, priceable=False):
    """Each rule is in force with some chance. All times are whole minutes, and so is some best departure.

    With `priceable`, the rules are those that branch and price keeps exactly.
    """
    rng = random.Random(seed)

    def maybe(chance, value, otherwise=None):
        return value if rng.random() < chance else otherwise

    depots = [
        Depot(id=f"d{n}", opens=rng.choice([0, 0, 20]), closes=rng.choice([DAY, DAY, 170]))
        for n in range(rng.choice([1, 1, 2, 3]))
    ]
    customers = []
    for label in range(1, size + 1):
        windows = [(start, start + rng.randint(0, 45)) for start in rng.sample(range(20, 190), rng.randint(0, 3))]
        demand = FuzzyDemand(*sorted(rng.randint(1, 10) for _ in range(3)))
        penalty = maybe(0.25 * (seed % 2), rng.choice([0, 30, 90, 400]))
        customers.append(Customer(label, demand, service=rng.choice([0, 5, 10]), windows=windows, penalty=penalty))
    fleet = [
        VehicleType(
            f"t{n}",
            count=maybe(0.6, rng.randint(1, 1 + size // 3)),
            capacity=maybe(0.7, rng.choice([10, 14, 25])),
            vehicle_cost=maybe(0.6, rng.choice([0, 20, 150])),
            distance_cost=maybe(0.5, rng.choice([0, 0.5, 2])),
            hour_cost=maybe(0.5, rng.choice([10, 60]), 0),
            start=rng.choice(depots).id,
            end=maybe(0.4, rng.choice([*(depot.id for depot in depots), "none"])),
            shift=maybe(0.3, (rng.randint(0, 50), rng.randint(130, 260))),
            max_duration=maybe(0.35, rng.randint(60, 170)),
            max_distance=maybe(0 if priceable else 0.3, rng.randint(50, 130)),
        )
        for n in range(rng.randint(1, 3))
    ]
    places, numbers = size + len(depots), np.random.default_rng(seed)
    points = numbers.integers(0, 30, (places, 2))
    distance = duration = np.abs(points[:, None] - points).sum(axis=2).astype(float)
    if rng.random() < 0.3:  # Neither symmetric nor metric, and with some roads missing.
        distance, duration = numbers.integers(0, 35, (2, places, places)).astype(float)
        distance[distance > 31] = np.inf
    return Instance(
        depots[0],
        customers,
        20,
        alpha=rng.choice([0.3, 0.8, 1.0]),
        vehicles=maybe(0.25, rng.randint(1, 1 + size // 3)),
        costs=rng.choice([Costs(), Costs(0, 1, 0), Costs(40, 0.5, 60)]),
        travel=Travel(distance=distance, duration=duration),
        fleet=fleet,
        other_depots=depots[1:],
        departure="fixed" if priceable else rng.choice(["fixed", "free"]),
        reloads=not priceable and rng.random() < 0.5,
        reload_time=rng.choice([0, 10]),
        partial=not priceable and rng.random() < 0.4,
    )


def everyday_rules(seed, size, *, priceable=False):
    """`mixed_rules` with the everyday rules too, each with some chance. Driving times stay whole minutes.

    Of five seeds in a row, one may have a longest driving, and another has pairs as well.
    """
    instance, rng = mixed_rules(seed, size, priceable=priceable), random.Random(-seed)
    names = [kind.name for kind in instance.fleet]
    has_returns, has_volume = not priceable and rng.random() < 0.6, rng.random() < 0.6

    def maybe(chance, value, otherwise=None):
        return value if rng.random() < chance else otherwise

    def rest():
        opens = rng.randint(10, 130)
        return {"break_time": rng.choice([10, 25]), "break_window": (opens, opens + rng.choice([0, 15, 40]))}

    customers = [
        replace(
            customer,
            pickup=has_returns * rng.choice([0, 3, 7, 9]),
            loads={"volume": has_volume * rng.randint(0, 5), "pallets": rng.randint(0, 2)},
            needs=maybe(0.2, rng.sample(["cold", "lift"], 1), ()),
            vehicles=maybe(0.15, rng.sample(names, min(2, len(names))), ()),
        )
        for customer in instance.customers
    ]
    fleet = [
        replace(
            kind,
            skills=["cold", "lift"] if kind is instance.fleet[0] else rng.sample(["cold", "lift"], 1),
            limits=maybe(0.7, {"volume": rng.choice([5, 8])}, {}),
            max_stops=maybe(0.4, rng.randint(2, 4)),
            speed_factor=maybe(0.4, rng.choice([0.5, 2])),
            driving_cost=maybe(0.3, 30, 0),
            **maybe(0 if priceable else 0.75, rest(), {}),
        )
        for kind in instance.fleet
    ]
    even = 2 * np.ceil(instance.duration / 2)
    instance = replace(
        instance,
        customers=customers,
        fleet=fleet,
        travel=Travel(distance=instance.distance, duration=even),
        limits=maybe(0.4, {"pallets": 3}, {}),
        max_stops=size,
        deliveries_first=has_returns and not instance.reloads and rng.random() < 0.25,
    )
    if priceable or seed % 5 < 3:
        return instance
    return (with_longest_driving if seed % 5 == 3 else with_pairs)(instance, seed)


def with_pairs(instance, seed):
    """With some of its customers joined into pairs, in either order of their nodes, and a longest driving by chance.

    A pair's further loads stand on one stop or on both. Another customer may be left with nothing but returns.
    """
    if instance.pairs:
        return instance
    rng, customers = random.Random(f"pairs {seed}"), list(instance.customers)
    indices = rng.sample(range(len(customers)), len(customers))
    nothing = FuzzyDemand.around(0)
    for name in ascii_lowercase[: rng.randint(max(1, len(customers) // 4), len(customers) // 2)]:
        ends = indices.pop(), indices.pop()
        if rng.random() < 0.8:  # Most deliveries can be in time.
            ends = sorted(ends, key=lambda index: customers[index].windows[-1][1])
        pickup, delivery = (customers[index] for index in ends)
        amount = rng.choice([0, 3, 6, 9, 9, 12])
        loads = rng.choice([(pickup.loads, ()), ((), delivery.loads), (pickup.loads, pickup.loads)])
        penalty = pickup.penalty if rng.random() < 0.7 else delivery.penalty
        brought = {"demand": FuzzyDemand.around(amount), "pickup": 0, "loads": loads[1], "penalty": penalty}
        customers[ends[0]] = replace(pickup, pair=name, role="pickup", demand=nothing, pickup=amount, loads=loads[0])
        customers[ends[1]] = replace(delivery, pair=name, role="delivery", **brought)
    if indices and customers[indices[0]].pickup and rng.random() < 0.5:
        customers[indices[0]] = replace(customers[indices[0]], demand=nothing)
    return with_longest_driving(replace(instance, customers=customers, deliveries_first=False), seed)


def with_longest_driving(instance, seed):
    """With such a limit by chance, on some types and on the instance."""
    rng = random.Random(f"driving {seed}")
    fleet = [replace(kind, max_driving=rng.choice([None, None, rng.randint(50, 130)])) for kind in instance.fleet]
    return replace(instance, fleet=fleet, max_driving=rng.choice([math.inf, math.inf, math.inf, 110]))


def with_profiles(instance, seed):
    """With a twin of its first type on other roads, which are shorter on some legs, longer on others, or missing."""
    numbers = np.random.default_rng(seed)
    distance, duration = 2.0 * numbers.integers(0, 18, (2, *instance.distance.shape))
    distance[distance > 32] = np.inf
    travel = replace(instance.travel, other_profiles={"bicycle": Travel(distance=distance, duration=duration)})
    fleet = [*instance.fleet[:2], replace(instance.fleet[0], name="twin", profile="bicycle")]
    names = [kind.name for kind in fleet]
    customers = [replace(one, vehicles=[name for name in one.vehicles if name in names]) for one in instance.customers]
    return replace(instance, travel=travel, fleet=fleet, customers=customers)


def _given(*values):
    return next((value for value in values if value is not None), math.inf)


def _weight(demand, alpha):
    if alpha <= 0.5:
        return demand.low + 2 * alpha * (demand.likely - demand.low)
    return demand.likely + (2 * alpha - 1) * (demand.high - demand.likely)


def _is_delivery(customer):
    return customer.pair is not None and customer.role == "delivery"


def _from_depot(customer, name):
    """Of a further load."""
    return dict(customer.loads).get(name, 0) if customer.pair is None else 0


def taken_on(customer):
    return -customer.demand.likely if _is_delivery(customer) else customer.pickup


def _weight_at(instance, node):
    return _weight(instance.demands[node], instance.alpha) if instance.places[node].pair is None else 0


def keeps_pairs(instance, trip):
    """Whether each pair that the trip touches has its pickup and then its delivery on it."""
    stops = [instance.places[node] for node in trip]
    names = {stop.pair for stop in stops} - {None}
    return all([stop.role for stop in stops if stop.pair == name] == ["pickup", "delivery"] for name in names)


def further_on_board(instance, trip, served, name):
    """After so many stops of a trip. The further loads of a stop with nothing but returns count all the way."""
    stops = [instance.places[node] for node in trip]
    only_returns = [stop for stop in stops[:served] if stop.pickup and not stop.demand.high]
    amount = sum(_from_depot(stop, name) for stop in (*only_returns, *stops[served:]))
    for first, second in product(stops[:served], stops[served:]):
        if first.pair is not None and first.pair == second.pair:
            amount += max(dict(first.loads).get(name, 0), dict(second.loads).get(name, 0))
    return amount


def fits_further_loads(instance, kind, trip):
    limits = dict(instance.limits) | dict(kind.limits)
    points = product(range(len(trip) + 1), limits)
    return all(further_on_board(instance, trip, served, name) <= limits[name] for served, name in points)


def may_serve_from_board(instance, kind, trip, out):
    """Whether a vehicle that is `out` has the goods for its first trip, and room for the pickups at every stop."""
    goods, returns, loads = out.goods, out.returns, dict(out.loads)
    for node in trip:
        customer, weight = instance.places[node], _weight_at(instance, node)
        if instance.deliveries_first and returns and weight:
            return False
        goods, returns = goods - weight, returns + taken_on(customer)
        if goods < -1e-6 or goods + returns > _given(kind.capacity, instance.capacity) + 1e-6:
            return False
    needed = {
        name: sum(_from_depot(instance.places[node], name) for node in trip)
        for name in dict(instance.limits) | dict(kind.limits)
    }
    return all(amount <= loads.get(name, 0) for name, amount in needed.items())


def may_carry(instance, kind, trips, out=None):
    """By the rules on pairs, loads, access and stops. `out` is the start of a vehicle that has left its depot."""
    if not all(keeps_pairs(instance, trip) and fits_further_loads(instance, kind, trip) for trip in trips):
        return False
    if out and not may_serve_from_board(instance, kind, trips[0], out):
        return False
    if out and instance.deliveries_first and out.returns and len(trips) > 1:
        return False
    capacity = _given(kind.capacity, instance.capacity) + 1e-6
    for trip in trips[bool(out) :]:
        weights = [_weight_at(instance, node) for node in trip]
        pickups = [taken_on(instance.places[node]) for node in trip]
        if any(sum(weights[served:]) + sum(pickups[:served]) > capacity for served in range(len(trip) + 1)):
            return False
        first = next((index for index, pickup in enumerate(pickups) if pickup), None)
        if instance.deliveries_first and first is not None and (any(weights[first + 1 :]) or not any(weights)):
            return False
    served = [instance.places[node] for trip in trips for node in trip]
    has_access = all(set(c.needs) <= set(kind.skills) and kind.name in (c.vehicles or [kind.name]) for c in served)
    return has_access and len(served) + (out.stops if out else 0) <= _given(kind.max_stops, instance.max_stops)


def is_ever_in_time(instance, path, drives, clock):
    """Whether a vehicle that leaves at once and takes no break meets a window at each stop. If not, no other does."""
    for node, drive in zip(path[1:], drives, strict=True):
        place, clock = instance.places[node], clock + drive
        if isinstance(place, Customer):
            clock = min((max(clock, a) for a, b in place.windows if clock <= b), default=math.inf) + place.service
    return clock < math.inf


def timings_of_trips(instance, kind, trips, state=None, below=math.inf):
    """(costs, durations) of one route, at each of the whole minutes at which it may leave and each leg for a break.

    The `state` is a `RouteStart`, of which only the plain fields are read. There are none for a route whose vehicle
    and driving alone do not cost `below` so much.
    """
    out = state if state and state.departure is not None else None
    nodes = {place.id: node for node, place in enumerate(instance.places)}
    start = nodes[kind.start]
    end = None if kind.end == "none" else nodes[kind.end or kind.start]
    home, shift = instance.places[start], kind.shift or (0, math.inf)
    path = [node for trip in trips for node in (start, *trip)] + ([] if end is None else [end])
    path[0] = out.place if out else start
    roads = instance.travel.other_profiles.get(kind.profile, instance)
    distance = sum(roads.distance[leg] for leg in pairwise(path))
    range_left = _given(kind.max_distance, instance.max_distance) - (out.distance if out else 0)
    if not (distance < math.inf and distance <= range_left):
        return np.zeros(0), np.zeros(0)
    first = max(home.opens, shift[0], state.clock if state else 0)
    last = home.closes if instance.departure == "free" else min(first, home.closes)
    drives = [roads.duration[leg] / (kind.speed_factor or instance.speed_factor) for leg in pairwise(path)]
    if sum(drives) + (out.driving if out else 0) > _given(kind.max_driving, instance.max_driving):
        return np.zeros(0), np.zeros(0)
    fixed = (0 if out else _given(kind.vehicle_cost, instance.costs.vehicle)) + kind.driving_cost * sum(drives) / 60
    fixed += _given(kind.distance_cost, instance.costs.distance) * distance
    is_worth_timing = fixed < below and is_ever_in_time(instance, path, drives, out.clock if out else first)
    if not (is_worth_timing and may_carry(instance, kind, trips, out)):
        return np.zeros(0), np.zeros(0)
    leaves = np.array([out.clock]) if out else np.arange(first, last + 1)
    opens, closes = kind.break_window or (-math.inf, math.inf)
    closes = max(closes, out.clock) if out else closes
    break_leg = np.arange(len(path) if kind.break_time else 1)[:, None]  # The first row has no break.
    clock, waited = leaves + 0.0 * break_leg, 0
    for position, drive in enumerate(drives, 1):
        place, arrival = instance.places[path[position]], clock + drive
        rested = np.where(clock <= closes, np.maximum(arrival, opens) + (kind.break_time or 0), 1e9)
        waited, arrival = (
            waited + (break_leg == position) * (rested - arrival),
            np.where(break_leg == position, rested, arrival),
        )
        if isinstance(place, Customer):
            begins = np.min([np.where(arrival <= b, np.maximum(arrival, a), 1e9) for a, b in place.windows], axis=0)
            clock, waited = np.maximum(begins, arrival) + place.service, waited + begins - arrival
        else:
            clock = np.where(arrival <= place.closes, arrival, 1e9) + instance.reload_time * (position < len(path) - 1)
    duration = clock - (out.departure if out else leaves)
    allowed = (clock <= min(shift[1], 1e8)) & (duration <= _given(kind.max_duration, instance.max_duration))
    allowed &= (break_leg > 0) == ((out.owes_break if out else leaves < opens) & (clock[0] > closes))
    by_time = (kind.hour_cost * (clock - leaves) + instance.costs.waiting * waited) / 60
    return (fixed + by_time)[allowed], (clock - leaves)[allowed]


def cost_of_trips(instance, kind, trips, state=None):
    """Of one route, at its cheapest departure."""
    return cheapest_of(instance, kind, [trips], state)


def cheapest_of(instance, kind, routes, state=None):
    """The least cost of any of these routes, each a list of trips."""
    least = math.inf
    for trips in routes:
        least = timings_of_trips(instance, kind, trips, state, below=least)[0].min(initial=least)
    return least


def fleet_optimum(instance):
    """(customers missing, cost) over every choice of customers, routes, types, orders, reloads and departures."""

    @cache
    def one_route(kind, nodes):
        cuts = list(product([False, True][: 1 + instance.reloads], repeat=len(nodes) - 1))
        orders = (order for order in permutations(nodes) if keeps_pairs(instance, order))
        return cheapest_of(instance, instance.fleet[kind], (_cut(order, own) for order in orders for own in cuts))

    @cache
    def best(left, counts, vehicles):
        if not left:
            return 0, 0
        first, *others = left
        penalty, options = instance.places[first].penalty, [(math.inf, math.inf)]
        if penalty is not None or instance.partial:
            missing, cost = best(tuple(others), counts, vehicles)
            options.append((missing + (penalty is None), cost + (penalty or 0)))
        for size in range(len(others) + 1 if vehicles else 0):
            for some, kind in product(combinations(others, size), range(len(counts))):
                if counts[kind] and (own := one_route(kind, (first, *some))) < math.inf:
                    fewer = tuple(count - (index == kind) for index, count in enumerate(counts))
                    missing, cost = best(tuple(node for node in others if node not in some), fewer, vehicles - 1)
                    options.append((missing, cost + own))
        return min(options)

    counts = tuple(_given(kind.count) for kind in instance.fleet)
    return best(tuple(range(1, len(instance.customers) + 1)), counts, _given(instance.vehicles))


def cost_without_stops(instance, kind, state):
    """A vehicle that is out drives to its end whatever its limits, and rests if the break falls due on the way."""
    if state.departure is None or kind.end == "none":
        return 0
    roads = instance.travel.other_profiles.get(kind.profile, instance)
    leg = state.place, instance.node(kind.end or kind.start)
    if math.inf in (roads.distance[leg], roads.duration[leg]):
        return math.inf
    drive = roads.duration[leg] / (kind.speed_factor or instance.speed_factor)
    is_due = kind.break_time and state.owes_break and state.clock + drive > max(kind.break_window[1], state.clock)
    rest = kind.break_time if is_due else 0
    by_time = kind.driving_cost * drive + kind.hour_cost * (drive + rest) + instance.costs.waiting * rest
    return _given(kind.distance_cost, instance.costs.distance) * roads.distance[leg] + by_time / 60


def optimum_from(instance, customers, starts):
    """As `fleet_optimum`, for these nodes and one vehicle for each (type, state) of `starts`."""

    def one_route(kind, state, nodes):
        if not nodes:
            return cost_without_stops(instance, kind, state)
        cuts = list(product([False, True][: 1 + instance.reloads], repeat=len(nodes) - 1))
        first_trips = [[]] if state.departure is None else [[], [[]]]
        routes = (first + _cut(order, own) for order, own, first in product(permutations(nodes), cuts, first_trips))
        return cheapest_of(instance, kind, routes, state)

    @cache
    def best(left, vehicle):
        if vehicle == len(starts):
            penalties = [instance.places[node].penalty for node in left]
            missing = penalties.count(None)
            return (missing, sum(filter(None, penalties))) if instance.partial or not missing else (math.inf, math.inf)
        options = [(math.inf, math.inf)]
        for some in (some for size in range(len(left) + 1) for some in combinations(left, size)):
            if (own := cost(vehicle, some)) < math.inf:
                missing, rest = best(tuple(node for node in left if node not in some), vehicle + 1)
                options.append((missing, rest + own))
        return min(options)

    cost = cache(lambda vehicle, nodes: one_route(*starts[vehicle], nodes))
    return best(tuple(customers), 0)


def random_starts(instance, seed, count):
    """(type, state) for so many vehicles. Most are out, at any place from which a road leads to their end."""
    rng, starts = random.Random(seed), []
    while len(starts) < count:
        kind, vehicle = rng.choice(list(zip(instance.fleet, instance.vehicle_types, strict=True)))
        state = RouteStart.at_depot(vehicle, rng.choice([0, 40, 90, 200]))
        if rng.random() < 0.8:
            goods = rng.randint(0, int(vehicle.capacity))
            has_returns = any(customer.pickup and customer.pair is None for customer in instance.customers)
            state = RouteStart(
                vehicle,
                place=rng.randrange(len(instance.places)),
                clock=vehicle.earliest_departure + rng.randint(10, 60),
                goods=goods,
                returns=has_returns * rng.choice([0, rng.randint(0, int(vehicle.capacity) - goods)]),
                loads=tuple((name, rng.randint(0, int(limit))) for name, limit in vehicle.limits),
                departure=vehicle.earliest_departure + rng.randint(0, 10),
                distance=rng.randint(0, 40),
                stops=rng.randint(0, 2),
                owes_break=rng.random() < 0.7,
            )
            state = replace(state, driving=state.distance)
        if cost_without_stops(instance, kind, state) < math.inf:
            starts.append((kind, state))
    return starts


def _cut(order, reloads):
    trips = [[order[0]]]
    for node, reloads_before in zip(order[1:], reloads, strict=True):
        trips += [[]] * reloads_before
        trips[-1] = [*trips[-1], node]
    return trips


def score(instance, plan):
    """As `fleet_optimum`, for a solver's plan or None."""
    if plan is None:
        return math.inf, math.inf
    return sum(instance.places[instance.node(label)].penalty is None for label in plan.unserved), plan.cost


def with_spread(instance, spread=0.4):
    """With demands that can surprise: each around its likely value. A pair's amount stays certain."""
    customers = [
        replace(c, demand=FuzzyDemand.around(c.demand.likely, spread if c.pair is None else 0))
        for c in instance.customers
    ]
    return replace(instance, customers=customers)
