"""Finds the columns of a customer table that state side constraints: further loads, returns, needs and vehicles.

Some are rules only in the light of the fleet. A volume is one if a vehicle has a limit for it, and a column
`refrigerated` if the fleet says which vehicles are.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from ...sheets.cells import are_flags, pickup_marks
from ...sheets.clock import holds_times
from ...sheets.grid import Grid, text_of
from ...sheets.questions import Column
from ...sheets.titles import CHOSEN, CUSTOMERS, EXACT, Meaning, measure_of, plain_title
from ...sheets.words import cell_words, fold
from .loads_and_skills import LOAD, NEED, LoadTitle, equipment_in, load_title, name_after, same_load

CONSTRAINT_FIELDS = ("pickup", "task", "pair", "needs", "vehicles")

COLLECTED = -2
"""The rank of a demand whose title says that it is picked up."""

_ABOUT_AMOUNTS = {"amount", "demand", "likely", "low", "high", "volume", "customer", "order", "number"}
_NO_LOADS = {"number", "name", "date", "time", "hours", "duration", "kind", "start", "end", "window", "cost", "other"}


class Offer(NamedTuple):
    """What the fleet and the options have for the customers' columns to be set against.

    Attributes:
        limits: Loads that are known to stand beside the demand.
        capacities: Those of the fleet table's columns. One of them is the demand's.
        skills: The fleet's word for each kind of equipment.
        rows: How many the fleet has.
        has_named_capacity: Whether a capacity has a title of the form `capacity_NAME`.
    """

    limits: Sequence[LoadTitle] = ()
    capacities: Sequence[LoadTitle] = ()
    skills: Mapping[str, str] = {}
    rows: int = 0
    has_named_capacity: bool = False


def with_side_constraints(
    grid: Grid, found: Mapping[int, Meaning], open_columns: Sequence[Column], offer: Offer
) -> dict[int, Meaning]:
    """Returns the meanings `found` so far, with those of the `open_columns`, which have none or may be the demand."""
    meanings = dict(found)
    rules = [column for column in open_columns if not column.signs & {"remark", "record"}]
    for column in _outdone_demands(grid, found, rules, offer):
        del meanings[column.position]
    pickups = [column for column in rules if column.position not in meanings and _is_a_pickup(column)]
    if pickups:
        meanings = _with_deliveries(meanings, rules)
    taken = {meaning.field for meaning in meanings.values()}
    has_demand = bool(taken & {"demand", "demand_low"})
    pickups = [column for column in pickups if column.says_something or not has_demand]
    meanings |= _pickup_meanings(pickups, _demand_title(grid, meanings)) if has_demand else _collected(pickups)
    demand = _demand_title(grid, meanings)
    for column in rules:
        if column.position not in meanings and (field := _field_of(grid, column, demand, offer)):
            meanings[column.position] = Meaning(field, EXACT if plain_title(column.title) == field else 1)
    return meanings


def marks_pickups(grid: Grid, position: int, by_contents: bool = False) -> bool:
    """Tells whether a cell has a word for a pickup or, `by_contents`, the column has D and P or such words abroad."""
    texts = Column(grid, position).texts - {"depot"}
    marks = pickup_marks(texts) if by_contents and (texts == {"d", "p"} or texts & cell_words("delivery")) else set()
    return bool(marks or texts & cell_words("pickup"))


def _outdone_demands(
    grid: Grid, found: Mapping[int, Meaning], columns: Sequence[Column], offer: Offer
) -> Iterator[Column]:
    """Yields the columns that could be the demand, but lose to another."""
    ranks = {index: meaning.rank for index, meaning in found.items() if meaning.field == "demand"}
    rivals = [column for column in columns if column.position in ranks]
    lows = [text_of(grid.titles[index]) for index, meaning in found.items() if meaning.field == "demand_low"]
    plain = [one for one in rivals if not name_after("load", one.title) and not _is_limited(one, offer.limits)]
    if lows and len(offer.capacities) > 1:  # The likely demand is in the measure of the low one, or has none.
        plain = [one for one in plain if load_title(one.title).words in ("", load_title(lows[0]).words)]
    if CHOSEN in ranks.values():
        return iter(rivals)
    kept = plain if plain or lows else rivals
    kept = [one for one in kept if ranks[one.position] == min(ranks[other.position] for other in kept)]
    carried = [one for one in kept if _is_limited(one, offer.capacities)]
    if carried and len({load_title(one.title).words for one in carried}) == len(carried):
        kept = [next((one for one in carried if measure_of(one.title) == "mass"), carried[0])]
    return (column for column in rivals if column not in kept)


def _with_deliveries(meanings: dict[int, Meaning], columns: Sequence[Column]) -> dict[int, Meaning]:
    """Returns the meanings of a table with pickups, where numbers that are just titled "Delivery" are the demand.

    That title may also stand for a delivery's number. So it outdoes another amount only in a table of pairs.
    """
    demands = {index: meaning for index, meaning in meanings.items() if meaning.field.startswith("demand")}
    has_pairs = any(plain_title(column.title) == "pair" for column in columns)
    if demands and not (has_pairs and all(meaning.rank > EXACT for meaning in demands.values())):
        return meanings
    titled = [one for one in columns if fold(one.title) in cell_words("delivery") and one.position not in meanings]
    if len(titled) != 1 or not titled[0].may_count:
        return meanings
    others = {index: meaning for index, meaning in meanings.items() if index not in demands}
    return others | {titled[0].position: Meaning("demand", 1)}


def _is_limited(column: Column, limits: Sequence[LoadTitle]) -> bool:
    return same_load(load_title(column.title, name_after("load", column.title)), limits) is not None


def _demand_title(grid: Grid, meanings: Mapping[int, Meaning]) -> str:
    demands = sorted(index for index, meaning in meanings.items() if meaning.field in ("demand", "demand_low"))
    return text_of(grid.titles[demands[0]]) if demands else ""


def _is_a_pickup(column: Column) -> bool:
    """Tells whether the column holds an amount to pick up. A pickup's place or time would make it one of a pair."""
    concepts = CUSTOMERS.concepts_of(column.title)
    beside_the_word = [concept for concept in concepts if concept not in _ABOUT_AMOUNTS]
    is_an_id = "number" in concepts and "amount" not in concepts
    has_amounts = column.has_numbers and not holds_times(column.cells) and not is_an_id
    names_no_place = "customer" not in concepts or bool({"amount", "demand"} & set(concepts))
    return "collection" in column.signs and len(beside_the_word) == 1 and has_amounts and names_no_place


def _pickup_meanings(pickups: Sequence[Column], demand_title: str) -> dict[int, Meaning]:
    """Returns are in the demand's measure, and certain."""
    measure = measure_of(demand_title)
    certain = [one for one in pickups if not {"low", "high"} & one.concepts]
    fitting = [one for one in certain if measure is None or measure_of(one.title) in (measure, None)]
    return {one.position: Meaning("pickup", EXACT if plain_title(one.title) == "pickup" else 1) for one in fitting}


def _collected(pickups: Sequence[Column]) -> dict[int, Meaning]:
    """Takes the pickups for the demands, in a table with nothing to deliver."""

    def field(column: Column) -> str:
        return next((f"demand_{end}" for end in ("low", "high") if end in column.concepts), "demand")

    return {column.position: Meaning(field(column), COLLECTED) for column in pickups}


def _field_of(grid: Grid, column: Column, demand_title: str, offer: Offer) -> str | None:
    concepts = column.concepts
    if concepts & {"kind", "order", "service"} and marks_pickups(grid, column.position):
        return "task"
    if are_flags(column.cells) and (skill := offer.skills.get(equipment_in(column.title) or "")):
        return NEED + skill
    if _lists_needs(column):
        return "needs"
    if _lists_vehicles(column, offer):
        return "vehicles"
    name = _further_load(column, demand_title, offer)
    return name and LOAD + name


def _lists_needs(column: Column) -> bool:
    if plain_title(column.title) in ("needs", "skills"):
        return True
    words = len(CUSTOMERS.concepts_of(column.title))
    is_named = words <= len(column.signs & {"skills", "needs", "equipment"}) and column.signs & {"skills", "needs"}
    return bool(is_named) and column.is_terse and column.says_something and not are_flags(column.cells)


def _lists_vehicles(column: Column, offer: Offer) -> bool:
    concepts = column.concepts
    if plain_title(column.title) == "vehicles" and offer.rows:
        return True
    is_about_names = concepts <= {"vehicle", "kind", "name", "number", "unknown"} and "limit" not in column.signs
    holds_names = column.says_something and not are_flags(column.cells)
    return offer.rows > 1 and column.names_vehicles and is_about_names and holds_names


def _further_load(column: Column, demand_title: str, offer: Offer) -> str | None:
    own_name = name_after("load", column.title)
    concepts = column.concepts
    if not column.has_numbers or concepts & _NO_LOADS or holds_times(column.cells):
        return None
    load = load_title(column.title, own_name)
    if limit := same_load(load, offer.limits):
        return limit.name
    is_the_demand_again = load.words == load_title(demand_title).words
    # A fleet's only capacity is the demand's, unless it is plainly that of another load.
    is_spare = len(offer.capacities) > 1 or (load.measure != "mass" and offer.has_named_capacity)
    has_capacity = is_spare and same_load(load, offer.capacities) and not is_the_demand_again
    return load.name if own_name or has_capacity else None
