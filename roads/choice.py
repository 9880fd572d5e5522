"""Puts an instance that has been read on the roads that the user names, or checks that it needs none."""

import logging
from collections.abc import Mapping
from typing import Any

from ..core import InputError, Instance
from ..core.errors import located
from ..core.roads import SERVER, STRAIGHT_LINES
from ..core.travel import is_on_straight_lines, matrix_size
from .profiles import with_base_profiles

_log = logging.getLogger("fuzzyvrp")


def with_roads(instance: Instance, source: object, settings: Mapping[str, Any]) -> Instance:
    """Returns the instance on the `roads` of the settings, if any. `map` names those of a stored plan."""
    if settings.get("roads") is not None:
        from .maps.travel import on_roads

        return on_roads(instance, settings["roads"], settings.get("profile"), source)
    made_on = settings.get("map")
    if made_on is not None and matrix_size(instance.travel) is None:
        why = "its address is never stored" if made_on == SERVER else "that is not at hand"
        raise InputError(f"the plan was made on the roads of {made_on}, and {why}; name it with --roads")
    travel = instance.travel
    instance = with_base_profiles(instance, [travel.profile, *travel.other_profiles], travel.map is not None)
    with located(source):
        if made_on is None:
            instance = instance.with_parameters(profile=settings.get("profile"))
        for vehicle in instance.vehicle_types:
            instance.travel_of(vehicle)
    if is_on_straight_lines(instance.travel):
        _log.info("note: %s", STRAIGHT_LINES)
    return instance
