"""An instance put on the roads of a map."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...core import InputError, Instance, Travel
from ...core.errors import listed, located
from ...core.fleet import VehicleType
from ...core.roads import BASE_PROFILES, SERVER, is_same_map
from ...core.travel import points_of
from ..profiles import base_profile, with_base_profiles
from .misfits import Misfit, Reach, misfits_of, report_misfits
from .network import Legs, Network
from .router import MapRouter, RoadSource, check_profile, profiles_of


def on_roads(instance: Instance, source: RoadSource, profile: str | None, name: object) -> Instance:
    """Returns the instance on the map. `profile` is for vehicles without one, and `name` is the instance's file."""
    with located(name):
        _check_coordinates(instance)
        stored = instance.travel.profile if instance.travel.map else None
        usual = check_profile(profile or stored)
    at_hand = profiles_of(source)
    instance = with_base_profiles(instance, at_hand, is_on_a_map=True)
    if usual in BASE_PROFILES and usual not in at_hand:
        usual = base_profile(usual, is_on_a_map=True)
    with located(name):
        fleet = instance.fleet or [VehicleType("vehicle")]
        profiles = [_profile_of(vehicle, usual) for vehicle in fleet]
    wanted = sorted(dict.fromkeys(profiles), key=lambda one: one != usual)
    points = points_of(instance.places)
    router = MapRouter(source, points)
    if _has_these_roads(instance.travel, router.name, wanted):
        return replace(instance, travel=replace(instance.travel, router=router))
    legs = {one: router.network(one).legs(points, points) for one in wanted}
    misfits = {one: _misfits(instance, router.network(one), legs[one], np.equal(profiles, one)) for one in wanted}
    optional = {node for node, one in enumerate(instance.customers, 1) if instance.partial or one.penalty is not None}
    report_misfits(instance.places, misfits, optional, f"{name}: ")
    travels = {one: _travel(legs[one], misfits[one]) for one in wanted}
    own = travels.pop(wanted[0])
    travel = replace(instance.travel, distance=own.distance, duration=own.duration, other_profiles={})
    travel = replace(travel, profile=wanted[0], other_profiles=travels, map=router.name, router=router)
    return replace(instance, travel=travel)


def _check_coordinates(instance: Instance) -> None:
    if not instance.travel.geographic:
        raise InputError("--roads needs latitudes and longitudes; in a table, name the columns lat and lon")
    if lacking := [place.id for place in instance.places if place.x is None]:
        raise InputError(f"--roads needs a latitude and a longitude for {listed(lacking)}")


def _profile_of(vehicle: VehicleType, usual: str) -> str:
    with located(f"vehicle {vehicle.vehicle or vehicle.name}"):
        return check_profile(vehicle.profile or usual)


def _has_these_roads(travel: Travel, name: str, profiles: Sequence[str]) -> bool:
    """Tells whether the instance was stored with these roads. What a server has today cannot be known."""
    has_all = travel.profile == profiles[0] and set(profiles[1:]) <= travel.other_profiles.keys()
    return has_all and name != SERVER and is_same_map(travel.map, name)


def _misfits(instance: Instance, network: Network, legs: Legs, is_own: np.ndarray) -> dict[int, Misfit]:
    """Returns the misfits by node for the vehicle types of one profile. Depots that they never see do not count."""
    vehicles = [vehicle for vehicle, own in zip(instance.vehicle_types, is_own, strict=True) if own]
    starts = sorted({vehicle.start for vehicle in vehicles})
    ends = sorted({vehicle.end for vehicle in vehicles if vehicle.end is not None})
    customers = slice(1, len(instance.customers) + 1)
    points = points_of(instance.places)
    kilometres = legs.kilometres
    found = _misfit_depots(instance, network, legs, starts, ends)
    if any(misfit.is_fatal for misfit in found.values()):
        there = back = np.zeros(len(points))  # No customer is to blame for being out of such a depot's reach.
    else:
        there = kilometres[starts].min(axis=0)
        has_open_routes = any(vehicle.end is None for vehicle in vehicles)
        back = np.zeros(len(points)) if has_open_routes else kilometres[:, ends].min(axis=1)
    reach = Reach(legs.snapped[customers], there[customers], back[customers])
    others = misfits_of(network, instance.customers, reach, points[starts])
    return found | {index + 1: misfit for index, misfit in others.items()}


def _misfit_depots(
    instance: Instance, network: Network, legs: Legs, starts: list[int], ends: list[int]
) -> dict[int, Misfit]:
    """Returns the depots' misfits. One is cut off if it is joined to no customer, while those are joined together."""
    depots = sorted({*starts, *ends})
    customers = slice(1, len(instance.customers) + 1)
    has_road = np.isfinite(legs.kilometres)
    are_joined = has_road[customers, customers].sum() > len(instance.customers)
    is_reached = has_road[customers, depots].any(axis=0) | ~np.isin(depots, ends) | ~are_joined
    is_left = has_road[depots, customers].any(axis=1) | ~np.isin(depots, starts) | ~are_joined
    reach = Reach(legs.snapped[depots], np.where(is_reached, 0, np.inf), np.where(is_left, 0, np.inf))
    found = misfits_of(network, [instance.places[node] for node in depots], reach, points_of(instance.customers))
    return {depots[index]: misfit for index, misfit in found.items()}


def _travel(legs: Legs, misfits: dict[int, Misfit]) -> Travel:
    """Returns the matrices, with no road to a place that the profile cannot serve, wherever OSRM has moved it."""
    barred = [node for node, misfit in misfits.items() if misfit.is_fatal]
    for matrix in (legs.kilometres, legs.minutes):
        matrix[barred] = matrix[:, barred] = np.inf
        np.fill_diagonal(matrix, 0)
        matrix.flags.writeable = False  # So `Travel` makes no copy.
    return Travel(distance=legs.kilometres, duration=legs.minutes)
