"""Instances known by name: the bundled examples and the public sets."""

import os
from pathlib import Path

from ..core import InputError
from ..core.storage import DISK_IS_FULL, FilePath, WriteError, cache_folder, is_disk_full

_HERE = Path(__file__).parent
_SOURCE = (
    "https://raw.githubusercontent.com/graphhopper/jsprit/26d03f15e3185ced0ee3383e04c5088ff29b6837/"
    "jsprit-instances/instances/belhaiza/"
)
EXAMPLES = {"small": "small.json", "hundred": "hundred.json", "city": "city.csv"}


def locate(source: FilePath) -> Path:
    """The file that `source` means: itself, a bundled example, or one in `FUZZYVRP_DATA` or the cache."""
    name = os.fspath(source)
    if os.path.isfile(name) or not name.replace("_", "").replace("-", "").isalnum():
        return Path(name)
    if name in EXAMPLES:
        return _HERE / "examples" / EXAMPLES[name]
    for root in filter(None, (os.environ.get("FUZZYVRP_DATA"), str(cache_folder() / "data"))):
        for path in sorted([*Path(root).glob("*"), *Path(root).glob("*/*")]):
            if path.stem.casefold() == name.casefold() and path.suffix in (".txt", ".vrp"):
                return path
    if f"{name.casefold()}.txt" in checksums():
        raise InputError(f"{name}: this public instance is not here yet; run `fuzzyvrp fetch` or set FUZZYVRP_DATA")
    raise InputError(f"{name}: no such file, and no instance of that name; the examples are {', '.join(EXAMPLES)}")


def checksums() -> dict[str, str]:
    """The SHA-256 of each public instance file."""
    return {name: digest for digest, name in map(str.split, (_HERE / "belhaiza.sha256").read_text().splitlines())}


def fetch(*, source: str = _SOURCE) -> Path:
    """Download the 48 rm, cm and rcm instances, so that `read_instance` finds them by name.

    Files that are already there and intact are not downloaded again.

    Args:
        source: The URL of a folder that holds the files. The default is a fixed commit of the jsprit repository.

    Returns:
        The cache folder that now holds the files.

    Raises:
        InputError: If a file cannot be downloaded or stored, or does not match its checksum.
    """
    import pooch

    folder = cache_folder() / "data"
    pooch.get_logger().setLevel("WARNING")
    for name, digest in checksums().items():
        url = f"{source.rstrip('/')}/{name}"
        try:
            pooch.retrieve(url, f"sha256:{digest}", fname=name, path=folder)
        except (OSError, ValueError) as error:
            if is_disk_full(error):
                raise WriteError(folder / name, DISK_IS_FULL) from None
            raise InputError(f"{url}: cannot be fetched: {' '.join(str(error).split())}") from None
    return folder
