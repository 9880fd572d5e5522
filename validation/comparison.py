"""The result of a cross-check."""

from dataclasses import dataclass, field

from .certificate import Certificate


@dataclass(frozen=True)
class Crosscheck:
    """The result of `crosscheck`: the methods, set against each other on one instance.

    Attributes:
        instance: The name of the instance.
        exact: The certificate of each formulation that was run.
        heuristics: The cost that each search reached, or None if it found no plan.
        recourse: The mean cost of one short route under each policy, and under "hindsight".
        failures: Every contradiction that was found. Each is a defect in fuzzyvrp.
        audits: For each method with a result, whether its plan passed the audit, or all its days passed the replay.
    """

    instance: str
    exact: dict[str, Certificate]
    heuristics: dict[str, float | None]
    recourse: dict[str, float]
    failures: tuple[str, ...]
    audits: dict[str, bool] = field(default_factory=dict)

    @property
    def lower_bound(self) -> float:
        """The best bound of any formulation."""
        return max((certificate.lower_bound for certificate in self.exact.values()), default=0.0)

    def gap(self, algorithm: str) -> float | None:
        """Compare the plan of one search with the best lower bound.

        Args:
            algorithm: A key of `heuristics`, such as "hybrid".

        Returns:
            The share by which its plan costs more than `lower_bound`, or None if it found no plan.

        Raises:
            KeyError: If that search was not run.
        """
        cost = self.heuristics[algorithm]
        return None if cost is None else cost / self.lower_bound - 1 if self.lower_bound else 0.0
