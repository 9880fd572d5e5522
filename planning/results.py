"""What a sweep and a revision report."""

from dataclasses import dataclass

from ..core import Id
from ..core.plan import CostedPlan
from ..reopt.results import PolicyResult


@dataclass(frozen=True)
class Level:
    """One α of a sweep: its plan's `planned_cost` and `vehicles`, and the `outcome` of driving it under `lookahead`."""

    alpha: float
    planned_cost: float
    vehicles: int
    outcome: PolicyResult


@dataclass(frozen=True)
class Sweep:
    """The recommendation of a sweep.

    Attributes:
        plan: The plan of the best level, improved for expected cost. It passes the audit at `alpha`.
        alpha: The level with the least expected cost.
        outcome: The plan under `lookahead`, on days that played no part in choosing it.
        scenarios: The number of those days.
        levels: Each α that has a plan, on common days.
        level_scenarios: The number of those.
    """

    plan: CostedPlan
    alpha: float
    outcome: PolicyResult
    scenarios: int
    levels: tuple[Level, ...]
    level_scenarios: int

    @property
    def expected_cost(self) -> float:
        """The mean real cost of `plan`."""
        return self.outcome.mean_cost


@dataclass(frozen=True)
class Change:
    """One difference between two plans. `kind` is "new", "cancelled", "moved" to another vehicle, or "reordered"."""

    customer: Id
    kind: str
    from_route: int | None
    to_route: int | None
    stop: int | None
