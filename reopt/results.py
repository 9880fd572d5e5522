"""What a simulation and a dispatcher report."""

from dataclasses import dataclass, field

import numpy as np

from ..core import Id

HINDSIGHT = "hindsight"
"""In the place of a policy's name: the least cost for a vehicle that knows the day's demands."""

KEEP_THE_ORDER = ("dtd", "pr", "restock")
"""The policies that never reorder a route."""

IGNORE_THE_CLOCK = ("dtd", "pr")
"""The policies whose choices do not depend on the time, and which are therefore quick to drive."""

Z95 = 1.959964
"""Standard errors to either side of a mean in its 95% confidence interval."""

ENOUGH_DAYS = 50
"""Fewer days are too few to judge a plan by: what never happened on them may still happen on one day in fourteen."""


@dataclass(frozen=True)
class CustomerRisk:
    """What one `customer` can expect.

    Attributes:
        late_probability: The share of days on which it is served after its last window.
        early, median, late: When the vehicle arrives with all of its demand, in minutes. It is before `early` on at
            most one day in twenty, and after `late` likewise.
        reload_probability: The share of days on which the vehicle goes from it to the depot, to reload.
        mean_wait: The minutes that the vehicle waits there for a window.
        later_window_probability: The share of days on which it misses the planned window, but keeps a later one.
    """

    customer: Id
    late_probability: float
    early: float
    median: float
    late: float
    reload_probability: float = 0.0
    mean_wait: float = 0.0
    later_window_probability: float = 0.0


@dataclass(frozen=True)
class VehicleRisk:
    """What the vehicle of one `route`, by its number, can expect.

    Attributes:
        overtime_probability: The share of days on which it ends past its shift, longest duration or depot's hours.
        mean_overtime: The minutes by which it does, over all days.
        late_break_probability: The share of days on which its break misses its window.
    """

    route: int
    overtime_probability: float
    mean_overtime: float
    late_break_probability: float


@dataclass(frozen=True)
class PolicyResult:
    """One policy over all days.

    Attributes:
        mean_cost: The real cost Rc.
        standard_error: Of `mean_cost` and `extra_cost`; 0 for a single day.
        extra_cost: Ac = Rc − Pc.
        mean_late_customers: No.
        late_standard_error: Of `mean_late_customers`.
        failure_probability: The share of days on which some vehicle fails.
        mean_reloads: Returns to the depot in a day, for any reason.
        percentiles: Of the real cost, from the 0th to the 100th.
        mean_excess_distance: Kilometres driven past the vehicles' longest distances in a day.
        customers: The risk of each customer that is served, in the order of the plan.
        unproven_days: In hindsight, the days whose cost is only a lower bound. The other figures of such a day are
            those of the best course found.
        mean_uncollected: The returns and amounts of pairs that did not fit and stayed with their customers, in a day.
        mean_late_breaks: Breaks in a day that started after their window.
        vehicles: The risk of each vehicle that is used.
        mean_excess_driving: Minutes driven past the vehicles' longest driving in a day.
    """

    mean_cost: float
    standard_error: float
    extra_cost: float
    mean_late_customers: float
    late_standard_error: float
    failure_probability: float
    mean_reloads: float
    percentiles: tuple[float, ...] = field(repr=False)
    mean_excess_distance: float = 0.0
    customers: tuple[CustomerRisk, ...] = field(default=(), repr=False)
    unproven_days: int = field(default=0, repr=False)
    mean_uncollected: float = field(default=0.0, repr=False)
    mean_late_breaks: float = field(default=0.0, repr=False)
    vehicles: tuple[VehicleRisk, ...] = field(default=(), repr=False)
    mean_excess_driving: float = field(default=0.0, repr=False)

    @property
    def worst_late_probability(self) -> float:
        """That of the customer who is late most often."""
        return max((risk.late_probability for risk in self.customers), default=0.0)


@dataclass(frozen=True)
class Simulation:
    """A plan driven on common days.

    Attributes:
        planned_cost: Pc.
        scenarios: The number of days.
        policies: The result of each policy, by name.
        costs: For each policy the real cost of every day, for paired comparisons. Files leave it out.
    """

    planned_cost: float
    scenarios: int
    policies: dict[str, PolicyResult]
    costs: dict[str, np.ndarray] = field(default_factory=dict, repr=False, compare=False)


@dataclass(frozen=True)
class Advice:
    """What one vehicle should do next.

    Attributes:
        vehicle: Its route's number, from 1.
        action: "go" to a customer, "reload" at the depot first (also after a failure), or "return" for good,
            which on an open route means that it is done.
        next_stop: The id of that customer or of the depot.
        order: The customers still to serve, in the order advised.
        load: What is on board now.
        time: When it can leave its last stop, in minutes, or the present time if that is known to be later.
        options: For each action open to it, the expected cost of the rest of its day, as `lookahead` estimates it.
        late: The customers who will be late if each demand is the likely one, with the minutes.
        message: What has just happened and what follows from it, in words. It may be empty.
        name: That of the vehicle if the fleet lists it, and else empty.
        break_at: When it should start its break, if that lies on the way to its next customer or to its end.
        late_chances: Where times are uncertain, the chance that each customer in `order` is served late.
        behind: The minutes by which its next service is overdue, since no arrival has been reported.
        owed: The customers at which it has run short, with what each is still owed.
        broken_down: Whether it is out of the day. Its action is then "return", and it has no order.
        carried: The deliveries of the pairs that it has on board, with the amounts. They are not part of `load`.
    """

    vehicle: int
    action: str
    next_stop: Id
    order: tuple[Id, ...]
    load: float
    time: float
    options: dict[str, float]
    late: dict[Id, float] = field(default_factory=dict)
    message: str = ""
    name: str = ""
    break_at: float | None = None
    late_chances: dict[Id, float] = field(default_factory=dict)
    behind: float = 0.0
    owed: dict[Id, float] = field(default_factory=dict)
    broken_down: bool = False
    carried: dict[Id, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Move:
    """The order of a `customer` goes from one vehicle to another, by their numbers. None stands for no vehicle."""

    customer: Id
    origin: int | None
    vehicle: int | None


@dataclass(frozen=True)
class Proposal:
    """A new way to share out the open orders, which `Dispatcher.accept` puts into effect.

    Attributes:
        time: The present time that it was made for, in minutes.
        orders: For each vehicle's number, its customers in order. A vehicle that joins has the next free number.
        moved: The customers who change from one working vehicle to another, and so count with the move cost.
            Both stops of a pair do.
        expected_cost: From each vehicle's last report to the end of the day, with the cost of the vehicles that have
            not left yet and the penalties of orders that are left out. The move costs are not in it.
        saving: By how much that is less than going on as before, with each order that has no vehicle inserted where
            it adds least.
        standard_error: Of `saving`.
        days: The number of sampled days that the figures rest on. It is 1 if nothing is uncertain.
        moves: Every order whose vehicle changes, also one that gets a vehicle or loses it.
        names: For each number, the name of its vehicle if the fleet lists it.
        joining: The numbers of the vehicles that are not in the day yet.
        reloads: For each vehicle with orders, how often it will reload if each demand is the likely one.
        late: The customers who will then be late, with the minutes.
        late_chances: The chance that each customer is served late, where that is above 0.
        broken_promises: The customers whose chance is above the plan's `max_late`.
        unassigned: The open orders that would have no vehicle, each with the reason.
        token: What `accept` needs: the change, and the day that it was made for.
    """

    time: float
    orders: dict[int, tuple[Id, ...]]
    moved: tuple[Id, ...]
    expected_cost: float
    saving: float
    standard_error: float
    days: int
    moves: tuple[Move, ...]
    names: dict[int, str]
    joining: tuple[int, ...]
    reloads: dict[int, int]
    late: dict[Id, float]
    late_chances: dict[Id, float]
    broken_promises: tuple[Id, ...]
    unassigned: dict[Id, str]
    token: str = field(default="", repr=False)
