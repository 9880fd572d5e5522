"""What is kept of a firm from one day to the next, besides the bytes of its files and its history."""

import hashlib
from typing import Literal

import msgspec

from ...sheets.choices import Choices
from ...sheets.mending import Mend
from ..reading.settings import Value

Role = Literal["orders", "customers", "fleet", "depots", "map"]
"""What a file is to its firm."""

DEFAULT_NAME = "My firm"
_USUAL_SETTINGS: dict[str, Value] = {"alpha": 0.8, "time_limit": 5}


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
        settings: Those that are not as usual, by their names in the form.
    """

    name: str = DEFAULT_NAME
    files: dict[Role, File] = {}
    columns: dict[str, Columns] = {}
    places: dict[str, tuple[float, float]] = {}
    settings: dict[str, Value] = msgspec.field(default_factory=lambda: dict(_USUAL_SETTINGS))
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

    @property
    def encoding(self) -> str | None:
        return str(self.settings["encoding"]) if "encoding" in self.settings else None

    def role_of(self, table: str) -> str:
        """Returns the key in `columns` for a table as the readers call it."""
        return self.first_role if table == "customers" else table
