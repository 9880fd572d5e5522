"""What a campaign reports."""

from dataclasses import dataclass, field
from typing import Any

from ..core import Assignment, Id


@dataclass(frozen=True)
class Run:
    """One run of a campaign, which is one line of its log.

    Attributes:
        instance: The name of the instance.
        algorithm: The name of the algorithm, with any settings.
        alpha: The level of α.
        seed: The seed.
        cost: The cost of the audited plan, or None if the run ended without a plan.
        routes: The routes of that plan.
        seconds: The time that the run took.
        time_limit: The run's limit in seconds, if it had one.
        iterations: The run's limit on iterations, if it had one.
        parameters: The instance's parameters, and how its tables were read.
        fingerprint: A digest of the instance and of every parameter but α.
        version: The release of fuzzyvrp that made the run.
        error: Why the run has no plan. It is empty if the run has one.
        assignments: The plan's `assignments`, under rules for fleets.
        unserved: The customers that the plan leaves out.
        history: The seconds and the cost at each improvement.
    """

    instance: str
    algorithm: str
    alpha: float
    seed: int
    cost: float | None
    routes: tuple[tuple[Id, ...], ...] = field(repr=False)
    seconds: float
    time_limit: float | None
    iterations: int | None
    parameters: dict[str, Any] = field(repr=False)
    fingerprint: str
    version: str
    error: str = ""
    assignments: tuple[Assignment, ...] = field(default=(), repr=False)
    unserved: tuple[Id, ...] = field(default=(), repr=False)
    history: tuple[tuple[float, float], ...] = field(default=(), repr=False, compare=False)


@dataclass(frozen=True)
class Group:
    """The statistics of one algorithm on one instance at one α.

    Attributes:
        instance: The name of the instance.
        alpha: The level of α.
        algorithm: The name of the algorithm.
        runs: The number of runs.
        failed: The number of those that have no plan. The costs below are of the others, and NaN if there are none.
        best: The lowest cost.
        worst: The highest cost.
        mean: The mean cost.
        deviation: The sample standard deviation of the costs. It is NaN for fewer than two.
        best_known: The lowest cost of any algorithm's runs. For a public instance under the default parameters, it is
            the best cost on record if that is lower.
        gap: The share by which `mean` lies above `best_known`.
        lower_bound: A proven lower bound, if one is on record for such a public instance. It equals `best_known` for a
            proven optimum.
        gap_to_bound: The share by which `mean` lies above `lower_bound`.
    """

    instance: str
    alpha: float
    algorithm: str
    runs: int
    failed: int
    best: float
    worst: float
    mean: float
    deviation: float
    best_known: float
    gap: float
    lower_bound: float | None = None
    gap_to_bound: float | None = None


@dataclass(frozen=True)
class PairedTest:
    """A two-sided Wilcoxon signed-rank test of one algorithm against another.

    Attributes:
        first: The name of one algorithm.
        second: The name of the other.
        pairs: The number of instances that are compared, or of seeds. Equal ones count once.
        wins: The number of pairs that `first` wins. On a pair, the algorithm that more often has no plan loses.
        losses: The number of pairs that `first` loses.
        p_value: The p-value of this test alone.
        adjusted_p_value: The p-value by Holm's method, allowing for all the tests of the summary.
        effect_size: The rank-biserial correlation: 1 if `first` is always better, and −1 if `second` is.
        median_difference: The median share by which `first` costs more, over the pairs on which both fail equally
            often.
        paired_by: "instance", or "seed" if the two algorithms share only one instance.
    """

    first: str
    second: str
    pairs: int
    wins: int
    losses: int
    p_value: float
    adjusted_p_value: float = 1.0
    effect_size: float = 0.0
    median_difference: float | None = None
    paired_by: str = "instance"


@dataclass(frozen=True)
class Summary:
    """The statistics of a campaign, as `summarise` returns them.

    Attributes:
        groups: The statistics for each instance, α and algorithm.
        tests: A test for each two algorithms.
        rejected: The runs that were found false, each with the cause as its `error`. They count as failed.
        unaudited: The names of the instances that were not at hand. Their runs are taken as they were logged.
    """

    groups: tuple[Group, ...]
    tests: tuple[PairedTest, ...]
    rejected: tuple[Run, ...] = ()
    unaudited: tuple[str, ...] = ()
