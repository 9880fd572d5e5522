"""A plan's promise to each customer, a highest chance of being served late, and how far that is confirmed."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from ..core import Id, Instance, NoPlanFoundError
from ..core.errors import counted, listed, warn
from ..core.places import name_of
from ..reopt.results import ENOUGH_DAYS

_MOST_NAMED = 5


@dataclass(frozen=True)
class Doubt:
    """A customer for whom the promise on lateness is not confirmed.

    Attributes:
        customer: The customer's id.
        late: The number of simulated days on which it was served late.
        days: The number of days on which its route was driven.
        is_broken: Whether it was clearly late too often.
    """

    customer: Id
    late: int
    days: int
    is_broken: bool

    @property
    def share(self) -> float:
        return self.late / self.days if self.days else 0.0


@dataclass(frozen=True)
class Promise:
    """The check of the promise that no customer is late more often than `max_late` allows.

    Attributes:
        max_late: The promised share of days.
        doubts: The customers for whom the promise is not confirmed, the worst first.
        fewest_days: The fewest days on which any route was driven.
        most_days: The most days on which any route was driven.
        is_out_of_reach: Whether the promise is broken, and the search gave up before its time ran out.
    """

    max_late: float
    doubts: tuple[Doubt, ...]
    fewest_days: int
    most_days: int
    is_out_of_reach: bool = False

    @property
    def unconfirmed(self) -> tuple[Id, ...]:
        return tuple(doubt.customer for doubt in self.doubts)

    @property
    def breaches(self) -> list[Doubt]:
        return [doubt for doubt in self.doubts if doubt.is_broken]

    def in_words(self, instance: Instance) -> str:
        """Whether it holds, and for whom that is not known."""
        promise = f"The promise that each customer is late on at most {100 * self.max_late:g}% of days"
        open_ones = [doubt for doubt in self.doubts if not doubt.is_broken]
        unknown = f"is not confirmed for {counted(len(open_ones), 'customer')}"
        if self.breaches:
            text = f"{promise} does not hold for {counted(len(self.breaches), 'customer')}: "
            text += f"{doubts_in_words(instance, self.breaches)}."
            return f"{text} It {unknown} more: {doubts_in_words(instance, open_ones)}." if open_ones else text
        return f"{promise} {unknown}: {doubts_in_words(instance, open_ones)}." if open_ones else f"{promise} holds."


def doubts_in_words(instance: Instance, doubts: Sequence[Doubt]) -> str:
    """Such as "Ash is late on 24% of 500 days, Elm was not checked". It names only the first few."""
    parts = []
    for doubt in doubts[: _MOST_NAMED + 1]:
        name = name_of(instance.places[instance.node(doubt.customer) or 0])
        how_often = f"{doubt.share:.1%}" if doubt.days >= ENOUGH_DAYS and doubt.late else f"{doubt.late or 'none'}"
        lateness = f"is late on {how_often} of {counted(doubt.days, 'day')}" if doubt.days else "was not checked"
        parts.append(f"{name} {lateness}")
    return listed(parts, _MOST_NAMED)


def worst_first(doubts: Iterable[Doubt]) -> tuple[Doubt, ...]:
    return tuple(sorted(doubts, key=lambda doubt: (not doubt.is_broken, -doubt.share)))


def refuse_if_out_of_reach(instance: Instance, promise: Promise | None) -> None:
    """Raises a `NoPlanFoundError` if the search has given up on it."""
    if promise and promise.is_out_of_reach:
        raise NoPlanFoundError(
            f"no plan was found that holds each customer's chance of lateness to {promise.max_late:.1%}; the best came "
            f"to {promise.breaches[0].share:.1%}. Allow more time, more vehicles or a higher --max-late\n"
            f"in the best plan {doubts_in_words(instance, promise.breaches)}"
        )


def warn_of_doubts(instance: Instance, promise: Promise | None) -> None:
    if promise and promise.doubts:
        sentence = promise.in_words(instance)
        warn(sentence[0].lower() + sentence[1:].removesuffix("."))
