"""Every number that steers the hybrid search.

Temperatures and penalties are multiples of the cost of a short arc (`arcs.short_arc_cost`), so that they suit any
units. "Iterations for each customer" are multiplied by the number of customers, and a share of the budget is a share
of what is left of it.
"""

from typing import NamedTuple


class Cooling(NamedTuple):
    """An annealing run's first and last temperature.

    Penalties for unassigned customers start at `first_penalty`. They fade `penalty_decay` times as fast as they rise,
    so that about one iteration in so many ends on a complete solution.
    """

    start: float
    end: float
    penalty_decay: float = 6.0
    first_penalty: float = 10.0


class Construction(NamedTuple):
    """The first solution.

    Attributes:
        iterations: For each customer, to improve the greedy solution a little.
        share: Of the budget, at most.
        cooling: Of that run, and of the retries.
        retry_iterations: For each customer, in a retry from random routes if customers are left unassigned.
        longest_random_route: In such a retry.
        patience: The share of the budget after which a search that may leave customers out stops trying to serve all.
    """

    iterations: int = 30
    share: float = 0.05
    cooling: Cooling = Cooling(0.5, 0.12)
    retry_iterations: int = 10
    longest_random_route: int = 4
    patience: float = 0.25


class Elimination(NamedTuple):
    """Route elimination: drop a route, and anneal until its customers are assigned again.

    Attributes:
        iterations: For each customer, in one attempt. A large instance has no such limit.
        cooling: Of an attempt.
        short_route_bias: The route dropped has the rank u^bias by length, for u uniform in [0, 1).
        opening_phase: The share of the whole budget in which routes are eliminated one after another.
        attempt_share: Of the budget, for one attempt in that phase.
        later_share: Of all iterations so far, that failed attempts may take later on. It is divided by the square of
            the fewest customers that any of them left unassigned, since a near miss is worth more tries.
        repair_iterations: For each customer, to lower the cost after a success, unless the instance is large.
        repair_cooling: Of that run.
        unrepaired_slack: A large instance goes on although the incumbent has up to so many routes more than the
            smallest fleet found. Its new solutions are not repaired, so they look dearer than they need be.
    """

    iterations: int = 100
    cooling: Cooling = Cooling(0.5, 0.25)
    short_route_bias: int = 3
    opening_phase: float = 0.3
    attempt_share: float = 0.12
    later_share: float = 0.3
    repair_iterations: int = 50
    repair_cooling: Cooling = Cooling(0.5, 0.12)
    unrepaired_slack: int = 3


class Style(NamedTuple):
    """How the members of the population are annealed. Lengths are shares of the full length of a run.

    Attributes:
        founder_length, founder_cooling: For a first member, which starts from nothing or from the incumbent.
        child_length, child_cooling: For a child. Its first temperature varies by up to a factor of two either way.
    """

    founder_length: float
    founder_cooling: Cooling
    child_length: float
    child_cooling: Cooling


class Restarts(NamedTuple):
    """On a tiny instance, many short runs from nothing find a narrow optimum more often than breeding does.

    Attributes:
        most_customers: Of a tiny instance.
        chance: That a run is a restart.
        least_iterations, cubic_divisor: A restart has least_iterations + customers³ / cubic_divisor iterations.
        cooling: Of a restart.
    """

    most_customers: int = 40
    chance: float = 0.85
    least_iterations: int = 500
    cubic_divisor: int = 12
    cooling: Cooling = Cooling(0.5, 0.2)


class Evolution(NamedTuple):
    """The population.

    Attributes:
        least_iterations: For each customer, that the budget must still allow for a population to pay.
        length_factor, longest_run: A full run has length_factor·√(iterations left · customers) iterations, and at most
            longest_run·customers².
        runs_a_member, brief_runs_a_member: The population has one member for so many full runs that the budget allows,
            on long routes and on short ones.
        sizes: The least and the most members.
        diversity: The share of their arcs in which members should differ at first. It falls to zero over the budget.
        worst_member: Members cost at most this multiple of the best.
        thorough: Long, hot runs. With tight windows or long routes a solution must get much worse before it can change.
        brief: Short, cool runs. With short routes the loads are what is tight, and many tries pack them better.
        short_route: Routes are short if they average at most so many customers.
        brief_founders, brief_children: The chance of the brief style, where routes are short.
        fresh_founders: The chance that a founder starts from nothing.
        crossover: The chance that a child has two parents, and is not a copy of one.
        free_fleet: The chance that a run may use more vehicles than the incumbent. Most may not, so as not to give
            back a vehicle that was hard to save.
    """

    least_iterations: int = 1500
    length_factor: float = 2.5
    longest_run: int = 20
    runs_a_member: int = 8
    brief_runs_a_member: int = 4
    sizes: tuple[int, int] = (4, 30)
    diversity: float = 0.3
    worst_member: float = 1.05
    thorough: Style = Style(1.0, Cooling(2.2, 0.12), 1.0, Cooling(0.85, 0.12))
    brief: Style = Style(0.3, Cooling(1.0, 0.06, 1.5), 0.1, Cooling(0.2, 0.06, 1.5))
    short_route: int = 14
    brief_founders: float = 0.5
    brief_children: float = 0.96
    fresh_founders: float = 0.5
    crossover: float = 0.8
    free_fleet: float = 0.1


class Recombination(NamedTuple):
    """Set partitioning over the routes that the runs have met.

    Attributes:
        first_at, interval: The shares of the whole budget at which it is first tried, and after which again.
        time_share: Of the whole time limit, for one try.
        first_seconds: How long the first try is expected to take.
        longest_route: It is left out where routes average more customers, since few such routes fit together.
        candidates: Routes from the best solutions that enter the linear program.
        columns: Of those, the most promising ones that enter the integer program.
        nodes, cut_rounds: The effort on that program.
        least_gain: A result must be cheaper than the incumbent by this much.
    """

    first_at: float = 0.34
    interval: float = 0.28
    time_share: float = 0.05
    first_seconds: float = 0.2
    longest_route: int = 22
    candidates: int = 12_000
    columns: int = 900
    nodes: int = 50
    cut_rounds: int = 4
    least_gain: float = 1e-3


class LongRun(NamedTuple):
    """One long annealing run, where the budget allows no population.

    Attributes:
        cooling: In mean legs of the plan, with an ample budget. With a share s of that, it starts at √s times the
            temperature.
        prohibitive_penalty: On a large instance, where otherwise somebody would nearly always be unassigned.
        stretches: The least and the most short arcs that a mean leg counts for.
        ample_iterations: For each customer.
        least_effort: The least s.
        region: Its customers, about. Borders block many moves, so smaller regions give dearer plans.
        smallest_region: Rather than go below about so many customers, all workers take the same region.
        stage_iterations: For each region, at least, since its arrays are built anew.
        most_stages, most_stages_undivided: With several regions, whose borders move at each, and with one.
        forgets_at: A stage hands on the best solution that it met after this share of its length.
    """

    cooling: Cooling = Cooling(2.5, 0.07)
    prohibitive_penalty: float = 1e4
    stretches: tuple[float, float] = (0.5, 4.0)
    ample_iterations: int = 2000
    least_effort: float = 0.01
    region: int = 1000
    smallest_region: int = 300
    stage_iterations: int = 60_000
    most_stages: int = 100
    most_stages_undivided: int = 12
    forgets_at: float = 0.75


class HybridParameters(NamedTuple):
    """The parameters of each phase.

    An instance is large if it has more than `large_above` customers. One without matrices begins in districts of about
    `district` customers.
    """

    large_above: int = 150
    district: int = 1500
    construction: Construction = Construction()
    elimination: Elimination = Elimination()
    evolution: Evolution = Evolution()
    restarts: Restarts = Restarts()
    recombination: Recombination = Recombination()
    long_run: LongRun = LongRun()
