"""The option `--algorithm`."""

from __future__ import annotations

import os
import sys
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ..planning.own_search import OwnSearch

ALGORITHM_HELP = (
    "The search: hybrid (ours), igwo (the paper's), its rivals gwo, vnts or avns, or your own as MODULE:FUNCTION. "
    "Settings follow after commas, as in igwo,population=50."
)


def search_named(algorithm: str) -> str | OwnSearch:
    """A module of the user's may lie in the working folder. It is looked for there last, so it hides no other."""
    from ..planning.own_search import as_search

    if ":" in algorithm and os.getcwd() not in sys.path:
        sys.path.append(os.getcwd())
    return as_search(algorithm)
