"""The rules for reloading and reordering on the road, one to a module."""

from collections.abc import Callable

from ...core import InputError
from .dtd import DetourToDepot
from .lookahead.policy import Lookahead
from .oprs import OptimalPointRescheduling
from .pr import PreventiveReplenishment
from .protocol import Policy, Setting

POLICIES: dict[str, Callable[[Setting], Policy]] = {
    "dtd": DetourToDepot,
    "pr": PreventiveReplenishment,
    "oprs": OptimalPointRescheduling,
    "lookahead": Lookahead,
}


def check_policy(name: str) -> None:
    if name not in POLICIES:
        raise InputError(f"policy must be one of {', '.join(POLICIES)}, not {name!r}")


def policy_named(name: str, setting: Setting) -> Policy:
    check_policy(name)
    return POLICIES[name](setting)
