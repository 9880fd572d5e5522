"""The rules that a VRPLIB file can state and that we do not apply. To drop one would pass plans that break it."""

import re
from collections.abc import Collection, Sequence

from ...core import InputError
from ...core.errors import warn
from ...sheets.text import is_number

_EITHER_FORM: tuple[str, ...] = (
    "CAPACITY",
    "DEMAND",
    "SERVICE_TIME",
    "VEHICLES_FIXED_COST",
    "VEHICLES_UNIT_DISTANCE_COST",
    "VEHICLES_DEPOT",
)
_EITHER_FORM += ("VEHICLES_MAX_DURATION", "VEHICLES_MAX_DISTANCE", "DEPOT")
_APPLIED = {"NAME", "COMMENT", "TYPE", "DIMENSION", "VEHICLES", "DISTANCE", "DISPLAY_DATA_TYPE", "NODE_COORD_TYPE"}
_APPLIED |= {"EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", *_EITHER_FORM}
_APPLIED |= {
    f"{name}_SECTION" for name in ("NODE_COORD", "TIME_WINDOW", "EDGE_WEIGHT", "DISPLAY_DATA", "PRIZE", *_EITHER_FORM)
}
_APPLIED |= {"BACKHAUL_SECTION", "VEHICLES_ALLOWED_CLIENTS_SECTION"}
_APPLIED_TYPES = re.compile(
    r"(MD|PC|HF?|FSM|(?P<access>SD))*[AD]?C?(?P<open>O)?C?VRP(?P<returns>B|MB|SPD|SDP)?(TW|SD)?|A?TSP(TW)?"
)
_DESCRIPTIVE = re.compile(
    r"BEST|OPTIM|BKS|(LOWER|UPPER)_BOUND|AUTHOR|SOURCE|DATE|CREATED|YEAR|SEED|VERSION|ID$|(NUM|NO)\w*_(VEHICLE|TRUCK)S$"
)

# What a key or a type stands for. The first pattern that matches counts.
_RULES = (
    (r"COST", "vehicles with costs of their own"),
    (r"DISTANCE|LENGTH", "a limit on a route's length"),
    (r"DURATION|SHIFT", "a limit on a route's duration"),
    (r"^OPEN", "open routes"),
    (r"BACKHAUL|LINEHAUL|VRPM?B", "backhauls"),
    (r"PICKUP|PDP|VRPM?PD", "paired pickup and delivery"),
    (r"SPLIT", "split orders"),
    (r"^TD|TIME_?DEPENDENT|SPEED", "travel times by the hour"),
    (r"RELEASE", "release times"),
    (r"PRIZE|PENALT|^PC", "customers that may be left out"),
    (r"RELOAD|TRIP|^MT", "several trips"),
    (r"DEPOT|^MD", "several depots"),
    (r"CAPACITY|^HF|^HVRP|^FSM", "a mixed fleet"),
    (r"BREAK", "breaks"),
    (r"SKILL|ALLOWED", "skills"),
    (r"GROUP", "groups of customers"),
    (r"FIXED_EDGES", "fixed edges"),
)


def check_key(key: str, value: str, rows: Sequence[Sequence[str]]) -> None:
    """Refuse a `KEY : value` line or a section unless it is applied, states no rule, or only describes the file."""
    if key == "TYPE":
        kind = _plain_type(value)
        if not _APPLIED_TYPES.fullmatch(kind):
            raise InputError(f"TYPE {value[:40]} {_refusal(kind)}")
    elif key not in _APPLIED and not _states_nothing(key, value, rows):
        may_be_rule = key.endswith("_SECTION") or _rule_in(key) or is_number(value) or value.upper() in ("YES", "TRUE")
        if may_be_rule and not _DESCRIPTIVE.match(key):
            raise InputError(f"{key[:40]} {_refusal(key)}")
        warn(f"{key[:40]} was taken for a description of the file, and ignored")


def rules_of_type(value: str, keys: Collection[str]) -> tuple[bool, bool]:
    """Returns whether routes are open, and whether deliveries come first, for a type that `check_key` has passed.

    A type whose rule is stated nowhere in the file would be planned without it, and is refused.
    """
    match = _APPLIED_TYPES.fullmatch(_plain_type(value))
    assert match
    if "TW" in value.upper() and "TIME_WINDOW" not in keys:
        raise InputError("this type needs a TIME_WINDOW_SECTION; is the file truncated?")
    if match["access"] and "VEHICLES_ALLOWED_CLIENTS" not in keys:
        raise InputError(
            f"TYPE {value[:40]} without a VEHICLES_ALLOWED_CLIENTS_SECTION asks for split orders, "
            "which fuzzyvrp does not apply"
        )
    if match["returns"] and "BACKHAUL" not in keys:
        raise InputError("this type needs a BACKHAUL_SECTION; is the file truncated?")
    return bool(match["open"]), match["returns"] == "B"


def _plain_type(value: str) -> str:
    return (value.upper().split() or ["CVRP"])[0].replace("-", "").replace("_", "")


def _states_nothing(key: str, value: str, rows: Sequence[Sequence[str]]) -> bool:
    """A limit of zero means none, and so do release times that are zero for every node."""
    if not key.endswith("_SECTION"):
        return _rule_in(key) is not None and (_is_zero(value) or value.upper() in ("NO", "FALSE", "NONE", "INF"))
    per_node = all(len(row) == 2 and _is_zero(row[1]) for row in rows)
    return per_node and _rule_in(key) == "release times"


def _is_zero(word: str) -> bool:
    return is_number(word) and float(word) == 0


def _rule_in(name: str) -> str | None:
    return next((rule for pattern, rule in _RULES if re.search(pattern, name)), None)


def _refusal(name: str) -> str:
    rule = _rule_in(name)
    cause = (
        f"asks for {rule}, which fuzzyvrp does not apply in this form" if rule else "is unknown, and may state a rule"
    )
    return f"{cause}; remove it to plan without"
