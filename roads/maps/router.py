"""The map that the user has named, opened for each profile when that is first needed."""

import os
from collections.abc import Collection, Iterable, Mapping, Sequence
from pathlib import Path

import numpy as np

from ...core import Customer, InputError
from ...core.roads import BASE_PROFILES, DEFAULT_PROFILE, PROFILES, SERVER, is_address
from ...core.storage import FilePath
from ...core.travel import points_of
from .address import Address
from .embedded import Embedded
from .files import map_file
from .misfits import Reach, misfits_of, report_misfits
from .network import Network
from .server import Server
from .service import Service

RoadSource = FilePath | Mapping[str, str]
"""A map file, a server's address, or an address for each profile."""


class MapRouter:
    """A `Router` for the region of these `places`."""

    def __init__(self, source: RoadSource, places: np.ndarray) -> None:
        self._places = places
        self._networks: dict[str, Network] = {}
        self._addresses = _addresses_in(source)
        self._file = None if self._addresses or isinstance(source, Mapping) else map_file(Path(source))
        self.name = self._file.name if self._file else SERVER

    def network(self, profile: str) -> Network:
        if profile not in self._networks:
            service, name = self._service(check_profile(profile))
            self._networks[profile] = Network(service, name, self._places)
        return self._networks[profile]

    def between(self, profile: str, origins: np.ndarray, ends: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return self.network(profile).legs(origins, ends)[:2]

    def line_through(self, profile: str, points: np.ndarray) -> np.ndarray:
        return self.network(profile).line_through(points)

    def ferry_legs(self, profile: str, points: np.ndarray) -> Sequence[bool]:
        return self.network(profile).ferry_legs(points)

    def profiles_reaching(
        self, customer: Customer, profiles: Iterable[str], depots: np.ndarray, has_open_routes: bool
    ) -> Sequence[str]:
        point = points_of([customer])
        misfits = {}
        for profile in profiles:
            network = self.network(profile)
            there = network.legs(depots, point).kilometres.min(axis=0)
            away = network.legs(point, depots)
            back = np.zeros(1) if has_open_routes else away.kilometres.min(axis=1)
            misfits[profile] = misfits_of(network, [customer], Reach(away.snapped, there, back), depots)
        report_misfits([customer], misfits, ())
        return [profile for profile, found in misfits.items() if not any(one.is_fatal for one in found.values())]

    def _service(self, profile: str) -> tuple[Service, str]:
        if self._file:
            return Embedded(self._file, profile), str(self._file.path)
        if profile not in self._addresses:
            raise InputError(f"--roads names no server for the profile {profile}")
        return Server(self._addresses[profile], BASE_PROFILES.get(profile, profile)), repr(self._addresses[profile])


def profiles_of(source: RoadSource) -> Collection[str]:
    """Returns the profiles that the source may have roads for."""
    return _addresses_in(source).keys() or PROFILES


def check_profile(profile: object) -> str:
    if profile is not None and profile not in PROFILES:
        raise InputError(f"a map has roads for the profiles {', '.join(PROFILES)}, and none for {profile!r}")
    return str(profile or DEFAULT_PROFILE)


def _addresses_in(source: object) -> dict[str, Address]:
    """Returns the server's address for each profile, and none for a file."""
    if isinstance(source, Mapping):
        if not (source and source.keys() <= set(PROFILES) and all(map(is_address, source.values()))):
            raise InputError(f"several roads must each be a server's address, under one of {', '.join(PROFILES)}")
        return {profile: Address(url) for profile, url in source.items()}
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"roads must be a map file or a server's address, not {type(source).__name__}")
    if isinstance(source, str) and "://" in source:
        # A server does not show that it has one of our own profiles, so it must be named for that.
        return dict.fromkeys((one for one in PROFILES if one not in BASE_PROFILES), Address(source))
    if "@" in (text := os.fsdecode(source)) and not os.path.exists(text):  # It may hold a password, so is not shown.
        raise InputError("--roads: there is no such file, and a server's address begins with http:// or https://")
    return {}
