"""The result of an exact solve."""

from dataclasses import dataclass, field
from typing import Literal

from ..core.plan import CostedPlan


@dataclass(frozen=True)
class Certificate:
    """What `solve_exact` has proven about an instance.

    Attributes:
        status: "optimal" and "infeasible" are proven. "feasible" has a plan and a gap, and "unknown" has no plan. Under
            a `balance`, an optimal plan is the most even one that is allowed, and may cost more than the bound.
        plan: The best plan found, which has passed the audit, or None.
        lower_bound: No plan costs less than this. It is infinite if the instance is infeasible.
        note: Why there is no plan, or which limit other than time has ended the proof.
        bound_history: The seconds and the lower bound at each rise. The seconds are on the clock of the plan's
            `history`, unless that plan was given as the start.
    """

    status: Literal["optimal", "feasible", "infeasible", "unknown"]
    plan: CostedPlan | None
    lower_bound: float
    note: str = ""
    bound_history: tuple[tuple[float, float], ...] = field(default=(), repr=False, compare=False)

    @property
    def gap(self) -> float | None:
        """The largest share of the plan's cost that a better plan could save, or None without a plan."""
        if self.plan is None:
            return None
        return 1 - self.lower_bound / self.plan.cost if self.plan.cost else 0.0
