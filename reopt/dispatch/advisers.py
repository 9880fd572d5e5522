"""The policy that advises each vehicle, in the light of what all vehicles have seen."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ...core import Instance
from ...uncertainty.learning import Belief, Evidence, slowness_of
from ..journeys import Journey
from ..learning.views import View, demand_evidence, in_view, may_run_short, rounded
from ..policies.choice import RULES_OF_THUMB, Policies
from ..policies.lookahead.policy import Lookahead
from ..policies.lookahead.rollout import Rollout
from ..policies.own import Policy
from ..policies.protocol import RELOAD, BatchPolicy, Seen, WatchingPolicy, revealed_to
from ..times.risks import Risks
from ..vehicle_steps import Order
from .vehicle import Vehicle

_DAYS = 1024  # For the chances of lateness.
_WORTH_SAYING = 0.08  # The share by which drives must be off their plan.
_BUSY = 1.0  # A common factor that one day in six exceeds.


class Picture(NamedTuple):
    """The `view` of the day, and the evidence on its `traffic` that this is rounded from."""

    view: View = View()
    traffic: Evidence = Evidence()


class _Adviser(NamedTuple):
    """The `journey` is as it now looks, and `estimator` is the `lookahead` that prices the policy's options."""

    journey: Journey
    policy: BatchPolicy
    estimator: Lookahead | Rollout


def picture_from(instance: Instance, states: Iterable[Vehicle]) -> Picture:
    if not (instance.correlation or instance.noise.common_deviation):
        return Picture()
    demands = traffic = Evidence()
    for state in states:
        traffic = traffic.joined(state.traffic)
        if instance.correlation and state.known:
            amounts = np.array([list(state.known.values())])
            own = demand_evidence(state.journey.setting, tuple(state.known), amounts)
            demands = demands.joined(Evidence(own.total[0], own.precision[0]))
    busy, slow = (Belief(*map(float, rounded(one.belief()))) for one in (demands, traffic))
    return Picture(View(busy if instance.correlation else None, slow), traffic)


def picture_in_words(instance: Instance, picture: Picture) -> list[str]:
    level = picture.view.busy.mean if picture.view.busy else 0.0
    slowness = slowness_of(instance.noise, picture.traffic.belief())
    remarks = {
        f"today's orders run {'high' if level > 0 else 'low'}": abs(level) >= _BUSY,
        f"today's drives take {abs(slowness - 1):.0%} {'longer' if slowness > 1 else 'less'} than planned": (
            abs(slowness - 1) >= _WORTH_SAYING
        ),
    }
    return [remark for remark, holds in remarks.items() if holds]


class Advisers:
    def __init__(self, instance: Instance, policy: str | Policy) -> None:
        self._policies = Policies(instance, policy)
        self._latest: dict[int, tuple[object, _Adviser]] = {}

    def moves_reloads(self, state: Vehicle) -> bool:
        """Whether the policy weighs when to reload, whatever the plan says."""
        return self._policies.name not in RULES_OF_THUMB and not state.journey.keeps_trips

    def decide(self, state: Vehicle, picture: Picture) -> tuple[bool, Order]:
        """Whether to reload first, and the order after that."""
        policy = self.of(state, picture).policy
        situation = state.situation
        day = state.day(revealed_to(policy, situation))
        if isinstance(policy, WatchingPolicy):
            traffic = Evidence(*np.array(picture.traffic)[:, None])
            seen = Seen(np.array([situation.clock]), np.array([situation.owes_break]), traffic)
            decisions = policy.decide_on(situation, *day, seen)
        else:
            decisions = policy.decide(situation, *day)
        (order,) = (option for chosen, option in decisions if chosen[0])
        if order != RELOAD:
            return False, order
        return True, self.decide(state.after_reload(), picture)[1]

    def late_chances(self, state: Vehicle, picture: Picture, order: Order) -> dict[int, float]:
        """By node, if the vehicle keeps this order. Empty where times are certain."""
        journey = self.of(state, picture).journey
        return Risks(journey, _DAYS).of(state.situation, order, state.load).late if journey.setting.noise else {}

    def of(self, state: Vehicle, picture: Picture) -> _Adviser:
        """It is kept, with what it has worked out, until the vehicle gets a new order or the view changes."""
        journey = state.journey
        view = picture.view
        if not may_run_short(journey.setting, state.situation, *state.day(state.situation.failed))[0]:
            view = view._replace(busy=None)
        key = [journey.places[node] for node in journey.order], view
        if journey.number not in self._latest or self._latest[journey.number][0] != key:
            policy = self._policies.in_view(journey, view)
            seen = in_view(journey, view)
            estimator = policy if isinstance(policy, Lookahead | Rollout) else self._policies.lookahead_for(seen)
            self._latest[journey.number] = key, _Adviser(seen, policy, estimator)
        return self._latest[journey.number][1]
