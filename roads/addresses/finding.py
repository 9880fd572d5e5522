"""From a list of addresses and the map that `--roads` names to their places."""

import os
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

from ...core import InputError
from ...core.roads import is_address
from .matches import Match


def address_text(street: str, number: str = "", postcode: str = "", town: str = "") -> str:
    """Joins the cells of an address. Any may be empty, and `street` may hold all of it."""
    lines = f"{street} {number}".strip(), f"{postcode} {town}".strip()
    return ", ".join(filter(None, lines))


def find_addresses(addresses: Sequence[str], roads: object) -> list[Match]:
    """Returns a match for each address. Give all at once: of two equally good places, that nearer the rest is taken."""
    if not isinstance(roads, str | os.PathLike) or is_address(roads):
        raise InputError(
            "addresses are found in a map file, and not by a server; give --roads FILE.osm.pbf. "
            "With it, convert writes the places into a table, which can then be planned on a server"
        )
    _check_the_extra()
    from .cache import gazetteer_for
    from .choice import best_matches
    from .search import Search

    matches = best_matches(Search(gazetteer_for(Path(roads))), list(dict.fromkeys(addresses)))
    return [matches[address] for address in addresses]


def _check_the_extra() -> None:
    try:
        import_module("osmium")
        import_module("rapidfuzz")
    except ImportError as error:
        raise InputError(
            f'addresses need the extra roads ({error}): in fuzzyvrp\'s folder, run pip install ".[roads]"'
        ) from None
