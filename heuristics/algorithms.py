"""The searches that come with the package, and the settings of each."""

from dataclasses import dataclass

from ..core.errors import InputError
from .settings import Settings, amount, one_of

_MOST_WOLVES = 10_000
_MOST_TRIES = 1000  # For each customer. The clock is looked at only between generations.


@dataclass(frozen=True, kw_only=True)
class Hybrid(Settings):
    """Our own search, and the default."""

    name = "hybrid"
    title = "the hybrid search"
    iteration = "a move"


@dataclass(frozen=True, kw_only=True)
class IGWO(Settings):
    """The settings of the paper's search, to pass as an algorithm to `solve` or `run_campaign`.

    Every attribute is a keyword of the constructor. `IGWO(population=50, local_search=False)` is the same as the text
    "igwo,population=50,local_search=off". Every switch is on by default.

    Attributes:
        population: The number of wolves, by default 25. Three of them lead.
        start: How the pack begins: by the three "rules" of section 2.1.2, which is the default, or at "random".
        position_update: How the ω wolves move: by the "hunt" of Eqs. 18–24, which is the default, to "random"
            positions, or not at all with "off".
        a: The first value of the coefficient a, by default 2. It falls to 0 over the budget.
        new_split: Whether a leader is split into routes anew once its local search finds nothing.
        patience: The generations without a gain before such a split, by default 10. A generation tries only a few
            moves, and a split needs time to be repaired.
        splits_per_customer: After so many splits in a row without a gain, for each customer, β and δ fall back into the
            pack. The default is 0.2.
        local_search: Whether the local search of section 2.1.4 is applied at all.
        within_first: Whether its first stage runs, within routes.
        between: Whether its second stage runs, between routes.
        within_last: Whether its third stage runs, again within routes.
        theta: The moves tried within a route, for each of its customers. The default is 2.
        rho: The pairs of routes drawn, for each vehicle. The default is 3.
        sigma: The moves tried between two routes, for each customer of the longer one. The default is 2.

    Raises:
        InputError: If a setting is out of its range.
    """

    name = "igwo"
    title = "IGWO"
    iteration = "a generation"

    population: int = amount(25, 4, _MOST_WOLVES)
    start: str = one_of("rules", "random")
    position_update: str = one_of("hunt", "random", "off")
    a: float = amount(2.0, 0, 10)
    new_split: bool = True
    patience: int = amount(10, 0, 10**9)
    splits_per_customer: float = amount(0.2, 0, 1e9)
    local_search: bool = True
    within_first: bool = True
    between: bool = True
    within_last: bool = True
    theta: float = amount(2.0, 0, _MOST_TRIES)
    rho: float = amount(3.0, 0, _MOST_TRIES)
    sigma: float = amount(2.0, 0, _MOST_TRIES)


@dataclass(frozen=True, kw_only=True)
class GWO(IGWO):
    """The plain grey wolf optimizer of Mirjalili, Mirjalili and Lewis (2014), with IGWO's decoding."""

    name = "gwo"
    title = "GWO"

    start: str = one_of("random", "rules")
    new_split: bool = False
    local_search: bool = False


@dataclass(frozen=True, kw_only=True)
class VNTS(Settings):
    """Variable neighbourhood search with tabu memory.

    Attributes:
        descent: The moves that a descent tries, for each customer.
        tenure: So many of the latest solutions are tabu.
        patience: After so many worse solutions in a row, the search goes back to its best.
    """

    name = "vnts"
    title = "VNTS"
    iteration = "a shake and its descent"

    descent: int = amount(20, 1, _MOST_TRIES)
    tenure: int = amount(20, 0, 10**6)
    patience: int = amount(10, 0, 10**9)


@dataclass(frozen=True, kw_only=True)
class AVNS(Settings):
    """Adaptive variable neighbourhood search.

    Attributes:
        descent: The moves that a descent tries, for each customer.
        reaction: The share of a neighbourhood's weight that its latest result makes up.
        temperature: At the start, as a share of the cost. It falls to 0 over the budget.
    """

    name = "avns"
    title = "AVNS"
    iteration = VNTS.iteration

    descent: int = amount(20, 1, _MOST_TRIES)
    reaction: float = amount(0.05, 0, 1)
    temperature: float = amount(0.003, 0, 1)


ALGORITHMS: dict[str, type[Settings]] = {kind.name: kind for kind in (Hybrid, IGWO, GWO, VNTS, AVNS)}


def settings_of(algorithm: str) -> Settings:
    """From a name, with any settings after commas. It never imports anything."""
    name, *assignments = algorithm.split(",") if isinstance(algorithm, str) else [""]
    if name.strip() not in ALGORITHMS:
        raise InputError(f"algorithm must be one of {', '.join(ALGORITHMS)}, not {algorithm!r}")
    return ALGORITHMS[name.strip()].parsed(assignments)
