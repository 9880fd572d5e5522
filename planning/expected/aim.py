"""What the search for the real day is after."""

from collections.abc import Callable
from dataclasses import dataclass

from ...core import Plan
from ...core.limits import number
from ...reopt.policies.choice import check_policy
from .parameters import CHECKING

Report = Callable[[float, float, Plan], None]
"""Called with seconds, the best plan's value so far, and that plan."""


@dataclass(frozen=True)
class Aim:
    """The least expected cost under a `policy`, or else the least planned cost, with lateness held to `max_late`."""

    policy: str = "lookahead"
    max_late: float | None = None
    counts_repairs: bool = True

    def __post_init__(self) -> None:
        check_policy(self.policy)
        if self.max_late is not None:
            number("the highest chance of lateness", self.max_late, 0, 1)

    def days_for(self, late_days: float) -> int:
        """Days enough for a customer at the limit on lateness to be late so often, or none if there is no limit."""
        if self.max_late is None:
            return 0
        return round(late_days / max(self.max_late, late_days / CHECKING.most_days))
