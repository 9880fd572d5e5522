"""The numbers that steer the phases of the hybrid search. Those of a single step are in `annealing.parameters`.

Temperatures and penalties are multiples of the cost of a short arc (`arcs.short_arc_cost`), so that they suit any
units. "Iterations for each customer" are multiplied by the number of customers, and a share of the budget is a share
of what is left of it.
"""

from typing import NamedTuple

DISTRICTS_ABOVE = 2500
"""With more customers, the search never takes the whole instance at once if it can help it."""


class Cooling(NamedTuple):
    """An annealing run's first and last temperature.

    Penalties for unassigned customers start at `first_penalty`. They fade `penalty_decay` times as fast as they rise,
    so that about one iteration in so many ends on a complete solution. `penalty_pace` scales both speeds.
    """

    start: float
    end: float
    penalty_decay: float = 6.0
    first_penalty: float = 10.0
    penalty_pace: float = 1.0


class Construction(NamedTuple):
    """The first solution.

    Attributes:
        iterations: For each customer, to improve the greedy solution a little.
        share: Of the budget, at most.
        cooling: Of that run, and of the retries.
        retry_iterations: For each customer, in a retry from random routes if customers are left unassigned.
        longest_random_route: In such a retry.
        tiny: With rules for fleets, only an instance of up to so many customers is retried from random routes.
        patience: The share of the budget after which a search that may leave customers out stops trying to serve all.
    """

    iterations: int = 30
    share: float = 0.05
    cooling: Cooling = Cooling(0.5, 0.12)
    retry_iterations: int = 10
    longest_random_route: int = 4
    tiny: int = 40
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


class Evolution(NamedTuple):
    """The population. Its founders are long, hot runs, and its children short, cool ones.

    Attributes:
        least_iterations: For each customer, that the budget must still allow for a population to pay.
        largest, least_when_large: A large instance gets one only with windows or rules for fleets, where a single run
            settles too early who serves whom: up to so many customers, and from so many iterations for each.
        length_factor: A founder has length_factor·√(iterations left · customers) iterations,
        shortest_run, cubic_divisor: and at most shortest_run + customers³ / cubic_divisor. So a tiny instance gets many
            short ones, which find a narrow optimum more often than breeding does.
        hot_founder, mild_founder, hot_founders: So many founders are hot, and end in the wide valleys of the cost. Any
            further ones are mild, and so end in more different places.
        founding_share, least_founders: The founders' share of the iterations, and their least number.
        refounding: The share of that number which is added when a smaller fleet is found, if the whole budget is left.
        smaller_fleet: The chance that a founder has a vehicle fewer than the incumbent, once that is known to do.
        members_a_founder, most_members: The size of the population.
        diversity: The share of their arcs in which members should differ at first. It falls to zero over the budget.
        worst_member: Members cost at most this multiple of the best.
        child_length, child_cooling: Of the coolest child. The length is a share of a founder's.
        hottest_child: A child is up to so many times as hot and as long.
        forgets_at: A child is the best solution after this share of its run, or it would often be its parent.
        crossover: The chance that a child has two parents, and is not a copy of one.
        free_fleet: The chance that a child may use more vehicles than its parent. Most may not, so as not to give
            back a vehicle that was hard to save.
    """

    least_iterations: int = 1500
    largest: int = 600
    least_when_large: int = 9000
    length_factor: float = 3.0
    shortest_run: int = 500
    cubic_divisor: int = 12
    hot_founder: Cooling = Cooling(1.9, 0.09, penalty_decay=9.0, first_penalty=4.0)
    mild_founder: Cooling = Cooling(0.6, 0.14)
    hot_founders: int = 30
    founding_share: float = 0.4
    least_founders: int = 4
    refounding: float = 0.6
    smaller_fleet: float = 0.6
    members_a_founder: float = 1.5
    most_members: int = 30
    diversity: float = 0.4
    worst_member: float = 1.05
    child_length: float = 0.03
    child_cooling: Cooling = Cooling(0.3, 0.05, penalty_decay=2.0, first_penalty=20.0)
    hottest_child: float = 3.3
    forgets_at: float = 0.3
    crossover: float = 0.9
    free_fleet: float = 0.05


class Recombination(NamedTuple):
    """Set partitioning over the routes that the runs have met.

    Attributes:
        first_at, interval: The shares of the whole budget at which it is first tried, and after which again.
        first_routes, growth: It takes so many routes from the best solutions, and then so many times more.
        effort: Its steps, for each annealing iteration since the last try. A step is about a nanosecond's work.
        most_effort: Of one try.
        least_gain: A result must be cheaper than the incumbent by this much.
    """

    first_at: float = 0.25
    interval: float = 0.08
    first_routes: int = 350
    growth: float = 2.2
    effort: float = 200
    most_effort: int = 100_000_000
    least_gain: float = 1e-3


class HotStage(NamedTuple):
    """The first stage of a long run on a large instance, which tolerates a few unassigned customers.

    An instance that goes by districts has none, since it would keep the borders of its regions for too long.

    Attributes:
        share: Of the run.
        tolerated: Unassigned customers for each route, at first.
        tolerates_until: The share of the stage over which that falls to none.
        first_penalty: As a multiple of the customer's share of its route's cost.
        penalty_decay: See `Cooling`.
        pace: Penalties change as fast, for each ruin near a customer, as they would among so many customers.
        longest_leg: The most short arcs that a mean leg counts for at its end. That leg is taken from the first plan,
            whose legs can be several times too long.
    """

    share: float = 0.3
    tolerated: float = 0.08
    tolerates_until: float = 0.7
    first_penalty: float = 0.8
    penalty_decay: float = 3.0
    pace: float = 150
    longest_leg: float = 1.5


class LongRun(NamedTuple):
    """One long annealing run, where the budget allows no population.

    Attributes:
        cooling: In mean legs of the plan, with an ample budget. With a share s of that, it starts at √s times the
            temperature.
        bend: After a share s of the run, the share s^bend of the geometric cooling is done.
        quench_share, quenched: A last stage, of this share of the others, cools on to that temperature. A large plan
            is never at its best everywhere at once while any heat is left.
        prohibitive_penalty: On a large instance, where otherwise somebody would nearly always be unassigned.
        mean_leg_limits: The least and the most short arcs that a mean leg counts for.
        ample_iterations: For each customer.
        least_effort: The least s.
        region: Its customers, about. Borders block many moves, so smaller regions give dearer plans.
        region_routes, most_growth: Where routes are long it grows to hold so many, by this factor at most.
        smallest_region: Rather than go below about so many customers, all workers take the same region.
        stage_iterations: For each region, at least, since its arrays are built anew. A larger region gets more.
        most_stages, most_stages_undivided: With several regions, whose borders move at each, and with one.
        forgets_at: A stage hands on the best solution that it met after this share of its length.
    """

    cooling: Cooling = Cooling(2.5, 0.07)
    bend: float = 0.7
    quench_share: float = 0.05
    quenched: float = 0.01
    prohibitive_penalty: float = 1e4
    mean_leg_limits: tuple[float, float] = (0.5, 4.0)
    ample_iterations: int = 2000
    least_effort: float = 0.01
    region: int = 1000
    region_routes: int = 30
    most_growth: float = 1.8
    smallest_region: int = 300
    stage_iterations: int = 60_000
    most_stages: int = 100
    most_stages_undivided: int = 12
    forgets_at: float = 0.75


class Reheating(NamedTuple):
    """Small groups of routes that are annealed anew, after the long run on a large instance.

    Attributes:
        after: Iterations for each customer, which the long run gets in any case.
        most_share, share_after_population: Of the budget, after a long run and after a population.
        smallest, largest: The customers of a group, about.
        iterations: For each of them.
        cooling: In mean legs of the group.
    """

    after: int = 1400
    most_share: float = 0.55
    share_after_population: float = 0.3
    smallest: int = 60
    largest: int = 130
    iterations: int = 300
    cooling: Cooling = Cooling(1.2, 0.05, first_penalty=6.0)


class HybridParameters(NamedTuple):
    """The parameters of each phase. A very large instance begins in districts of about `district` customers."""

    district: int = 1500
    construction: Construction = Construction()
    elimination: Elimination = Elimination()
    evolution: Evolution = Evolution()
    recombination: Recombination = Recombination()
    hot_stage: HotStage = HotStage()
    long_run: LongRun = LongRun()
    reheating: Reheating = Reheating()
