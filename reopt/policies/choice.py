"""From a policy's name, or a user's object, to what decides for each journey."""

from collections.abc import Callable, Iterator

import numpy as np

from ...core import InputError, Instance
from ..journeys import Journey
from ..results import HINDSIGHT
from ..simulation.batches import Move, drive
from ..vehicle_steps import Order
from .by_trip import TripByTrip
from .dtd import DetourToDepot
from .lookahead.policy import Lookahead
from .lookahead.rollout import Rollout
from .oprs import OptimalPointRescheduling
from .own import OwnPolicy, Policy, name_of
from .pr import PreventiveReplenishment
from .protocol import BatchPolicy, Setting
from .restock import Restock
from .within_rules import WithinRules

RULES_OF_THUMB: dict[str, Callable[[Setting], BatchPolicy]] = {
    "dtd": DetourToDepot,
    "pr": PreventiveReplenishment,
    "oprs": OptimalPointRescheduling,
}
DEFAULT_POLICIES = (*RULES_OF_THUMB, "lookahead")
POLICIES = (*DEFAULT_POLICIES, "restock")


def check_policy(name: str) -> None:
    if name == HINDSIGHT:
        raise InputError(
            f"{HINDSIGHT} needs the demands beforehand, so it can be simulated but not planned for or driven"
        )
    if name not in POLICIES:
        raise InputError(f"policy must be one of {', '.join(POLICIES)}, not {name!r}")


class Policies:
    """One policy, for each journey."""

    def __init__(self, instance: Instance, policy: str | Policy) -> None:
        if isinstance(policy, str):
            check_policy(policy)
        self.name = policy if isinstance(policy, str) else name_of(policy)
        self._instance = instance
        self._policy = policy
        self._shared: tuple[Setting, Lookahead] | None = None
        self._latest: tuple[Journey, BatchPolicy] | None = None

    def drive(self, journey: Journey, demands: np.ndarray) -> Iterator[Move]:
        """Every step of some days. A journey's policy is kept for its next days, with what it has worked out."""
        if self._latest is None or self._latest[0] is not journey:
            self._latest = journey, self.of(journey)
        return drive(journey, self._latest[1], demands)

    def of(self, journey: Journey) -> BatchPolicy:
        if not isinstance(self._policy, str):
            return OwnPolicy(self._policy, self._instance, journey)
        if journey.keeps_trips:
            return WithinRules(TripByTrip(self._for_trip, journey.setting, journey.trips), journey)
        if self._policy in RULES_OF_THUMB and len(journey.trips) > 1:
            return TripByTrip(self._for_trip, journey.setting, journey.trips)
        if self._policy == "lookahead":
            return self.lookahead_for(journey)
        return self._for_trip(journey.setting, journey.order)

    def lookahead_for(self, journey: Journey) -> Lookahead | Rollout:
        """The journeys of the paper's problem share one, with what it has worked out."""
        setting = journey.setting
        if self._shared is not None and self._shared[0] is setting and len(journey.trips) == 1:
            return self._shared[1]
        policy = _lookahead(setting, journey.trips)
        if isinstance(policy, Lookahead):
            self._shared = setting, policy
        return policy

    def _for_trip(self, setting: Setting, customers: Order) -> BatchPolicy:
        if self.name in RULES_OF_THUMB:
            return RULES_OF_THUMB[self.name](setting)
        return Restock(setting, customers) if self.name == "restock" else _lookahead(setting, (customers,))


def _lookahead(setting: Setting, trips: tuple[Order, ...]) -> Lookahead | Rollout:
    if len(trips) > 1 or setting.distribution != "triangular" or setting.problem.hands_over:
        return Rollout(setting, trips)
    return Lookahead(setting)
