"""The command that writes the example firm."""

from pathlib import Path
from typing import Annotated

from ..instances.example_firm import write_example_firm
from .options import argument
from .printing import tell


def example(
    folder: Annotated[Path, argument("FOLDER", "The folder for the files. It is made if need be.")],
) -> None:
    """Write the files of a small invented firm, to try things on.

    They are two days of orders, a list of customers, four vans, past deliveries, the map of a town, and the settings
    that name the others. No file is ever overwritten.
    """
    for path in write_example_firm(folder):
        tell(f"wrote {path}")
