"""A quick estimate of what uncertain times do to one order of stops, from a fixed sample of days.

This is the sample average approximation of Kleywegt, Shapiro and Homem-de-Mello (2002). Each customer keeps its factors
under every order, so that two orders differ by their merits and not by their luck. All days advance together in single
precision, with soft windows written without branches, which lets the compiler do many days in one instruction.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ...core.noise import Noise
from ...core.real_demand import RealDemand
from ...kernels.fleet.problem import NOWHERE
from ...kernels.jit import as_flag, as_index, inline_kernel, kernel, vector_kernel
from ...kernels.problem import Problem
from ...kernels.tours import RELOAD
from ..expectation.course import Terms

NO_LEG = -1
_CLOCK, _START, _WAITED, _OVERDUE, _LOAD, _OWES = _ROWS = range(6)
_AS_PLANNED = 1  # The first day has every time as planned.
_SLACK = 1e-3  # Minutes, for the rounding of single precision.
_FAR = 1e30
_MISSED = 1e6  # What a missed window counts for when a leg is chosen for the break.


class Samples(NamedTuple):
    """By node and day: the factors on the drive to it and on its service, and its demand.

    The vehicle reloads first if its load is under `reload_below`. After a run, `late` has the chance of lateness at
    each position. The rest is working space, so each thread needs its own.
    """

    drives: np.ndarray
    services: np.ndarray
    demands: np.ndarray
    reload_below: np.ndarray
    late: np.ndarray
    work: np.ndarray


class Outing(NamedTuple):
    """Where and when the vehicle sets out, with what `load`, and any break that it still owes."""

    origin: int
    clock: float
    load: float
    break_minutes: float = 0.0
    break_opens: float = 0.0
    break_closes: float = 0.0


class TimeCosts(NamedTuple):
    """Of waiting, lateness and overtime: if all times are as `planned`, and in the `mean`."""

    planned: float
    mean: float


def samples_of(
    noise: Noise,
    nodes: int,
    days: int,
    demands: Mapping[int, RealDemand],
    correlation: float = 0.0,
    reload_below: Sequence[float] | None = None,
) -> Samples:
    """With no `days`, they stand for certain times."""
    drives, services, amounts = np.zeros((3, nodes, days), np.float32)
    if days:
        from scipy.special import ndtr

        rng = np.random.default_rng(0)
        drives[:] = noise.drive_factors(_even_normals(rng, 1, days), _even_normals(rng, nodes, days))
        services[:] = noise.service_factors(_even_normals(rng, nodes, days))
        drives[:, 0] = services[:, 0] = 1
        shared = np.sqrt(correlation) * _even_normals(rng, 1, days)
        chances = ndtr(shared + np.sqrt(1 - correlation) * _even_normals(rng, len(demands), days))
        for (node, demand), own in zip(demands.items(), chances, strict=True):
            amounts[node] = demand.quantile(own)
    limits = np.zeros(nodes) if reload_below is None else np.array(reload_below, float)
    return Samples(drives, services, amounts, limits, np.zeros(2 * nodes), np.zeros((len(_ROWS), days), np.float32))


def for_another_thread(samples: Samples) -> Samples:
    return samples._replace(late=samples.late.copy(), work=samples.work.copy())


def _even_normals(rng: np.random.Generator, rows: int, days: int) -> np.ndarray:
    """Each row has the same evenly spread quantiles, in an order of its own: a Latin hypercube."""
    from scipy.special import ndtri

    return rng.permuted(np.tile(ndtri((np.arange(days) + 0.5) / days), (rows, 1)), axis=1)


@kernel
def time_costs(
    places: Problem, terms: Terms, samples: Samples, outing: Outing, stops: np.ndarray, may_run_short: bool
) -> TimeCosts:
    """They leave the demands aside. But if the vehicle `may_run_short`, the chances of lateness count that too."""
    days = samples.work.shape[1]
    leg = _break_leg(places, terms, samples, outing, stops)
    planned = _time_cost(places, terms, samples, outing, stops, leg, as_index(_AS_PLANNED), as_flag(False))
    mean = _time_cost(places, terms, samples, outing, stops, leg, days, as_flag(False))
    if may_run_short:
        _time_cost(places, terms, samples, outing, stops, leg, days, as_flag(True))
    return TimeCosts(planned, mean)


@inline_kernel
def _break_leg(places: Problem, terms: Terms, samples: Samples, outing: Outing, stops: np.ndarray) -> int:
    """The cheapest as planned. With none, the break is put off for as long as can be."""
    best = as_index(NO_LEG)
    least = np.inf
    for leg in range(NO_LEG, len(stops) if outing.break_minutes else NO_LEG):
        cost = _time_cost(places, terms, samples, outing, stops, leg, as_index(_AS_PLANNED), as_flag(False))
        for position in range(len(stops)):
            cost += _MISSED * samples.late[position]
        if cost < least:
            best = leg
            least = cost
    return best


@vector_kernel
def _time_cost(
    places: Problem,
    terms: Terms,
    samples: Samples,
    outing: Outing,
    stops: np.ndarray,
    break_leg: int,
    days: int,
    with_demands: bool,
) -> float:
    """Over the first so many days, the mean cost of waiting, lateness and overtime. Clocks count from the outing's."""
    work = samples.work
    for day in range(days):
        work[_CLOCK, day] = work[_WAITED, day] = work[_OVERDUE, day] = 0
        work[_LOAD, day] = outing.load
        work[_OWES, day] = outing.break_minutes
    here = outing.origin
    for position in range(len(stops)):
        node = terms.depot if stops[position] == RELOAD else stops[position]
        _drive(work, days, places.duration[here, node] * terms.pace, samples.drives[node])
        samples.late[position] = 0.0
        if stops[position] == RELOAD:
            _reload(work, days, terms)
        else:
            if with_demands:
                _meet_demand(places, terms, samples, days, here, node)
            if outing.break_minutes:
                _rest(places, samples, outing, days, node, position == break_leg)
            samples.late[position] = _serve(places, samples, outing.clock, days, node) / days
        here = node
    if terms.end != NOWHERE:
        _drive(work, days, places.duration[here, terms.end] * terms.pace, samples.drives[terms.end])
    return _mean_cost(places, terms, work, outing, days)


@inline_kernel
def _drive(work: np.ndarray, days: int, minutes: float, factors: np.ndarray) -> None:
    clock = work[_CLOCK]
    planned = np.float32(min(minutes, _FAR))
    for day in range(days):
        clock[day] += planned * factors[day]


@inline_kernel
def _reload(work: np.ndarray, days: int, terms: Terms) -> None:
    for day in range(days):
        work[_CLOCK, day] += np.float32(terms.reload_minutes)
        work[_LOAD, day] = terms.capacity


@inline_kernel
def _meet_demand(places: Problem, terms: Terms, samples: Samples, days: int, here: int, node: int) -> None:
    """The detours by the depot, before the stop or after a failure at it."""
    clock = samples.work[_CLOCK]
    load = samples.work[_LOAD]
    out = places.duration[terms.depot, node]
    round_trip = np.float32(min((places.duration[node, terms.depot] + out) * terms.pace + terms.reload_minutes, _FAR))
    by_depot = (places.duration[here, terms.depot] + out - places.duration[here, node]) * terms.pace
    detour = np.float32(min(by_depot + terms.reload_minutes, _FAR))
    least = np.float32(samples.reload_below[node])
    full = np.float32(terms.capacity)
    zero = np.float32(0)
    for day in range(days):
        demand = samples.demands[node, day]
        reloads = load[day] < least
        fails = not reloads and demand > load[day]
        clock[day] += (detour if reloads else round_trip if fails else zero) * samples.drives[node, day]
        handed_over = load[day] if fails and places.hands_over else zero
        load[day] = (full + handed_over if reloads or fails else load[day]) - demand


@inline_kernel
def _rest(places: Problem, samples: Samples, outing: Outing, days: int, node: int, is_planned: bool) -> None:
    """On its planned leg, or else before a service that might outlast the window."""
    clock = samples.work[_CLOCK]
    owes = samples.work[_OWES]
    opens = np.float32(outing.break_opens - outing.clock)
    site = places.sites[node]
    last = np.float32(-_FAR if is_planned else outing.break_closes - outing.clock - site["service"])
    first_start = np.float32(places.windows[site["first"]]["opens"] - outing.clock)
    for day in range(days):
        rests = owes[day] > 0 and max(clock[day], first_start) > last
        delay = max(opens - clock[day], np.float32(0)) + owes[day] if rests else np.float32(0)
        clock[day] += delay
        samples.work[_WAITED, day] += delay
        owes[day] = 0 if rests else owes[day]


@inline_kernel
def _serve(places: Problem, samples: Samples, set_out: float, days: int, node: int) -> int:
    """Returns on how many days it is late."""
    clock = samples.work[_CLOCK]
    start = samples.work[_START]
    waited = samples.work[_WAITED]
    overdue = samples.work[_OVERDUE]
    site = places.sites[node]
    for day in range(days):
        start[day] = clock[day]
    for window in range(as_index(site["last"]), as_index(site["first"]) - 1, -1):
        opens = np.float32(places.windows[window]["opens"] - set_out)
        closes = np.float32(min(places.windows[window]["closes"] - set_out + _SLACK, _FAR))
        for day in range(days):
            start[day] = max(clock[day], opens) if clock[day] <= closes else start[day]
    closed = np.float32(min(places.windows[site["last"]]["closes"] - set_out + _SLACK, _FAR))
    service = np.float32(site["service"])
    factors = samples.services[node]
    late = np.float32(0)
    for day in range(days):
        late += np.float32(clock[day] > closed)
        overdue[day] += max(clock[day] - closed, np.float32(0))
        waited[day] += start[day] - clock[day]
        clock[day] = start[day] + service * factors[day]
    return as_index(late)


@inline_kernel
def _mean_cost(places: Problem, terms: Terms, work: np.ndarray, outing: Outing, days: int) -> float:
    deadline = np.float32(min(terms.deadline - outing.clock, _FAR))
    last_for_break = np.float32(outing.break_closes - outing.clock)
    waited = overdue = np.float32(0)
    for day in range(days):
        owed = work[_OWES, day] if work[_CLOCK, day] > last_for_break else np.float32(0)
        waited += work[_WAITED, day] + owed
        overdue += work[_OVERDUE, day] + max(work[_CLOCK, day] + owed - deadline, np.float32(0))
    return float((places.waiting_cost + terms.minute_cost) * waited + places.late_cost * overdue) / days
