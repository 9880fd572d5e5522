"""From a policy's name, or a user's object, to what decides on each route."""

from functools import lru_cache

import numpy as np

from ...core import InputError
from ..driving import Decider
from ..results import HINDSIGHT
from ..routes import DayRoute
from .built_in import LOOKAHEAD, RULES_OF_THUMB, BuiltInPolicy
from .own import OwnPolicy, Policy, name_of

DEFAULT_POLICIES = (*RULES_OF_THUMB, LOOKAHEAD)
POLICIES = (*DEFAULT_POLICIES, "restock")
USUAL_THRESHOLD = 0.5


def check_policy(name: str) -> None:
    if name == HINDSIGHT:
        raise InputError(
            f"{HINDSIGHT} needs the demands beforehand, so it can be simulated but not planned for or driven"
        )
    if name not in POLICIES:
        raise InputError(f"policy must be one of {', '.join(POLICIES)}, not {name!r}")


class Policies:
    """One policy, on any route. `threshold` is that of `pr`.

    So many of the latest routes are `remembered`, with what the policy has worked out for them, for their next days.
    """

    def __init__(self, policy: str | Policy, threshold: float = USUAL_THRESHOLD, remembered: int = 1) -> None:
        if isinstance(policy, str):
            check_policy(policy)
        self.name = policy if isinstance(policy, str) else name_of(policy)
        self._policy = policy
        self._threshold = threshold
        self._kept = lru_cache(remembered)(self._new)

    def on(self, route: DayRoute, demands: np.ndarray | None = None) -> Decider:
        """Returns the policy on one route. Unlike hindsight, it makes no use of the `demands` to come."""
        return self._kept(route)

    def _new(self, route: DayRoute) -> Decider:
        if isinstance(self._policy, str):
            return BuiltInPolicy(self._policy, route, self._threshold)
        return OwnPolicy(self._policy, route)
