"""What is kept of a firm from one day to the next, besides the bytes of its files and its history."""

import hashlib
from typing import Any, Literal

import msgspec

from ...sheets.choices import Choices
from ...sheets.mending import Mend
from ..reading.options import Options, options_in

Role = Literal["orders", "customers", "fleet", "depots", "map"]
"""What a file is to its firm."""

DEFAULT_NAME = "My firm"
_USUAL_OPTIONS = {"alpha": 0.8, "time_limit": 5}


class File(msgspec.Struct):
    """One of a firm's files. Its bytes stay as they came, so that each of the `mends` can be taken back."""

    name: str
    digest: str
    mends: list[Mend] = []
    delimiter: str = ","


class Columns(msgspec.Struct):
    """The choices that were made for a table while it had these `titles`."""

    titles: list[str] = []
    chosen: Choices = {}


class Firm(msgspec.Struct):
    """A firm, as it is stored.

    Attributes:
        columns: For the "history" and for each role. The "fleet" and the "depots" may be sheets of another's file.
        places: The latitude and the longitude that the planner has given to an address, under its key.
        options: Those of `Options`, but for the columns.
    """

    name: str = DEFAULT_NAME
    files: dict[Role, File] = {}
    columns: dict[str, Columns] = {}
    places: dict[str, tuple[float, float]] = {}
    options: dict[str, Any] = msgspec.field(default_factory=lambda: dict(_USUAL_OPTIONS))
    uses_history: bool = True

    @property
    def first_role(self) -> Role:
        """That of the file which is read as the customers. Without a list of those, the orders must have the places."""
        return "customers" if "customers" in self.files else "orders"

    @property
    def edition(self) -> str:
        """It changes when a file does, after which the numbers of rows and columns mean something else."""
        digests = sorted(f"{role} {file.digest}" for role, file in self.files.items())
        return hashlib.sha256(" ".join(digests).encode()).hexdigest()[:16]

    def role_of(self, table: str) -> str:
        """Returns the key in `columns` for a table as the readers call it."""
        return self.first_role if table == "customers" else table

    def checked_options(self, columns: Choices | None = None) -> Options:
        return options_in(msgspec.json.encode(self.options | {"columns": columns or None}))
