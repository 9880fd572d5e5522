"""The options that a request may give. None of them names a file or an address."""

from typing import Annotated, Any

import msgspec

from ...core import InputError
from ...core.parameters import Parameters
from ...heuristics.algorithms import settings_of
from ...instances.tables.options import TableOptions
from ...planning.request import Request
from ...reopt.policies.choice import check_policy
from ..limits import MOST_SECONDS

Keywords = dict[str, Any]
"""Arguments for `read_instance` or `solve`, which check them."""


class Search(msgspec.Struct, omit_defaults=True, forbid_unknown_fields=True):
    """Those of `solve`."""

    time_limit: Annotated[float, msgspec.Meta(gt=0, le=MOST_SECONDS)] | None = None
    iterations: int | None = None
    seed: Annotated[int, msgspec.Meta(ge=0)] = 0
    algorithm: str = "hybrid"
    objective: str = "planned"
    policy: str | None = None
    max_late: Annotated[float, msgspec.Meta(ge=0, le=1)] | None = None

    def __post_init__(self) -> None:
        settings_of(self.algorithm)  # `solve` would import MODULE:FUNCTION, which no request or stored order may name.


_READING_TYPES = {
    "profile": str | None,
    "encoding": str | None,
    **TableOptions.__annotations__,
    **{name: kind for name, kind in Parameters.__annotations__.items() if name != "map"},
    # In the forms that JSON has for them.
    "columns": dict[str, str] | None,
    "depot_at": str | tuple[float, float] | None,
    "limits": dict[str, float] | None,
    "break_window": str | tuple[float, float] | None,
}
"""The keywords of `read_instance` that name no file and no address, with their types."""
_FIELDS = [("use_roads", bool, True), *((name, kind, None) for name, kind in _READING_TYPES.items())]


class Options(msgspec.defstruct("Fields", _FIELDS, bases=(Search,))):  # type: ignore[misc]
    """With those of `read_instance`. Without `use_roads`, the server's map is left aside."""

    @property
    def for_search(self) -> Keywords:
        return {name: getattr(self, name) for name in Search.__struct_fields__}

    @property
    def for_reading(self) -> Keywords:
        return {name: value for name in _READING_TYPES if (value := getattr(self, name)) is not None}


def options_in(text: str | bytes) -> Options:
    try:
        options = msgspec.json.decode(text or "{}", type=Options)
    except (msgspec.DecodeError, UnicodeError, RecursionError) as error:
        raise InputError(f"options: {error}") from None
    Request(**options.for_search, workers=None, start=None, progress=None, keep=False)  # It checks itself.
    if options.policy is not None:
        check_policy(options.policy)
    return options
