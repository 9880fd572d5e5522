"""The numbers that steer the search for the real day. A share of the time is a share of what is then left of it."""

from typing import NamedTuple


class Improving(NamedTuple):
    """Annealing on estimates.

    Attributes:
        share, rounds: Of the time, and how it is divided.
        most_starts: Each with another number of vehicles.
        recombining_share: Of a round.
        surviving_share: Of the candidates, after each round.
        room_to_grow: Stops that a route may have beyond twice the longest of the starts.
    """

    share: float = 0.85
    rounds: int = 6
    most_starts: int = 4
    recombining_share: float = 0.6
    surviving_share: float = 0.5
    room_to_grow: int = 6


class Exploring(NamedTuple):
    """The hybrid search between rounds.

    Attributes:
        above: It is used only with more customers than this.
        most, seconds_a_customer: Explorations, and the time that there must be for each.
        rounds_before, share_before: Of annealing alone.
        share: Of its round.
        nearly_best: It explores at the lowest α whose start is within this share of the best: risk can be mended.
        negligible_repairs, riskless_share: If the cheapest start needs no more than this share of its cost, risk hardly
            matters, and so much of the time goes to the hybrid search at once.
    """

    above: int = 50
    most: int = 2
    seconds_a_customer: float = 0.05
    rounds_before: int = 2
    share_before: float = 0.1
    share: float = 0.8
    nearly_best: float = 0.004
    negligible_repairs: float = 1e-3
    riskless_share: float = 0.8


class Padding(NamedTuple):
    """Under uncertain times, the hybrid search on padded times gives further starts. It then has no part between
    rounds, since the annealing gains more in that time.

    Attributes:
        cautions: The paddings, in standard deviations. The search settles quickly, so many short ones beat a few long.
        fewest, seconds_a_customer: So many of them are tried, and more as far as there is this much time for each.
        share: Of the time, for all of them.
        recombining_share, surviving_share: In place of those of `Improving`.
        aim: The share of the limit on lateness that estimates are held to, to leave room for the checks.
        usual_limit: Where there is no limit, a margin grows if a customer's chance of lateness is above this.
    """

    cautions: tuple[float, ...] = (1.7, 2.4, 1.2, 0.8, 0.6, 0.4, 0.6, 0.8, 1.0, 0.4, 0.6, 1.2)
    fewest: int = 3
    seconds_a_customer: float = 0.004
    share: float = 0.2
    recombining_share: float = 0.25
    surviving_share: float = 0.67
    aim: float = 0.7
    usual_limit: float = 0.1


class Valuing(NamedTuple):
    """The true values of routes.

    Attributes:
        listing_share, share, choosing_share: Of the time, to list the routes that matter, value them and choose.
        estimate_error, most_routes: A route matters if by the estimates some plan with it is so near to the best.
        visits, fewest_days, most_days: A route is driven on as many days as give the plan so many visits.
    """

    listing_share: float = 0.1
    share: float = 0.65
    choosing_share: float = 0.2
    estimate_error: float = 0.02
    most_routes: int = 400
    visits: int = 60_000
    fewest_days: int = 500
    most_days: int = 5000


class Checking(NamedTuple):
    """A limit on the chance of lateness.

    Attributes:
        late_days, most_days: Routes are valued on days enough for a customer at it to be late so often.
        sampled_late_days: The same for the estimates.
        margin: Standard errors by which a route's chances must stay below it to be chosen.
        tightening: Of the limit on a customer's estimate, each time that its true chance is too high.
        attempts: The search gives up once so many attempts have left no fewer routes to mend.
        later_days, mending_reserve, usual_share: Time is set aside for the first look at each route, for so many times
            its days in later looks, and this share to mend routes, up to this share in all.
        least_looks, most_share: It is at least that of so many first looks. If those take more than this share, the
            time does more good in the search.
        first_look_share, examining_share, mending_share: Of the time.
        new_routes: Mending needs the time to drive so many.
        quick: A plan that takes no more than this share of the grace to drive may use that.
    """

    late_days: int = 100
    most_days: int = 20_000
    sampled_late_days: int = 50
    margin: float = 2.0
    tightening: float = 0.6
    attempts: int = 3
    later_days: int = 3
    mending_reserve: float = 0.05
    usual_share: float = 0.35
    least_looks: float = 1.7
    most_share: float = 0.7
    first_look_share: float = 0.9
    examining_share: float = 0.5
    mending_share: float = 0.4
    new_routes: int = 8
    quick: float = 0.25


class Driving(NamedTuple):
    """The time that is set aside to drive the result. What its days need is measured.

    Attributes:
        measuring_share, least_measuring, measured_days: That takes this share of the time or so many seconds, for up
            to so many days.
        usual_share, most_share: The most that all its days may take, and that enough days to judge it by may take.
        margin: The factor on the time of those, which are of no use unless all are driven.
        sampled_share, samples: It is measured on this share of the customers, but between so few and so many.
        finishing_a_customer, audits: Seconds to finish a plan, and the time of so many audits under rules for fleets.
    """

    measuring_share: float = 0.03
    least_measuring: float = 0.06
    measured_days: int = 600
    usual_share: float = 0.12
    most_share: float = 0.3
    margin: float = 1.1
    sampled_share: float = 0.05
    samples: tuple[int, int] = (40, 150)
    finishing_a_customer: float = 5e-5
    audits: float = 2.5


class Large(NamedTuple):
    """The search where the customers are many for the time. Times are in seconds.

    Attributes:
        above, above_if_hurried, hurried_a_customer: It takes over above so many customers, or above so many if there
            is less than this much time for each.
        first_share: Of the time, for a first plan without room, where that is needed.
        cautions: The padding of times in standard deviations, and that where the annealing has little time to add any.
        cautious_below: That is where the search has less than this for each customer.
        less_caution: The factor on that, if a limited fleet does not allow it.
        wanted_a_customer: One worker's time for the search. Below it, the plan gains more than any check is worth.
        least_a_customer: The hybrid search does not start again with less time.
        annealing_a_customer, annealing_shares: The time for the annealing, and its least and most share.
        annealing_from: With less for each customer, the hybrid search gains more from all of it.
        visit_a_customer, most_visits: It visits all regions as often as one worker has this much time.
        report_a_customer: Between two reports of the best plan, each of which has to cost it.
    """

    above: int = 1200
    above_if_hurried: int = 150
    hurried_a_customer: float = 0.1
    first_share: float = 0.2
    cautions: tuple[float, float] = (1.2, 1.6)
    cautious_below: float = 4e-4
    less_caution: float = 0.3
    wanted_a_customer: float = 4e-4
    least_a_customer: float = 6e-5
    annealing_a_customer: float = 2e-4
    annealing_shares: tuple[float, float] = (0.3, 0.4)
    annealing_from: float = 2.5e-4
    visit_a_customer: float = 1e-3
    most_visits: int = 8
    report_a_customer: float = 3e-4


class Piloting(NamedTuple):
    """The trial on a sample of a large instance.

    Attributes:
        neighbourhoods, customers: The sample has so many, and at least and at most so many customers.
        iterations: Of the hybrid search, for routes that only have to be typical.
        deviations, rarest: The room in a full vehicle at the first level, in standard deviations of its load. Under a
            limit on lateness it lasts on all but that share of days, down to this one.
        step, most_steps: Of α, down from there.
        share, planning_share: Of the time for all levels, and of a level's for its plan.
        level_a_customer, fewest_to_choose: The seconds that a level needs, which there must be for so many customers.
        most_a_customer: The seconds that it gets at most.
        least_gain: Of a lower level, in the costs of a route.
        hopeless: After a level that is dearer than the best by this share, no lower one is tried.
    """

    neighbourhoods: int = 8
    customers: tuple[int, int] = (400, 1000)
    iterations: int = 1000
    deviations: float = 1.5
    rarest: float = 1e-4
    step: float = 0.1
    most_steps: int = 3
    share: float = 0.15
    planning_share: float = 0.7
    level_a_customer: float = 3e-4
    fewest_to_choose: int = 200
    most_a_customer: float = 1.5e-3
    least_gain: float = 0.3
    hopeless: float = 0.03


class Regional(NamedTuple):
    """Annealing by regions.

    Attributes:
        customers, customers_to_mend, fewest_routes: In a region, about.
        aim, late_days: Estimates are held to this share of the limit on lateness, so that few days confirm it. Their
            sample has days enough for a customer at that to be late so often.
        prices: Of lateness, step by step, in the costs of a mean route.
        weight_of_late: The customers on a late route get so many times more moves.
        improving_share: Of a region's time, for the first price.
        mending_iterations, overdraft: At each later price, for each customer on a late route, and the share of the
            region's time that this may take even if that is spent.
        most_tightenings: Of a limit at one time.
        least_raise, raising: A limit that cannot be kept is raised in steps of so much, and this share of itself.
    """

    customers: int = 300
    customers_to_mend: int = 100
    fewest_routes: int = 4
    aim: float = 0.55
    late_days: int = 16
    prices: tuple[float, ...] = (5.0, 25.0, 200.0)
    weight_of_late: int = 5
    improving_share: float = 0.7
    mending_iterations: int = 100
    overdraft: float = 0.25
    most_tightenings: int = 4
    least_raise: float = 0.003
    raising: float = 0.15


class Racing(NamedTuple):
    """A sweep's comparison of its levels.

    Attributes:
        days: Every level gets so many, if the time allows.
        share: The most of the time that those may take. Their time is rather overestimated, so they take less.
        thin_share: Of the time, for as many days as fit where those do not.
        rivals_share: Of the time, kept for the levels that may be cheaper than the result of the search.
        growth: The factor on the days of those in each round.
        ending_a_customer: Seconds, after the search, for an audit or to sum up the days of one level.
        same_cost: A difference below this is none.
    """

    days: int = 300
    share: float = 0.55
    thin_share: float = 0.2
    rivals_share: float = 0.03
    growth: int = 3
    ending_a_customer: float = 2.5e-5
    same_cost: float = 0.005


IMPROVING = Improving()
EXPLORING = Exploring()
PADDING = Padding()
VALUING = Valuing()
CHECKING = Checking()
DRIVING = Driving()
LARGE = Large()
PILOT = Piloting()
REGIONS = Regional()
RACING = Racing()
