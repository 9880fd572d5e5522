"""The advice for each vehicle, in the light of what all vehicles have seen."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...core.activity import Activity
from ...kernels.day.problem import END
from ..policies.built_in import LOOKAHEAD, BuiltInPolicy
from ..policies.choice import Policies
from ..policies.own import Policy
from ..results import Advice
from ..route_arrays import DEPOT
from .forecast import SAMPLED_DAYS, Learnt, Sampled, days_of, likely_day, sampled_days
from .news import break_ahead, delays_in, message_of
from .vehicle import Choice, VehicleDay, at_time

_ROUTES_REMEMBERED = 64


class Advisers:
    """Asks the policy what a vehicle is to do, and works out what follows from that."""

    def __init__(self, policy: str | Policy, threshold: float, remembered: int = _ROUTES_REMEMBERED) -> None:
        self.policy = policy
        self._threshold = threshold
        self._policies = Policies(policy, threshold, remembered)
        self._lookahead = self._policies if policy == LOOKAHEAD else Policies(LOOKAHEAD, remembered=remembered)
        # A user's policy is not asked about a day that is only assumed, so the likely day is then driven under `pr`.
        self._on_likely_day = self._policies if isinstance(policy, str) else Policies("pr")
        self._latest: dict[int, tuple[VehicleDay, tuple[Learnt, float], Advice]] = {}

    def for_trials(self) -> "Advisers":
        """Returns advisers for routes that are tried only once. What a policy keeps of a route takes megabytes."""
        return Advisers(self.policy, self._threshold, remembered=1)

    def choice(self, vehicle: VehicleDay, learnt: Learnt) -> Choice:
        """Returns what the vehicle is to do next."""
        if not vehicle.order or vehicle.is_under_way:
            return Choice(False, vehicle.order)
        if not vehicle.has_failed:
            day = days_of(vehicle, learnt)
            self._policies.on(vehicle.route).decide(day, np.arange(1))
            if not day.records[0]["reloads_next"]:
                return Choice(False, tuple(day.order_on(0).tolist()))
        return Choice(True, self.choice(vehicle.after_reload(), learnt).order)

    def likely_day(self, vehicle: VehicleDay, learnt: Learnt, choice: Choice) -> tuple[list[Activity], float]:
        """Returns the rest of the route and its cost, on a day with the likely demands."""
        if vehicle.is_idle or vehicle.is_broken_down:
            return [], 0.0
        return likely_day(vehicle, learnt, choice, self._on_likely_day.on(vehicle.route))

    def sampled_days(
        self, vehicle: VehicleDay, learnt: Learnt, choice: Choice, count: int, keys: Sequence[int] | None = None
    ) -> Sampled:
        """Returns the rest of the route on sampled days, under the day's policy."""
        return sampled_days(vehicle, learnt, choice, self._policies.on(vehicle.route), count, keys)

    def advice(self, vehicle: VehicleDay, learnt: Learnt, now: float) -> Advice:
        """Returns the advice, which is kept until the vehicle's day, what is learnt or the time changes."""
        terms = learnt, now if vehicle.order and vehicle.has_set_off(now) else 0.0
        latest = self._latest.get(vehicle.number)
        if latest is None or latest[0] is not vehicle or latest[1] != terms:
            latest = self._latest[vehicle.number] = vehicle, terms, self._new_advice(vehicle, learnt, now)
        return latest[2]

    def _new_advice(self, vehicle: VehicleDay, learnt: Learnt, now: float) -> Advice:
        """What to do is said from the last report, where the driver heard it. What follows is reckoned from now."""
        route = vehicle.route
        choice = self.choice(vehicle, learnt)
        present = vehicle
        ahead = choice
        is_overdue = False
        behind = 0.0
        if choice.order and now > vehicle.state.clock:
            setting_off = replace(vehicle, order=choice.order)
            arrival, _ = (setting_off.after_reload() if choice.reloads else setting_off).leg(choice.order[0])
            is_overdue = now > arrival.arrival
            behind = max(0.0, now - float(arrival.start))  # Until its window opens, it may well be waiting there.
        if is_overdue:
            present = at_time(vehicle, choice, now)
            ahead = Choice(False, present.order)
        likely, cost = self.likely_day(present, learnt, ahead)
        chances = {}
        if route.instance.noise and choice.order:
            chances = self.sampled_days(present, learnt, ahead, SAMPLED_DAYS).late
        if not choice.order:
            action, stop = "return", vehicle.state.node if route.vehicle.end is None or vehicle.is_broken_down else END
            options = {} if vehicle.is_broken_down else {action: cost}
        else:
            action, stop = ("reload", DEPOT) if choice.reloads else ("go", choice.order[0])
            options = self._options(present, learnt, ahead)
        if is_overdue:
            options = {action: float(present.state.cost - vehicle.state.cost) + options["go"]}
        return Advice(
            vehicle=route.number,
            action=action,
            next_stop=vehicle.label(stop),
            order=tuple(map(vehicle.label, choice.order)),
            load=float(vehicle.state.cargo.load),
            time=float(vehicle.state.clock),
            options=options,
            late=delays_in(likely),
            message=message_of(vehicle, behind, likely, chances, learnt),
            name=route.listed_name,
            break_at=break_ahead(likely),
            late_chances={vehicle.label(visit): chance for visit, chance in chances.items()},
            behind=behind,
            owed={vehicle.label(visit): vehicle.known[visit] for visit in choice.order if visit in vehicle.known},
            broken_down=vehicle.is_broken_down,
        )

    def _options(self, vehicle: VehicleDay, learnt: Learnt, choice: Choice) -> dict[str, float]:
        """Returns the expected cost of the rest of the day for each action that is open."""
        lookahead = self._lookahead.on(vehicle.route)
        assert isinstance(lookahead, BuiltInPolicy)
        if vehicle.has_failed:
            at_depot = vehicle.after_reload()
            going_on, _ = lookahead.costs(days_of(at_depot, learnt, 1, choice))
            return {"reload": float(at_depot.state.cost - vehicle.state.cost) + going_on}
        going_on, reloading = lookahead.costs(days_of(vehicle, learnt, 1, None if choice.reloads else choice))
        has_no_choice = vehicle.state.node == DEPOT or vehicle.is_under_way
        return {"go": going_on} if has_no_choice else {"go": going_on, "reload": reloading}
