"""What a route's estimate is charged for chances of lateness, and for uncertain times."""

import math
from typing import NamedTuple

import numpy as np

from ...core import Instance
from ...core.real_demand import real_demands
from ...kernels.fleet.problem import VehicleRecord
from ...kernels.jit import as_flag, inline_kernel, kernel_part
from ...kernels.problem import Problem
from ...kernels.rules.time import has_free_departure, latest_return
from ...kernels.tours import RELOAD
from ..expectation.course import Terms
from ..times.samples import Outing, Samples, samples_of, time_costs

_LEAST_EXCESS = 0.02  # A chance of lateness that is over its limit at all counts as this much more.
_FEWEST_DAYS, _MOST_DAYS = 128, 2048
_LATE_DAYS = 50  # The sample has days enough for a customer at the limit to be late so often,
_MOST_NUMBERS = 4_000_000  # but no more than so many days times places.
_HEAD_STARTS = (0.0, 0.7, 1.4, 2.8)  # For a free departure, in standard deviations of the route's duration.
_NEGLIGIBLE = 1e-4  # Of the planned cost.


class Lateness(NamedTuple):
    """The highest chance of lateness for each node, and the price of an excess of 1 over it."""

    limits: np.ndarray
    price: float


class Timing(NamedTuple):
    """The `samples` of uncertain times, and the noises that they have. `departure[0]` is that of the latest route."""

    samples: Samples
    travel_noise: float
    service_noise: float
    departure: np.ndarray


def timing_for(instance: Instance, lateness: Lateness | None, reload_below: list[float]) -> Timing:
    """Where times are certain, it has no days."""
    nodes = len(instance.places)
    wanted = _LATE_DAYS / max(lateness.limits.max(), _LATE_DAYS / _MOST_DAYS) if lateness else 0
    days = max(_FEWEST_DAYS, int(min(wanted, _MOST_NUMBERS / nodes)) // 32 * 32) if instance.noise else 0
    demands = dict(enumerate(real_demands(instance)))
    samples = samples_of(instance.noise, nodes, days, demands, instance.correlation, reload_below)
    return Timing(samples, instance.travel_noise, instance.service_noise, np.zeros(1))


@inline_kernel
def is_noisy(timing: Timing) -> bool:
    return timing.samples.work.shape[1] > 0


@kernel_part
def lateness_price(lateness: Lateness | None, stops: np.ndarray, late: np.ndarray, sampled: np.ndarray) -> float:
    """For the higher of two chances: `late` has one for each customer, and `sampled` one for each stop."""
    price = 0.0
    if lateness is not None:
        customers = 0
        for position in range(len(stops)):
            if stops[position] != RELOAD:
                excess = max(late[customers], sampled[position]) - lateness.limits[stops[position]]
                price += lateness.price * (excess + _LEAST_EXCESS) if excess > 0 else 0.0
                customers += 1
    return price


class Planned(NamedTuple):
    """A route with certain times: its `cost` and `departure`, and whether it `may_run_short`."""

    cost: float
    departure: float
    duration: float
    may_run_short: bool


@kernel_part
def noise_price(
    timing: Timing,
    lateness: Lateness | None,
    roads: Problem,
    vehicle: VehicleRecord,
    terms: Terms,
    stops: np.ndarray,
    planned: Planned,
    late: np.ndarray,
    counts_repairs: bool,
) -> float:
    """With that of lateness. The cheapest departure often leaves no slack at all, so earlier ones are tried too."""
    deviation = _deviation(timing, roads, terms, stops) if has_free_departure(vehicle) else 0.0
    soonest = max(vehicle["earliest"], planned.departure + planned.duration - vehicle["max_duration"])
    soonest = min(soonest, planned.departure)
    least = np.inf
    usual = 0.0
    counts_shortages = planned.may_run_short and lateness is not None
    for head_start in _HEAD_STARTS:
        departure = max(soonest, planned.departure - head_start * deviation)
        minutes = vehicle["break_minutes"] if departure < vehicle["break_opens"] else 0.0
        outing = Outing(
            terms.depot, departure, terms.capacity, minutes, vehicle["break_opens"], vehicle["break_closes"]
        )
        own = Terms(*terms[:6], latest_return(vehicle, departure), *terms[7:])
        costs = time_costs(roads, own, timing.samples, outing, stops, as_flag(counts_shortages))
        usual = usual if head_start else costs.planned
        price = (costs.mean if counts_repairs else costs.planned) - usual
        if planned.may_run_short:  # A detour may already have taken up the waiting that a quick day would save.
            price = max(price, 0.0)
        price += lateness_price(lateness, stops, late, timing.samples.late)
        if price < least:
            least = price
            timing.departure[0] = departure
        if departure == soonest or not deviation or least < _NEGLIGIBLE * planned.cost:
            break
    return least


@inline_kernel
def _deviation(timing: Timing, roads: Problem, terms: Terms, stops: np.ndarray) -> float:
    """Of the route's duration, if its times were independent and it never waited."""
    variance = 0.0
    here = terms.depot
    for stop in stops:
        node = terms.depot if stop == RELOAD else stop
        variance += (timing.travel_noise * terms.pace * roads.duration[here, node]) ** 2
        variance += (timing.service_noise * roads.sites[node]["service"]) ** 2
        here = node
    return math.sqrt(variance)
