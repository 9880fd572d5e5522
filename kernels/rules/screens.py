"""Quick tests that spare a search most calls to `route`. Each may reject a move, but passing one proves nothing."""

from typing import NamedTuple

from ..fleet.problem import FleetProblem, VehicleRecord
from ..jit import inline_kernel
from ..timing import last_chance
from .load import Load, least_join, load_fits, load_of
from .segments import Prefix, Suffix


class Newcomer(NamedTuple):
    """A customer that is to be placed, looked up once for a whole scan. Its service takes so many `minutes`."""

    first_chance: float
    last_chance: float
    minutes: float
    load: Load


@inline_kernel
def newcomer_of(problem: FleetProblem, customer: int) -> Newcomer:
    site = problem.places.sites[customer]
    opens = problem.places.windows[site["first"]]["opens"]
    return Newcomer(opens, last_chance(problem.places, customer), site["service"], load_of(problem, customer))


@inline_kernel
def is_too_late_for(prefix: Prefix, newcomer: Newcomer) -> bool:
    """If so, every longer prefix is too."""
    return prefix.clock > newcomer.last_chance


@inline_kernel
def may_have_room(vehicle: VehicleRecord, trip: Load, newcomer: Newcomer) -> bool:
    return has_room_for(vehicle, trip, newcomer.load)


@inline_kernel
def has_room_for(vehicle: VehicleRecord, trip: Load, load: Load) -> bool:
    """Whether the trip may have room for this load somewhere."""
    return load_fits(vehicle, least_join(trip, load))


@inline_kernel
def may_have_time(prefix: Prefix, newcomer: Newcomer, suffix: Suffix) -> bool:
    """As if driving took no time."""
    return max(prefix.clock, newcomer.first_chance) + newcomer.minutes <= suffix.latest


@inline_kernel
def may_be_reached(prefix: Prefix, before: float, newcomer: Newcomer, after: float, suffix: Suffix) -> bool:
    """As `may_have_time`, with drives of at least so many minutes `before` and `after` the newcomer."""
    start = max(prefix.clock + before, newcomer.first_chance)
    return (start <= newcomer.last_chance) & (start + newcomer.minutes + after <= suffix.latest)


@inline_kernel
def may_nearly_join(prefix: Prefix, suffix: Suffix, margin: float) -> bool:
    """Whether the prefix ends at most `margin` too late for the suffix, so that few customers would have to go."""
    return prefix.clock <= suffix.latest + margin
