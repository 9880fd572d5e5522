"""Checks the options for side constraints against the instance that they are given for."""

import math
from collections.abc import Sequence

from ..core import Costs, Depot, InputError, Instance, Window
from ..core.errors import listed, located
from ..core.questions import Blank, Question, Remedy, refusal, warn_about
from ..core.side_constraints import checked_amounts
from ..sheets.clock import read_ranges
from ..sheets.dates import Calendar
from ..sheets.windows import TimeScale
from .tables.fleet.side_constraints import break_window
from .tables.times import span_of


def read_break_window(text: str, depots: Sequence[Depot]) -> Window:
    """Reads the option's text as a customer's window would be read."""
    with located("the break window"):
        ranges = read_ranges(text)
        if len(ranges) != 1:
            raise InputError(f"expected one window such as 12:00-13:00, not {text!r}")
        scale = TimeScale(ranges[0], None, Calendar(ranges[0]))
        return break_window(ranges[0], scale, span_of([(depot.opens, depot.closes) for depot in depots]))


def check_limits(limits: object, loads: Sequence[str]) -> None:
    """Refuses a limit that no load counts against, since it is most likely misspelt."""
    for name, _ in checked_amounts("limits", limits):
        if name not in loads:
            others = f", only {listed(loads)}" if loads else ""
            raise refusal(
                f"there is a limit for {name}, but the customers have no such load beside the demand{others}",
                Remedy("name its column in a table", {"columns": {f"load_{name}": Blank("TITLE")}}),
            )


def warn_of_paid_waiting(instance: Instance) -> None:
    """Warns if the default waiting cost comes on top of a cost by the hour."""
    paid = list(dict.fromkeys(vehicle.name for vehicle in instance.fleet if vehicle.hour_cost))
    if paid and instance.costs.waiting == Costs().waiting:
        usual = round(instance.costs.waiting)
        cause = (
            f"the hour_cost of {listed(paid)} is paid for waiting too, and the default waiting cost of "
            f"{usual} an hour comes on top"
        )
        remedies = Remedy("pay for waiting once", {"waiting_cost": 0}), Remedy("keep both", {"waiting_cost": usual})
        warn_about(Question(cause, remedies))


def warn_of_unlimited_loads(instance: Instance) -> None:
    for load in instance.further_loads:
        if all(vehicle.limit_of(load) == math.inf for vehicle in instance.vehicle_types):
            remedies = (
                Remedy("limit it", {"limits": {load: Blank("AMOUNT")}}),
                Remedy(f"or give the fleet a column capacity_{load}"),
            )
            warn_about(Question(f"no vehicle has a limit for {load}", remedies))
