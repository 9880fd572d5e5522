"""Triangular fuzzy demand and its credibility."""

from dataclasses import dataclass

from .errors import InputError
from .limits import number


@dataclass(frozen=True)
class FuzzyDemand:
    """A demand that is known only roughly, as a triangular fuzzy number.

    Attributes:
        low: The least that the customer may take.
        likely: The amount that it most likely takes.
        high: The most that it may take.

    Raises:
        InputError: Unless 0 ≤ `low` ≤ `likely` ≤ `high`.
    """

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
        """Make the fuzzy demand ((1 − spread)·demand, demand, (1 + spread)·demand).

        Args:
            demand: The likely demand.
            spread: The share by which the real demand may differ, from 0 to 1. With 0 the demand is certain.

        Returns:
            The fuzzy demand.

        Raises:
            InputError: If the demand is negative, or the spread is out of its range.
        """
        demand = number("demand", demand, 0)
        spread = number("spread", spread, 0, 1)
        return cls((1 - spread) * demand, demand, (1 + spread) * demand)

    def credibility(self, capacity: float) -> float:
        """Work out the credibility that this demand fits, by the definition in Eq. 1.

        Args:
            capacity: The amount that is available.

        Returns:
            Cr{demand ≤ capacity}, from 0 to 1.
        """
        return credibility(self.low, self.likely, self.high, capacity)

    def weight(self, alpha: float) -> float:
        """Work out the crisp equivalent of this demand.

        A route's credibility is at least α exactly when the crisp equivalents of its demands fit the capacity.

        Args:
            alpha: The credibility α, above 0 and at most 1.

        Returns:
            An amount from `low` to `high`, which rises with α.
        """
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
