"""What the search for the real day is after."""

from dataclasses import dataclass

from ...core.limits import number
from ...reopt.policies.choice import check_policy
from .parameters import CHECKING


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

    @property
    def checking_days(self) -> int:
        """Enough to tell whether a customer keeps the limit on lateness, if there is one."""
        if self.max_late is None:
            return 0
        return round(CHECKING.late_days / max(self.max_late, CHECKING.late_days / CHECKING.most_days))
