"""The places that a person has given to addresses. They hold in any table that has the address and no coordinates."""

import re
from collections.abc import Mapping

from ...roads.addresses import address_text
from ...sheets.grid import Grid, cell_at, is_dash
from ...sheets.mending import Mend
from ...sheets.words import fold
from .geocoding import Addresses
from .order_details import ADDRESS_FIELDS

_DECIMALS = 6  # Of a degree, which is a tenth of a metre.


def key_of(address: str) -> str:
    """Returns what two spellings of one address share: the words and numbers, without case and punctuation."""
    return " ".join(re.findall(r"[^\W_]+", fold(address)))


def addresses_to_find(grid: Grid, fields: Mapping[int, str]) -> dict[int, str]:
    """Returns the address of each row that has no coordinates, by the row's number."""
    positions = {field: index for index, field in fields.items()}
    if positions.keys() & {"x", "y"}:
        return {}
    addresses = Addresses(grid, {field: positions[field] for field in ADDRESS_FIELDS if field in positions})
    coordinates = [positions[field] for field in ("lat", "lon", "position") if field in positions]
    found = {}
    for row in grid.rows if addresses.columns else ():
        is_placed = any(cell_at(row, index) != "" and not is_dash(cell_at(row, index)) for index in coordinates)
        if not is_placed and (parts := addresses.parts(row)):
            rest = (parts.get(field, "") for field in ("house_number", "postcode", "town"))
            found[row[0]] = address_text(parts.get("street") or parts["address"], *rest)
    return found


def placing(grid: Grid, fields: Mapping[int, str], places: Mapping[str, tuple[float, float]]) -> list[Mend]:
    """Returns the mends that write the `places` into their rows. Each is a latitude and a longitude under its key.

    A table without columns for them gets two more.
    """
    keys = {row: key_of(address) for row, address in addresses_to_find(grid, fields).items()}
    points = {
        row: [f"{degrees:.{_DECIMALS}f}" for degrees in places[key]] for row, key in keys.items() if key in places
    }
    if not points:
        return []
    positions = {field: index for index, field in fields.items()}
    if "position" in positions:
        is_lon_first = fold(str(grid.titles[positions["position"]])).lstrip("( ").startswith(("lon", "lng"))
        cells = {row: ", ".join(point[::-1] if is_lon_first else point) for row, point in points.items()}
        return [Mend(row, positions["position"], text, grid.sheet) for row, text in cells.items()]
    mends = []
    width = max(len(cells) for _, cells in (grid.header, *grid.rows))
    for axis, field in enumerate(("lat", "lon")):
        column = positions.get(field, width + axis)
        if field not in positions:
            mends.append(Mend(grid.header[0], column, field, grid.sheet))
        mends += [Mend(row, column, point[axis], grid.sheet) for row, point in points.items()]
    return mends
