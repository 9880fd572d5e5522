"""From a policy's name, or a user's object, to what decides for each journey."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from ...core import InputError, Instance
from ...uncertainty.times import Draws
from ..journeys import Journey
from ..learning.views import View, in_view
from ..results import HINDSIGHT
from ..simulation.batches import Move, drive
from ..times.driving import drive_in_traffic
from ..vehicle_steps import Order
from .by_trip import TripByTrip
from .dtd import DetourToDepot
from .lookahead.hedging import Hedged
from .lookahead.policy import Lookahead
from .lookahead.rollout import Rollout
from .observant import Observant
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
LOOKAHEAD = "lookahead"
DEFAULT_POLICIES = (*RULES_OF_THUMB, LOOKAHEAD)
POLICIES = (*DEFAULT_POLICIES, "restock")
IGNORE_THE_CLOCK = ("dtd", "pr")
_READ_THE_CLOCK = tuple(name for name in POLICIES if name not in IGNORE_THE_CLOCK)


def check_policy(name: str) -> None:
    if name == HINDSIGHT:
        raise InputError(
            f"{HINDSIGHT} needs the demands beforehand, so it can be simulated but not planned for or driven"
        )
    if name not in POLICIES:
        raise InputError(f"policy must be one of {', '.join(POLICIES)}, not {name!r}")


class Policies:
    """One policy, for each journey.

    So many of the latest journeys are `remembered`, with what their policy has worked out, for their next days.
    """

    def __init__(self, instance: Instance, policy: str | Policy, remembered: int = 1) -> None:
        if isinstance(policy, str):
            check_policy(policy)
        self.name = policy if isinstance(policy, str) else name_of(policy)
        self._instance = instance
        self._policy = policy
        self._shared: tuple[Setting, Lookahead] | None = None
        self._remembered = remembered
        self._latest: dict[int, tuple[Journey, BatchPolicy]] = {}  # By identity, since a journey has no hash.

    def drive(self, journey: Journey, demands: np.ndarray, draws: Draws | None = None) -> Iterator[Move]:
        """Every step of some days."""
        if id(journey) not in self._latest:
            if len(self._latest) == self._remembered:
                del self._latest[next(iter(self._latest))]
            self._latest[id(journey)] = journey, self.of(journey)
        _, policy = self._latest[id(journey)]
        return drive(journey, policy, demands) if draws is None else drive_in_traffic(journey, policy, demands, draws)

    def of(self, journey: Journey) -> BatchPolicy:
        """For a vehicle that knows only its own day."""
        setting = journey.setting
        learns = self._policy == LOOKAHEAD and bool(setting.correlation or setting.noise.common_deviation)
        if learns or (setting.noise and self._policy in _READ_THE_CLOCK):
            return Observant(partial(self.in_view, journey), journey, learns)
        return self.in_view(journey, View())

    def in_view(self, journey: Journey, view: View) -> BatchPolicy:
        """For one view of the day, which only `lookahead` heeds."""
        if not isinstance(self._policy, str):
            return OwnPolicy(self._policy, self._instance, journey)
        if self._policy != LOOKAHEAD:
            return self._for_certain_times(journey)
        journey = in_view(journey, view)
        policy = self._for_certain_times(journey)
        return Hedged(policy, journey) if journey.setting.noise else policy

    def _for_certain_times(self, journey: Journey) -> BatchPolicy:
        if journey.keeps_trips:
            return WithinRules(TripByTrip(self._for_trip, journey.setting, journey.trips), journey)
        if self._policy in RULES_OF_THUMB and len(journey.trips) > 1:
            return TripByTrip(self._for_trip, journey.setting, journey.trips)
        if self._policy == LOOKAHEAD:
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
