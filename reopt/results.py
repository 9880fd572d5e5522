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
    """What one customer can expect under one policy.

    Attributes:
        customer: The customer's id.
        late_probability: The share of days on which it is served after its last window.
        early: The vehicle arrives with all of the demand before this minute on at most one day in twenty.
        median: The median of that arrival, in minutes.
        late: The vehicle arrives after this minute on at most one day in twenty.
        reload_probability: The share of days on which the vehicle goes from this customer to the depot, to reload.
        mean_wait: The mean minutes that the vehicle waits there for a window.
        later_window_probability: The share of days on which the vehicle misses the planned window, but keeps a later
            one.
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
    """What one vehicle can expect under one policy.

    Attributes:
        route: The number of its route, from 1.
        overtime_probability: The share of days on which it ends past its shift, its longest duration or its depot's
            hours.
        mean_overtime: The mean minutes by which it does so, over all days.
        late_break_probability: The share of days on which its break misses its window.
    """

    route: int
    overtime_probability: float
    mean_overtime: float
    late_break_probability: float


@dataclass(frozen=True)
class PolicyResult:
    """The costs and risks of a plan under one policy, over all simulated days.

    Attributes:
        mean_cost: The mean real cost of a day, which the paper calls Rc.
        standard_error: The standard error of `mean_cost` and of `extra_cost`. It is 0 for a single day.
        extra_cost: The mean real cost less the planned cost, which the paper calls Ac.
        mean_late_customers: The mean number of late customers in a day, which the paper calls No.
        late_standard_error: The standard error of `mean_late_customers`.
        failure_probability: The share of days on which some vehicle runs short at a customer.
        mean_reloads: The mean number of reloads in a day, for any reason.
        percentiles: The percentiles of the real cost, from the 0th to the 100th.
        mean_excess_distance: The mean kilometres in a day that are driven past the vehicles' longest distance.
        customers: The risks of each customer that is served, in the order of the plan.
        unproven_days: In hindsight, the number of days whose cost is only a lower bound. The other figures of such a
            day are those of the best course that was found.
        mean_uncollected: The mean amount of returns and pairs in a day that did not fit, and stayed with the customers.
        mean_late_breaks: The mean number of breaks in a day that started after their window.
        vehicles: The risks of each vehicle that is used.
        mean_excess_driving: The mean minutes in a day that are driven past the vehicles' longest driving.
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
        """The chance of lateness of the customer who is late most often."""
        return max((risk.late_probability for risk in self.customers), default=0.0)


@dataclass(frozen=True)
class Simulation:
    """The result of `simulate`: one plan, driven under each policy on the same days.

    Attributes:
        planned_cost: The cost of the plan if nothing needs a repair, which the paper calls Pc.
        scenarios: The number of days.
        policies: The result of each policy, by its name.
        costs: For each policy the real cost of every day, for paired comparisons. Files leave this out.
    """

    planned_cost: float
    scenarios: int
    policies: dict[str, PolicyResult]
    costs: dict[str, np.ndarray] = field(default_factory=dict, repr=False, compare=False)


@dataclass(frozen=True)
class Advice:
    """What one vehicle should do next, as a `Dispatcher` advises it.

    Attributes:
        vehicle: The number of its route, from 1.
        action: "go" to a customer, "reload" at the depot first, or "return" for good. A vehicle that has run short gets
            "reload". On an open route, "return" means that the vehicle is done.
        next_stop: The id of that customer, or of the depot.
        order: The customers that it has still to serve, in the order advised.
        load: The amount on board now.
        time: The minute at which it can leave its last stop, or the present time if that is known to be later.
        options: For each action that is open to it, the expected cost of the rest of its day, as the policy "lookahead"
            estimates it.
        late: The customers who will be late if each demand is the likely one, each with the minutes.
        message: What has just happened and what follows from it, in words. It may be empty.
        name: The name of the vehicle if the fleet lists it, and otherwise empty.
        break_at: The minute at which it should start its break, if the break lies on the way to its next customer or to
            its end.
        late_chances: If times are uncertain, the chance that each customer in `order` is served late.
        behind: The minutes by which its next service is overdue, because no arrival has been reported.
        owed: The customers at which it has run short, each with the amount that is still owed.
        broken_down: Whether it is out of the day. Its action is then "return", and its `order` is empty.
        carried: The deliveries of the pairs that it has on board, each with the amount. They are not part of `load`.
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
    """One order that a `Proposal` gives to another vehicle.

    Attributes:
        customer: The customer's id.
        origin: The number of the vehicle that has the order now, or None if none has.
        vehicle: The number of the vehicle that is to get it, or None if none is.
    """

    customer: Id
    origin: int | None
    vehicle: int | None


@dataclass(frozen=True)
class Proposal:
    """A new way to share out the open orders. `Dispatcher.replan` makes it, and `Dispatcher.accept` applies it.

    Attributes:
        time: The present time that it was made for, in minutes.
        orders: For each vehicle's number, its customers in order. A vehicle that joins has the next free number.
        moved: The customers who change from one working vehicle to another, and so count with the move cost. Both stops
            of a pair count.
        expected_cost: The expected cost from each vehicle's last report to the end of the day. It includes the cost of
            the vehicles that have not left yet and the penalties of orders that are left out, but not the move costs.
        saving: How much less that is than going on as before. For this comparison, each order that has no vehicle is
            inserted where it adds least.
        standard_error: The standard error of `saving`.
        days: The number of sampled days that the figures rest on. It is 1 if nothing is uncertain.
        moves: Every order whose vehicle changes, including those that get a vehicle or lose one.
        names: For each number, the name of its vehicle if the fleet lists it.
        joining: The numbers of the vehicles that are not in the day yet.
        reloads: For each vehicle with orders, how often it will reload if each demand is the likely one.
        late: The customers who will then be late, each with the minutes.
        late_chances: The chance that each customer is served late, where that is above 0.
        broken_promises: The customers whose chance of lateness is above the promised `max_late`.
        unassigned: The open orders that would have no vehicle, each with the reason.
        token: Text for `Dispatcher.accept`, which holds the change and identifies the day that it was made for.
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
