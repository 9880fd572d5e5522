"""What is on board along one planned trip, from the definitions."""

import math
from collections.abc import Iterator, Sequence

from ..core import Customer, Instance
from ..core.pairs import Pair


def only_picks_up(customer: Customer) -> bool:
    """Returns whether something is taken on at this stop, and nothing is delivered."""
    return customer.pickup > 0 and customer.demand.high == 0


def pairs_on_board(instance: Instance, nodes: Sequence[int]) -> Iterator[list[Pair]]:
    """Yields for each stop the pairs that are on board after it. One that is not picked up first never is."""
    on_board: list[Pair] = []
    for node in nodes:
        if pair := instance.pair_at(node):
            others = [other for other in on_board if other != pair]
            on_board = [*others, pair] if node == pair.pickup else others
        yield on_board


def picked_up_on_board(instance: Instance, nodes: Sequence[int]) -> Iterator[float]:
    """Yields for each stop the amount of the returns and the pairs that are on board after it."""
    returns = 0.0
    for node, pairs in zip(nodes, pairs_on_board(instance, nodes), strict=True):
        if instance.pair_at(node) is None:
            returns += instance.customers[node - 1].pickup
        yield returns + math.fsum(pair.amount for pair in pairs)


def further_load_on_board(instance: Instance, nodes: Sequence[int], name: str) -> list[float]:
    """Returns the amount of a further load on board as the trip sets out, and then after each stop.

    That of a stop which has only returns counts for the whole trip.
    """
    customers = [instance.customers[node - 1] for node in nodes]
    from_depot = math.fsum(customer.load_of(name) for customer in customers if customer.pair is None)
    amounts = [from_depot]
    for customer, pairs in zip(customers, pairs_on_board(instance, nodes), strict=True):
        if customer.pair is None and not only_picks_up(customer):
            from_depot -= customer.load_of(name)
        amounts.append(from_depot + math.fsum(pair.load_of(name) for pair in pairs))
    return amounts
