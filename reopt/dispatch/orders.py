"""An order on a dispatched day: who has it, and what is known and owed of it."""

from dataclasses import dataclass, replace
from typing import Literal

from ...core import Customer, FuzzyDemand, Id, Instance
from ...core.places import Window
from ...core.side_constraints import Amounts


@dataclass(frozen=True)
class DayOrder:
    """One order, or one stop of a pair.

    Attributes:
        customer: As it has ordered.
        demand: What it gets from the depot, with the instance's spread. That is nothing in a pair.
        vehicle: The number of the one that has it or had it last, or None if it is open and has none.
        not_before: It is not served before it has come in, nor before a closed customer opens again.
        wanted: The real demand, once a driver has learnt it.
        handed_over: What the customer has had of that so far.
        partner: The id of its pair's other stop, until the pair is picked up.
        pair_loads: The further loads of its pair, whichever stop they were given with.
    """

    customer: Customer
    demand: FuzzyDemand
    vehicle: int | None
    status: Literal["open", "served", "cancelled"] = "open"
    not_before: float = 0.0
    wanted: float | None = None
    handed_over: float = 0.0
    partner: Id | None = None
    pair_loads: Amounts = ()

    @property
    def is_open(self) -> bool:
        return self.status == "open"

    @property
    def owed(self) -> float | None:
        """What is still to be brought, if that is known."""
        return None if self.wanted is None else self.wanted - self.handed_over

    @property
    def remaining_demand(self) -> FuzzyDemand:
        return self.demand if self.owed is None else FuzzyDemand.around(self.owed)

    @property
    def due(self) -> float:
        """When its last window closes."""
        return self.customer.windows[-1][1]

    @property
    def overdue(self) -> float:
        """The minutes by which it is late even at its first chance."""
        return max(0.0, self.not_before - self.due)

    def needs_more_than(self, old: "DayOrder") -> bool:
        """Returns whether it takes more than was packed for an `old` form of it."""
        has_more_loads = any(amount > old.customer.load_of(name) for name, amount in dict(self.customer.loads).items())
        return has_more_loads or self.demand.likely > old.demand.likely

    def as_planned(self) -> Customer:
        """Returns the customer with what is left of its windows and its demand.

        One that is `overdue` gets a window of no length at its first chance. A vehicle waits for that, and pays for
        any further delay.
        """
        demand = self.remaining_demand if self.customer.pair is None else self.customer.demand
        if not self.not_before and self.owed is None and demand == self.customer.demand:
            return self.customer
        windows = windows_from(self.customer, self.not_before) or [(self.not_before, self.not_before)]
        return replace(self.customer, demand=demand, windows=windows)


def new_order(instance: Instance, customer: Customer, time: float) -> DayOrder:
    """Returns an order that comes in at this time, and has no vehicle yet."""
    given = customer.demand if customer.pair is None else FuzzyDemand.around(0)
    demand = FuzzyDemand.around(given.likely, instance.spread) if given.low == given.high else given
    return DayOrder(customer, demand, None, not_before=time)


def windows_from(customer: Customer, time: float) -> list[Window]:
    """Returns what is left of the customer's windows at this time."""
    return [(max(start, time), end) for start, end in customer.windows if end >= time]
