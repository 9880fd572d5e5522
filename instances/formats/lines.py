"""What the line-based benchmark formats share."""

from collections.abc import Callable

from ...core import Customer, Depot, InputError, Instance, Window
from ...core.errors import located
from ...core.limits import MAX_MAGNITUDE
from ...core.places import windows_of


def customers_from_lines(
    depot: Depot, rows: list[tuple[int, list[str]]], parse: Callable[[list[str], int], Customer]
) -> list[Customer]:
    """One customer a line, with the line named in any error."""
    customers = []
    seen = {depot.id}
    for line, words in rows:
        with located(f"line {line}"):
            customers.append(parse(words, line))
            if customers[-1].id in seen:
                raise InputError(f"the id {customers[-1].id} is repeated")
        seen.add(customers[-1].id)
    return customers


def check_depot_service(minutes: float) -> None:
    if minutes:
        raise InputError(
            f"the depot has a service time of {minutes:g}, which fuzzyvrp does not apply; set it to 0 to plan without"
        )


def numbered_ids(instance: Instance) -> list[int]:
    """The ids by node if all are plain numbers, or else the node numbers."""
    ids = [str(place.id) for place in instance.places]
    plain = all(label.isdecimal() and len(label) < 15 and str(int(label)) == label for label in ids)
    return list(map(int, ids)) if plain else list(range(len(ids)))


def finite_windows(instance: Instance) -> list[list[Window]]:
    """The windows by node, with a large number for an open end."""
    windows = map(windows_of, instance.places)
    return [[(start, min(end, MAX_MAGNITUDE)) for start, end in own] for own in windows]
