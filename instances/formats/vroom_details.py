"""What a VROOM problem states only for its answer, and how an answer names what has no number.

The first is kept in the details of the places, which our own JSON stores. A vehicle's stand with its depot.
"""

import re
from collections import Counter
from collections.abc import Sequence

from ...core import Customer, Depot, Id, Instance

INDEX, PRIORITY, SETUP = "location_index", "priority", "setup seconds"
AMOUNTS = "number of amounts"
BREAK_OF = "break of vehicle {}"
"""Its id."""
VEHICLE_DESCRIPTION, BREAK_DESCRIPTION = "vehicle description", "break description"
"""Each of these begins with the vehicle's id, so that a stop list has one column for all vehicles."""

_ID = re.compile(r"0|[1-9][0-9]{0,18}")  # It reads back as it is written, and fits into VROOM's 64 bits.


def further_load(position: int, is_pickup: bool) -> str:
    """The name of an amount after the first, whose `position` counts from 0."""
    return f"{'pickup' if is_pickup else 'amount'}{position + 1}"


def stop_ids(tasks: Sequence[tuple[str | None, int]]) -> list[Id]:
    """Returns our id for each role and number. A job has no role.

    VROOM numbers jobs, pickups and deliveries apart. A step whose number is not its alone is called like "pickup-7".
    """
    uses = Counter(number for _, number in tasks)
    return [f"{role}-{number}" if role and uses[number] > 1 else number for role, number in tasks]


def job_number(customer: Customer) -> int | None:
    """Returns the number that `stop_ids` has made its id of, if it can have."""
    text = str(customer.id).removeprefix(f"{customer.role}-") if customer.role else str(customer.id)
    return int(text) if _ID.fullmatch(text) else None


def number_in(place: Depot | Customer, title: str) -> int | None:
    text = dict(place.details).get(title, "")
    return int(text) if _ID.fullmatch(text) else None


def described(vehicle: object, description: str) -> str:
    """The text of a detail that describes this vehicle or its break."""
    return f"{vehicle}: {description}"


def description_in(depot: Depot | Customer, title: str, vehicle: str) -> str:
    lead = described(vehicle, "")
    return next((text.removeprefix(lead) for own, text in depot.details if own == title and text.startswith(lead)), "")


def has_numbered_jobs(instance: Instance) -> bool:
    """If not, an answer numbers the jobs by their positions, and has their ids as descriptions."""
    numbered = {(one.role, number) for one in instance.customers if (number := job_number(one)) is not None}
    return len(numbered) == len(instance.customers)


def has_numbered_vehicles(instance: Instance) -> bool:
    """If not, an answer numbers the vehicles by their routes, and has their names or types as descriptions."""
    return all(vehicle.is_listed and _ID.fullmatch(vehicle.name) for vehicle in instance.vehicle_types)
