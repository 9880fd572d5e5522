"""The words that people and programs use for the ways to travel on a map, and what stands in for our own."""

from collections.abc import Collection
from dataclasses import replace
from functools import cache

from ..core import Instance
from ..core.errors import warn
from ..core.roads import BASE_PROFILES, PROFILES
from ..sheets.words import fold, section, words_of


def profile_in(text: str) -> str | None:
    """Returns the one of `PROFILES` that the text means, if any."""
    return _profiles().get(_plain(text))


def with_base_profiles(instance: Instance, at_hand: Collection[str | None], is_on_a_map: bool) -> Instance:
    """Returns the instance with each of our own profiles that is not `at_hand` replaced by its base."""
    bases = {
        profile: base_profile(profile, is_on_a_map)
        for profile in dict.fromkeys(vehicle.profile for vehicle in instance.fleet)
        if profile in BASE_PROFILES and profile not in at_hand
    }
    if not bases:
        return instance
    fleet = [replace(one, profile=bases[one.profile]) if one.profile in bases else one for one in instance.fleet]
    return replace(instance, fleet=fleet)


def base_profile(profile: str, is_on_a_map: bool) -> str:
    """Returns the base of one of our own profiles, with a warning if a map's roads are then not the vehicle's."""
    base = BASE_PROFILES[profile]
    if is_on_a_map:
        warn(
            f"these roads are not prepared for the profile {profile}, so it takes those for {base}, which may not suit "
            f"it; give --roads with a map file, or with a server of its own as in {profile}=http://host:5001"
        )
    return base


@cache
def _profiles() -> dict[str, str]:
    return {_plain(word): profile for profile in PROFILES for word in section("profiles")[profile].split()}


def _plain(text: str) -> str:
    return "".join(words_of(fold(text)))
