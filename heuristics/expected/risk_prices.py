"""What a route's estimate is charged for chances of lateness, and for uncertain times."""

import math
from typing import NamedTuple

import numpy as np

from ...core import Instance
from ...core.real_demand import real_demands
from ...kernels.day.problem import DayProblem, leg_to, with_ending
from ...kernels.day.step import State, starting_state
from ...kernels.fleet.problem import VehicleRecord
from ...kernels.jit import as_flag, as_index, inline_kernel, kernel_part, large_kernel
from ...kernels.rules.time import has_free_departure, latest_return
from ...kernels.tours import RELOAD
from ...uncertainty.samples import Sample, cost_as_planned, days_in, drive_sample, sample_of
from ...uncertainty.times import service_overrun

LEAST_EXCESS = 0.02
"""A chance of lateness that is over its limit at all counts as this much more."""

_FEWEST_DAYS, _MOST_DAYS = 128, 2048
_MOST_NUMBERS = 4_000_000  # Days times places.
_FIRST_DAYS, _GROWTH = 12, 3  # The days after which a route may first be given up, and the factor to the next look.
_DOUBT = 1.5  # Standard errors by which its price must be too high for that.
_HEAD_STARTS = (0.0, 0.7, 1.4, 2.8)  # For a free departure, in standard deviations of the route's duration.
_NEGLIGIBLE = 1e-4  # Of the planned cost.


class Lateness(NamedTuple):
    """The highest chance of lateness for each node, and the price of an excess of 1 over it."""

    limits: np.ndarray
    price: float


class Timing(NamedTuple):
    """The `sample` of uncertain times, and the noises that it has. Each thread needs its own.

    Attributes:
        overrun: The share by which a service may well exceed its planned time.
        departure: Its one entry is the departure of the latest route.
    """

    sample: Sample
    travel_noise: float
    service_noise: float
    overrun: float
    departure: np.ndarray


class Planned(NamedTuple):
    """A route under certain times.

    Attributes:
        late: For each customer, its chance of lateness from shortages.
        counts_repairs: Whether what the noise adds to the cost counts, and not only the limits on lateness.
    """

    stops: np.ndarray
    cost: float
    departure: float
    duration: float
    may_run_short: bool
    late: np.ndarray
    counts_repairs: bool


class Price(NamedTuple):
    """A `value`. Unless it `is_complete`, the work stopped once it was clearly too high, and it is a low guess."""

    value: float
    is_complete: bool


def timing_for(instance: Instance, wanted_days: float, reload_below: list[float]) -> Timing:
    """Returns the sample for an instance. Where times are certain, it has no days."""
    nodes = len(instance.places)
    wanted = min(wanted_days, _MOST_DAYS)
    days = max(_FEWEST_DAYS, int(min(wanted, _MOST_NUMBERS / nodes)) // 32 * 32) if instance.noise else 0
    demands = dict(enumerate(real_demands(instance)))
    sample = sample_of(instance.noise, nodes, days, demands, instance.correlation, reload_below)
    return Timing(sample, instance.travel_noise, instance.service_noise, service_overrun(instance.noise), np.zeros(1))


@kernel_part
def lateness_price(lateness: Lateness | None, planned: Planned, counts: np.ndarray, days: int, doubt: float) -> float:
    """Returns the price of each customer's chance of lateness above its limit.

    The chance is the higher of two: that from shortages, and that from the `counts` of late `days` at each stop, less
    `doubt` standard errors.
    """
    price = 0.0
    if lateness is not None:
        customers = 0
        for position, stop in enumerate(planned.stops):
            if stop != RELOAD:
                sampled = (counts[position] - doubt * math.sqrt(counts[position] + 1)) / days if days else 0.0
                excess = max(planned.late[customers], sampled) - lateness.limits[stop]
                price += lateness.price * (excess + LEAST_EXCESS) if excess > 0 else 0.0
                customers += 1
    return price


@large_kernel
def noise_price(
    timing: Timing,
    lateness: Lateness | None,
    problem: DayProblem,
    vehicle: VehicleRecord,
    planned: Planned,
    ceiling: float,
) -> Price:
    """Returns what uncertain times add to a route, with the price of lateness. Above the `ceiling` it may be a guess.

    The cheapest departure often leaves no slack at all, so earlier ones are tried too.
    """
    deviation = _deviation(timing, problem, planned.stops) if has_free_departure(vehicle) else 0.0
    soonest = max(vehicle["earliest"], planned.departure + planned.duration - vehicle["max_duration"])
    soonest = min(soonest, planned.departure)
    least = Price(np.inf, True)
    usual = 0.0
    for head_start in _HEAD_STARTS:
        departure = max(soonest, planned.departure - head_start * deviation)
        owes_break = problem.break_rule.minutes > 0 and departure < problem.break_rule.opens
        start = starting_state(problem.depot, departure, problem.capacity, owes_break)
        own = with_ending(problem, problem.end, latest_return(vehicle, departure), problem.pace)
        as_planned = cost_as_planned(own, timing.sample, start, planned.stops)
        if not head_start:
            usual = as_planned
        price = _sampled_price(
            timing.sample, lateness, own, start, planned, as_planned, usual, min(ceiling, least.value)
        )
        if price.value < least.value:
            least = price
            timing.departure[0] = departure
        if departure == soonest or not deviation or (least.is_complete and least.value < _NEGLIGIBLE * planned.cost):
            break
    return least


@kernel_part
def _sampled_price(
    sample: Sample,
    lateness: Lateness | None,
    problem: DayProblem,
    start: State,
    planned: Planned,
    as_planned: float,
    usual: float,
    ceiling: float,
) -> Price:
    """Returns the price for one departure, which costs `as_planned` where the cheapest costs `usual`.

    Most routes that the annealing tries are far too dear. So the days are driven in growing steps, and only for as long
    as the route may still come in under the `ceiling`. One that looks safe gets all days, or the search would find the
    routes whose rare and costly misses the first days lack.
    """
    days = 0
    total = 0.0
    squares = 0.0
    while days < days_in(sample):
        more = min(max(_FIRST_DAYS, _GROWTH * days), days_in(sample))
        costs = drive_sample(problem, sample, start, planned.stops, days + 1, more + 1, as_flag(False))
        days = more
        total += costs.total
        squares += costs.squares
        doubt = _DOUBT if days < days_in(sample) else 0.0
        error = math.sqrt(max(0.0, squares - total**2 / days)) / days
        low_guess = _added_cost(planned, total / days - doubt * error, as_planned, usual)
        with_lateness = low_guess + lateness_price(lateness, planned, sample.late, days, doubt)
        if with_lateness > ceiling:
            return Price(with_lateness, False)
    if planned.may_run_short and lateness is not None:  # Shortages and noise together make more customers late.
        sample.late[: len(planned.stops)] = 0
        drive_sample(problem, sample, start, planned.stops, as_index(1), days + 1, as_flag(True))
    added = _added_cost(planned, total / days, as_planned, usual)
    return Price(added + lateness_price(lateness, planned, sample.late, days, 0.0), True)


@inline_kernel
def _added_cost(planned: Planned, mean: float, as_planned: float, usual: float) -> float:
    added = (mean if planned.counts_repairs else as_planned) - usual
    # A detour may already have taken up the waiting that a quick day would save.
    return max(added, 0.0) if planned.may_run_short else added


@inline_kernel
def _deviation(timing: Timing, problem: DayProblem, stops: np.ndarray) -> float:
    """Returns that of the route's duration, if its times were independent and it never waited."""
    variance = 0.0
    here = problem.depot
    for stop in stops:
        leg = leg_to(problem, here, stop)
        variance += (timing.travel_noise * leg.minutes) ** 2
        variance += (timing.service_noise * problem.places.sites[leg.node]["service"]) ** 2
        here = leg.node
    return math.sqrt(variance)
