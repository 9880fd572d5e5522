"""Triangular fuzzy demand and its credibility."""

from dataclasses import dataclass

from .errors import InputError
from .limits import number


@dataclass(frozen=True)
class FuzzyDemand:
    """A triangular fuzzy number with 0 ≤ `low` ≤ `likely` ≤ `high`."""

    low: float
    likely: float
    high: float

    def __post_init__(self) -> None:
        for name, what in (("likely", "demand"), ("low", "low demand"), ("high", "high demand")):
            object.__setattr__(self, name, number(what, getattr(self, name), 0))
        if not self.low <= self.likely <= self.high:
            raise InputError(
                f"demand must satisfy low ≤ likely ≤ high, but low is {self.low:g}, "
                f"likely {self.likely:g} and high {self.high:g}"
            )

    @classmethod
    def around(cls, demand: float, spread: float = 0.0) -> "FuzzyDemand":
        """The fuzzy number ((1 − spread)·demand, demand, (1 + spread)·demand), crisp by default."""
        demand = number("demand", demand, 0)
        spread = number("spread", spread, 0, 1)
        return cls((1 - spread) * demand, demand, (1 + spread) * demand)

    def credibility(self, capacity: float) -> float:
        """Cr{this demand ≤ `capacity`}, from the definition."""
        return credibility(self.low, self.likely, self.high, capacity)

    def weight(self, alpha: float) -> float:
        """The crisp equivalent: a route has Cr ≥ `alpha` exactly when its weights sum to at most the capacity."""
        if alpha <= 0.5:
            return (1 - 2 * alpha) * self.low + 2 * alpha * self.likely
        return (2 - 2 * alpha) * self.likely + (2 * alpha - 1) * self.high


def credibility(low: float, likely: float, high: float, capacity: float) -> float:
    """Cr{(low, likely, high) ≤ capacity}: Eq. 1."""
    if capacity >= high:
        return 1.0
    if capacity >= likely:
        return 1 - (high - capacity) / (2 * (high - likely))
    if capacity > low:
        return (capacity - low) / (2 * (likely - low))
    return 0.0
