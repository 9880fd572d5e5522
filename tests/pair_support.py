"""Small instances with pairs that tests of proofs and of planning share."""

from dataclasses import replace

from fuzzyvrp import Costs, Customer, Depot, FuzzyDemand, Instance


def pairs_on_a_line(*pairs, capacity=10, **options):
    """Pairs given as (x of the pickup, x of the delivery, amount). Pair n has the stops Pn and Dn. Only km cost."""
    customers = []
    for name, (start, end, amount) in enumerate(pairs, 1):
        customers.append(Customer(f"P{name}", FuzzyDemand.around(0), x=start, y=0, pickup=amount, pair=name))
        customers.append(Customer(f"D{name}", FuzzyDemand.around(amount), x=end, y=0, pair=name))
    return Instance(Depot(x=0, y=0, closes=1000), customers, capacity, costs=Costs(0, 1, 0), **options)


def with_changes(instance, **changes):
    """`changes` has, by the id of a customer, its new fields."""
    return replace(instance, customers=[replace(one, **changes.get(one.id, {})) for one in instance.customers])
