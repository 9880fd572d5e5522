"""Route elimination. A vehicle costs far more than any one move saves, so annealing alone seldom frees one."""

from ....core import Routes
from ..annealing.annealer import Run
from ..context import Context
from ..pace import UNLIMITED


class RouteElimination:
    """Tries to serve everyone with one route fewer than any solution so far."""

    def __init__(self, search: Context) -> None:
        self._search = search
        self._settings = search.parameters.elimination
        # Since the last success: the iterations spent, and the fewest customers that an attempt left unassigned.
        self._failed_iterations = 0
        self._nearest_miss = 0

    def meet_fleet_limit(self) -> None:
        """There is no incumbent until a solution keeps the limit, so this may take the whole budget."""
        search = self._search
        while not search.finished and not search.incumbent.found:
            self._attempt(max(self._settings.iterations * search.customers, self._failed_iterations), share=1)

    def eliminate_while_easy(self) -> None:
        """Eliminate one route after another, until an attempt fails or the opening phase is over."""
        search = self._search
        settings = self._settings
        iterations = UNLIMITED if search.is_large else settings.iterations * search.customers
        while self._could_pay() and search.progress < settings.opening_phase:
            if not self._attempt(iterations, settings.attempt_share):
                break

    def routes_to_go_on_from(self) -> Routes:
        """The solution with the fewest routes, if it may look dearer than the incumbent only for want of repair."""
        search = self._search
        saved = len(search.incumbent.routes) - len(search.workers.fewest_routes)
        is_promising = search.engine.holds_fleet and 0 < saved <= self._settings.unrepaired_slack
        return search.workers.fewest_routes if is_promising else search.incumbent.routes

    def is_worth_retrying(self) -> bool:
        allowed = self._settings.later_share * self._search.pace.iterations / max(1, self._nearest_miss) ** 2
        return self._could_pay() and self._failed_iterations < allowed

    def retry(self, least_iterations: int) -> None:
        """Attempts grow longer as they fail."""
        self._attempt(max(least_iterations, self._failed_iterations // 2), share=1)

    def _could_pay(self) -> bool:
        """Whether a smaller fleet may exist, and the last reduction led to a cheaper solution."""
        search = self._search
        smallest = len(search.workers.fewest_routes)
        slack = self._settings.unrepaired_slack if search.is_large else 0
        paid_off = len(search.incumbent.routes) <= smallest + slack
        may_shrink = search.engine.vehicles_are_dear and smallest > search.engine.fewest_vehicles
        return not search.finished and paid_off and may_shrink

    def _attempt(self, iterations: int, share: float) -> bool:
        search = self._search
        settings = self._settings
        workers = self._search.workers
        routes = sorted(workers.fewest_routes, key=len)

        def without_one_route() -> Run:
            dropped = int(len(routes) * search.rng.random() ** settings.short_route_bias)
            rest = routes[:dropped] + routes[dropped + 1 :]
            return Run(rest, len(routes) - 1, iterations, settings.cooling, until_complete=True)

        outcomes = workers.run_round(without_one_route, share)
        if len(workers.fewest_routes) == len(routes):
            unassigned = min(outcome.fewest_unassigned for outcome in outcomes)
            self._failed_iterations += max(outcome.iterations for outcome in outcomes)
            self._nearest_miss = min(self._nearest_miss or unassigned, unassigned)
            return False
        self._failed_iterations = self._nearest_miss = 0
        if not search.is_large and search.incumbent.routes:
            found = workers.fewest_routes
            repair_iterations = settings.repair_iterations * search.customers
            workers.run_round(Run(found, len(found), repair_iterations, settings.repair_cooling), share)
        return True
