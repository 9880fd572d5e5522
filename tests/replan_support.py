"""Small days with certain demand, and the best re-plan for them by brute force, from the specification alone."""

import math
import random
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import accumulate, combinations, permutations, product, takewhile

from fuzzyvrp import Costs, Customer, Depot, Dispatcher, FuzzyDemand, Instance, Plan, VehicleType

CAPACITY = 10
DEPOT = Depot(id="depot", x=0, y=0, closes=330)


@dataclass
class Van:
    """As it was last reported. `next` is where it has been told to go, by way of the depot if it `reloads`.

    `carried` has the amount of each pair on board.
    """

    place: Depot | Customer = DEPOT
    clock: float = 0.0
    load: float = CAPACITY
    has_left: bool = False
    orders: list = field(default_factory=list)
    on_board: set = field(default_factory=set)
    reloads: bool = False
    carried: dict = field(default_factory=dict)


def km(one, other):
    return math.dist((one.x, one.y), (other.x, other.y))


def paired(customers, rng):
    """Returns the customers with two or three pairs among them, one on each of so many routes."""
    known = {one.id: one for one in customers}
    for name in rng.sample([rng.choice(["ab", "ac", "bc"]), rng.choice(["de", "df"]), "gh"], rng.choice([2, 3])):
        amount = rng.choice([2, 5, 7])
        known[name[0]] = replace(known[name[0]], demand=FuzzyDemand.around(0), pickup=amount, pair=name)
        known[name[1]] = replace(known[name[1]], demand=FuzzyDemand.around(amount), pair=name)
    return list(known.values())


def goods_for(stops):
    """Returns what the stops up to the first reload get from the depot."""
    return sum(stop.demand.likely for stop in takewhile(bool, stops) if stop.pair is None)


def loading(instance, labels, packed, carried=0):
    """Returns what a van loads for these orders: what leaves room for its pairs, or just what is packed."""
    stops = [instance.places[instance.node(label)] for label in labels]
    if instance.pairs and (packed or not goods_for(stops)):
        return goods_for(stops)
    return CAPACITY - max(accumulate((stop.pickup - stop.demand.likely for stop in stops), initial=carried))


def small_day(seed, goods, has_pairs=False):
    """Returns a dispatcher in mid-day, its working vans by number, the open orders, the time and the instance."""
    rng = random.Random(seed)

    def customer(label):
        opens = rng.choice([0, 0, 40, 90])
        windows = [(opens, opens + rng.choice([50, 90, 300]))] + [(230, 260)] * (rng.random() < 0.2)
        place = {"x": rng.randint(-30, 30), "y": rng.randint(-30, 30)}
        return Customer(label, FuzzyDemand.around(rng.randint(1, 3)), service=5, windows=windows, **place)

    customers = [customer(label) for label in "abcdefgh"]
    customers = paired(customers, rng) if has_pairs else customers
    fleet = [VehicleType("van", count=4, hour_cost=rng.choice([0, 12]))]
    costs = Costs(rng.choice([20, 60, 300]))
    instance = Instance(DEPOT, customers, CAPACITY, fleet=fleet, costs=costs, reload_time=rng.choice([0, 10]))
    day = Dispatcher(instance, Plan(["abc", "def", "gh"]), goods=goods, policy=rng.choice(["lookahead", "restock"]))
    known = {one.id: one for one in customers}
    vans = {number: Van(orders=list(day.advise(number).order)) for number in (1, 2, 3)}
    now = 0.0
    for number, van in vans.items():
        van.load = loading(instance, van.orders, goods == "packed")
        for _ in range(rng.choice([1, 1, 2] if number == 3 else [0, 1, 1])):
            stop = known[van.orders.pop(0)]
            arrival = van.clock + km(van.place, stop) + rng.choice([0, 0, 50])
            advice = day.record(number, stop.id, stop.demand.likely, time=arrival, reloaded=False)
            van.place, van.has_left, van.on_board = stop, True, set(van.orders)
            van.clock, van.load = served(stop, arrival)[0], van.load - goods_for([stop])
            if stop.role == "pickup":
                van.carried[stop.pair] = stop.pickup
            elif stop.role == "delivery":
                del van.carried[stop.pair]
            van.reloads, van.orders = advice.action == "reload", list(advice.order)
            now = max(now, arrival)
    now += rng.choice([0, 0, 8, 40])
    if rng.random() < 0.7:
        day.breakdown(1, time=now)
        lost = vans.pop(1).carried
        known |= {label: replace(one, pair=None) for label, one in known.items() if one.pair in lost}
    still_open = [known[label] for label, state in day.review().orders.items() if state != "served"]
    return day, vans, still_open, now, instance


def served(customer, arrival):
    """Returns when a service ends, and the minutes of waiting and of lateness."""
    start = next((max(arrival, opens) for opens, closes in customer.windows if arrival <= closes + 1e-6), arrival)
    return start + customer.service, start - arrival, max(0, arrival - customer.windows[-1][1])


def cost_of(instance, van, now, stops, packed):
    """Returns the cost from the van's last report, where None in `stops` is a reload; infinite if a rule is broken."""
    prices = instance.costs
    minute = instance.fleet[0].hour_cost / 60
    has_set_off = van.clock < now and (van.has_left or van.orders)
    if not (stops or van.has_left or has_set_off):
        return 0.0
    cost = 0.0 if van.has_left or has_set_off else prices.vehicle
    place, clock, load, on_board = van.place, van.clock, van.load, van.on_board
    carried = dict(van.carried)
    not_before = 0.0

    def drive(end):
        nonlocal cost, place, clock
        minutes = max(km(place, end), not_before - clock)
        cost += prices.distance * km(place, end) + minute * minutes
        place, clock = end, clock + minutes

    def reload():
        nonlocal cost, clock, load, on_board
        drive(DEPOT)
        cost += minute * instance.reload_time
        clock, load, on_board = clock + instance.reload_time, None, None  # It loads what its next trip needs.

    if not van.has_left:
        clock, load, on_board = (clock, load, set(van.orders)) if has_set_off else (now, None, None)
    if has_set_off and not van.orders:  # It has gone home, which is sunk if it is there by now.
        home = clock + km(place, DEPOT)
        if home <= now:
            cost -= (prices.distance + minute) * km(place, DEPOT) + prices.late / 60 * max(0, home - DEPOT.closes)
        if stops:
            reload()
            clock = max(clock, now + instance.reload_time)
    elif has_set_off:
        if van.reloads:
            reload()
        if clock < now:
            if not stops or stops[0] is None or stops[0].id != van.orders[0]:
                return math.inf
            not_before, on_board = now, set(van.orders)
            load = loading(instance, van.orders, packed, sum(carried.values())) if load is None else load
    for position, stop in enumerate(stops):
        if stop is None:
            if place is DEPOT or carried:
                return math.inf
            reload()
            continue
        load = goods_for(stops[position:]) if load is None else load
        if load + sum(carried.values()) > CAPACITY:
            return math.inf
        load -= goods_for([stop])
        if stop.role == "pickup":
            carried[stop.pair] = stop.pickup
        elif stop.role == "delivery":
            if carried.pop(stop.pair, None) is None:
                return math.inf
        elif load < 0 or (packed and on_board is not None and stop.id not in on_board):
            return math.inf
        drive(stop)
        done, waiting, late = served(stop, clock)
        cost += minute * (done - clock) + (prices.waiting * waiting + prices.late * late) / 60
        clock = done
    if carried:
        return math.inf
    drive(DEPOT)
    return cost + prices.late / 60 * max(0, clock - DEPOT.closes)


def best_reloads(instance, van, now, order, packed):
    ways = product(*([(stop,), (None, stop)] for stop in order))
    return min(cost_of(instance, van, now, [one for part in way for one in part], packed) for way in ways)


def best_replan(instance, vans, orders, now, packed, move_cost):
    """Returns the least cost with the move costs. One more van can join."""
    owners = {label: van for van in vans.values() for label in van.orders}
    fleet = [*vans.values(), Van()]

    def alone(van, own):
        pickups = {stop.pair for stop in own if stop.role == "pickup"}
        if {*pickups, *van.carried} != {stop.pair for stop in own if stop.role == "delivery"}:
            return math.inf
        strangers = [stop for stop in own if owners.get(stop.id, van) is not van]
        for stop in strangers:
            owner = owners[stop.id]
            if packed and stop.pair is None and (owner.has_left or owner.clock < now):
                return math.inf
        return min(best_reloads(instance, van, now, order, packed) for order in permutations(own)) + move_cost * len(
            strangers
        )

    @cache
    def least(index, left):
        if index == len(fleet) - 1:
            return cached(index, left)
        subsets = (frozenset(own) for size in range(len(left) + 1) for own in combinations(left, size))
        return min(cached(index, own) + least(index + 1, left - own) for own in subsets)

    cached = cache(lambda index, own: alone(fleet[index], own))
    return least(0, frozenset(orders))
