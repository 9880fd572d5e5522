"""Vehicles as a user names them: by a number, or by a name from the fleet."""

from ...core import InputError
from ...core.errors import listed
from ...core.fleet import Vehicle
from ...core.limits import whole
from .day import Day


def number_of(day: Day, vehicle: int | str) -> int:
    """Returns the number of a vehicle that is in the day."""
    found = vehicle_named(day, vehicle)
    if isinstance(found, Vehicle):
        raise InputError(f"the vehicle {found.name} has no route in this plan")
    return whole("the vehicle", found, 1, len(day.vehicles))


def vehicle_named(day: Day, vehicle: int | str) -> int | Vehicle:
    """Returns a number, which is not checked, or the row of a listed vehicle that is not in the day."""
    if not isinstance(vehicle, str):
        return vehicle
    rows = {row.name: row for row in day.instance.vehicle_types if row.is_listed}
    alike = (name for name in rows if name.casefold() == vehicle.strip().casefold())
    name = vehicle if vehicle in rows else next(alike, None)
    if name is None and vehicle.strip().isdecimal():
        return int(vehicle)
    if name is None:
        choices = f"one of {listed(list(rows))}, or " if rows else ""
        raise InputError(f"there is no vehicle {vehicle}; give {choices}the number of a route")
    own = [one for one in day.vehicles.values() if one.route.listed_name == name]
    return min(own, key=lambda one: one.is_idle).number if own else rows[name]
