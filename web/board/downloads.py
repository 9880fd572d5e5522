"""A version's files, named for their day and version. Once the day has begun, they hold its real times and amounts."""

import datetime as dt
import re
import tempfile
import threading
import unicodedata
from pathlib import Path
from urllib.parse import quote

from litestar import Response

from ...core import InputError
from ...core.errors import collecting_warnings
from ...core.review import Review
from ...planning.driving import simulate
from ...planning.plan_risks import POLICY, days_to_drive
from ...report.exports import export_plan
from ...report.review_sheet import write_review
from ...validation.audit import audit
from ...validation.findings import Audit
from ..control.days import Days
from ..days.versions import Version, day_row, is_live
from ..desk import Desk
from ..limits import Refusal

_WORKBOOK = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_MEDIA_TYPES = {
    "stops.xlsx": _WORKBOOK,
    "stops.csv": "text/csv",
    "report.html": "text/html",
    "plan.json": "application/json",
    "routes.geojson": "application/geo+json",
    "review.xlsx": _WORKBOOK,
    "review.csv": "text/csv",
}
_LONGEST_TITLE = 60  # Letters. With the rest, a name in any script stays within a file system's 255 bytes.
_drawing = threading.Lock()  # Matplotlib's settings are shared by all threads.


def download_of(desk: Desk, days: Days, version: Version, kind: str) -> Response[bytes]:
    """The `kind` is the end of the file's name."""
    if kind not in _MEDIA_TYPES:
        raise Refusal(404, f"there are only the downloads {', '.join(_MEDIA_TYPES)}")
    with desk.store.reading() as database:
        day = day_row(database, version.day)
        is_driven = is_live(database, version)
    if kind == "plan.json":
        content = version.content.encode()
    else:
        content = _content(desk, version, kind, days.review(version.day) if is_driven else None)
    date = day["date"] or f"planned {dt.date.fromtimestamp(day['created'])}"
    name = file_name(day["name"], date, version.number, kind)
    return Response(content, media_type=_MEDIA_TYPES[kind], headers={"content-disposition": _attachment(name)})


def file_name(title: str, date: str, version: int, kind: str) -> str:
    """Such as "Alpina 2031-03-17 v3 stops.xlsx", without the signs that a file system may refuse."""
    printable = "".join(sign if sign.isprintable() else " " for sign in title)
    title = " ".join(re.sub(r'[\\/:*?"<>|%;]', " ", printable).split())[:_LONGEST_TITLE].strip(". ")
    day = date if date not in title else ""
    return " ".join(filter(None, [title, day, f"v{version}", kind]))


def _attachment(name: str) -> str:
    """With a name in ASCII too, for programs such as curl that read no other."""
    plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    plain = re.sub(r"[^\w .()-]", "_", plain).strip()
    return f"attachment; filename=\"{plain}\"; filename*=UTF-8''{quote(name)}"


def _content(desk: Desk, version: Version, kind: str, review: Review | None) -> bytes:
    with tempfile.TemporaryDirectory(prefix="fuzzyvrp-") as folder, collecting_warnings():
        path = Path(folder, kind)
        if path.stem != "review":
            _write_plan(path, desk, version, review)
        elif review:
            write_review(path, review)
        else:
            raise Refusal(409, "there is no review, since this version has not been driven")
        return path.read_bytes()


def _write_plan(path: Path, desk: Desk, version: Version, review: Review | None) -> None:
    checked = audit(desk.instance(version.plan_id), version.plan)
    if path.suffix == ".html":
        _write_report(path, checked, review)
    elif path.suffix == ".geojson" and any(place.x is None for place in checked.instance.places):
        raise Refusal(409, "this plan has no coordinates")
    else:
        export_plan(path, checked, review=review)


def _write_report(path: Path, checked: Audit, review: Review | None) -> None:
    from ...report.page import write_report  # It needs Matplotlib, which is slow to import.

    instance = checked.instance
    try:
        simulation = simulate(instance, checked.completed_plan, policies=POLICY, scenarios=days_to_drive(instance))
    except InputError:  # A plan that cannot be driven has a report without risks.
        simulation = None
    with _drawing:
        write_report(path, checked, simulation=simulation, review=review)
