"""The words that people and programs use for the three ways to travel on a map."""

from functools import cache

from ..core.roads import PROFILES
from ..sheets.words import fold, section, words_of


def profile_in(text: str) -> str | None:
    """Returns the one of `PROFILES` that the text means, if any."""
    return _profiles().get(_plain(text))


@cache
def _profiles() -> dict[str, str]:
    return {_plain(word): profile for profile in PROFILES for word in section("profiles")[profile].split()}


def _plain(text: str) -> str:
    return "".join(words_of(fold(text)))
