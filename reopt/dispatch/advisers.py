"""The advice for each vehicle, in the light of what all vehicles have seen."""

from collections.abc import Iterable

import numpy as np

from ...core import Instance
from ...core.activity import Activity
from ...core.wording import words_for
from ...kernels.day.problem import END
from ...uncertainty.learning import Evidence, evidence_of_demands
from ..policies.built_in import LOOKAHEAD, BuiltInPolicy
from ..policies.choice import Policies
from ..policies.own import Policy
from ..results import Advice
from ..route_arrays import DEPOT
from .forecast import Choice, Learnt, days_of, late_chances, likely_day
from .news import break_ahead, delays_in, message_of
from .vehicle import VehicleDay

_ROUTES_REMEMBERED = 64


def learnt_by(instance: Instance, number: int, vehicles: Iterable[VehicleDay]) -> Learnt:
    """Returns what all these vehicles have shown of the day, for the one of this number."""
    if not (instance.correlation or instance.noise.common_deviation):
        return Learnt()
    slow = busy = others = Evidence()
    for vehicle in vehicles:
        slow = slow.joined(vehicle.traffic)
        if instance.correlation and vehicle.known:
            demands = [vehicle.route.demands[visit] for visit in vehicle.known]
            total, precision = evidence_of_demands(demands, instance.correlation, np.array([[*vehicle.known.values()]]))
            own = Evidence(float(total[0]), float(precision[0]))
            busy = busy.joined(own)
            others = others if vehicle.route.number == number else others.joined(own)
    return Learnt(slow, busy, others)


class Advisers:
    """Asks the policy what a vehicle is to do, and works out what follows from that."""

    def __init__(self, instance: Instance, policy: str | Policy, threshold: float) -> None:
        self._words = words_for(instance)
        self._policies = Policies(policy, threshold, _ROUTES_REMEMBERED)
        self._lookahead = self._policies if policy == LOOKAHEAD else Policies(LOOKAHEAD, remembered=_ROUTES_REMEMBERED)
        # A user's policy is not asked about a day that is only assumed, so the likely day is then driven under `pr`.
        self._on_likely_day = self._policies if isinstance(policy, str) else Policies("pr")
        self._latest: dict[int, tuple[VehicleDay, Learnt, Advice]] = {}

    def choice(self, vehicle: VehicleDay, learnt: Learnt) -> Choice:
        """Returns what the vehicle is to do next."""
        if not vehicle.order:
            return Choice(False, ())
        if not vehicle.has_failed:
            day = days_of(vehicle, learnt)
            self._policies.on(vehicle.route).decide(day, np.arange(1))
            if not day.records[0]["reloads_next"]:
                return Choice(False, tuple(day.order_on(0).tolist()))
        return Choice(True, self.choice(vehicle.after_reload(), learnt).order)

    def advice(self, vehicle: VehicleDay, learnt: Learnt) -> Advice:
        """Returns the advice, which is kept until the vehicle's day or what is learnt changes."""
        number = vehicle.route.number
        if number not in self._latest or self._latest[number][0] is not vehicle or self._latest[number][1] != learnt:
            self._latest[number] = vehicle, learnt, self._new_advice(vehicle, learnt)
        return self._latest[number][2]

    def _new_advice(self, vehicle: VehicleDay, learnt: Learnt) -> Advice:
        route = vehicle.route
        choice = self.choice(vehicle, learnt)
        likely: list[Activity] = []
        cost = 0.0
        if not vehicle.is_idle:
            likely, cost = likely_day(vehicle, learnt, choice, self._on_likely_day.on(route))
        chances = {}
        if route.instance.noise and choice.order:
            chances = late_chances(vehicle, learnt, choice, self._policies.on(route))
        if not choice.order:
            action, stop = "return", vehicle.state.node if route.vehicle.end is None else END
        else:
            action, stop = ("reload", DEPOT) if choice.reloads else ("go", choice.order[0])
        return Advice(
            vehicle=route.number,
            action=action,
            next_stop=vehicle.label(stop),
            order=tuple(map(vehicle.label, choice.order)),
            load=float(vehicle.state.cargo.load),
            time=float(vehicle.state.clock),
            options=self._options(vehicle, learnt, choice) if choice.order else {"return": cost},
            late=delays_in(likely),
            message=message_of(vehicle, self._words, likely, chances, learnt),
            name=route.listed_name,
            break_at=break_ahead(likely),
            late_chances={vehicle.label(visit): chance for visit, chance in chances.items()},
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
        return {"go": going_on} if vehicle.state.node == DEPOT else {"go": going_on, "reload": reloading}
