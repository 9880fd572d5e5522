"""What drivers and the planner have reported, and what became of each report."""

import datetime as dt
from typing import Annotated, Literal

import msgspec

from ...core.limits import MAX_MAGNITUDE
from .clock import DayClock

Amount = Annotated[float, msgspec.Meta(ge=0, le=MAX_MAGNITUDE)]
LocalTime = Annotated[dt.datetime, msgspec.Meta(tz=False)]
"""As a device's own clock shows it, such as 2031-03-17T09:40:00."""

ReportId = Annotated[str, msgspec.Meta(min_length=1, max_length=64)]
Outcome = Literal["entered", "set aside", "taken back", "settled"]


class Report(msgspec.Struct, frozen=True, forbid_unknown_fields=True, omit_defaults=True):
    """What has happened to a vehicle: a "visit", a customer who is "closed", a "breakdown", or an "undo".

    Attributes:
        id: Made up by the sender. A report whose id is known changes nothing, so it can be sent again.
        made: When it was made, which may be long before it is sent.
        wanted, handed_over, collected: As `demand`, `delivered` and `collected` of `Dispatcher.record`.
        time, until: The arrival if it was not just then, and when a closed customer opens again; such as "09:40".
        reloaded: Whether the vehicle came by the depot. By default, whatever was advised.
        is_sure: Whether it holds even if the time seems too short for a reload, or has not come yet.
        undoes: The id of the report that an "undo" takes back. By default it is the vehicle's last entry.
        for_planner: Whether to set it aside for the planner if it cannot be entered, in place of refusing it.
    """

    id: ReportId
    kind: Literal["visit", "closed", "breakdown", "undo"] = "visit"
    made: LocalTime | None = None
    customer: str = ""
    wanted: Amount | None = None
    handed_over: Amount | None = None
    collected: Amount | None = None
    time: str = ""
    until: str = ""
    reloaded: bool | None = None
    is_sure: bool = False
    undoes: str = ""
    for_planner: bool = False


class Line(msgspec.Struct, omit_defaults=True):
    """One report, or one change by the planner. The lines of one batch of orders share their `id`.

    Attributes:
        text: What it says, in words.
        outcome: A report that the day has overtaken is "set aside" with the `reason`, until the planner has
            "settled" it. So is an undo that has been carried out.
        vehicle: The key of the one that a `report` is about.
    """

    id: str
    text: str
    outcome: Outcome
    made: dt.datetime | None = None
    by_planner: bool = False
    vehicle: str = ""
    report: Report | None = None
    reason: str = ""


class Logbook(msgspec.Struct, omit_defaults=True):
    """All that a day has beyond the dispatcher's journal.

    Attributes:
        lines: Those that are "entered" are the journal's last entries, one for one. Release 1.2.0 made any before.
        replanned: The number of lines when the planner last accepted or dropped a proposal.
        in_history: Whether the day's review is in the firm's history. By default it is, once the day is complete.
    """

    clock: DayClock = DayClock()
    lines: list[Line] = []
    replanned: int = 0
    in_history: bool | None = None

    @property
    def entered(self) -> list[Line]:
        return [line for line in self.lines if line.outcome == "entered"]

    @property
    def set_aside(self) -> list[Line]:
        return [line for line in self.lines if line.outcome == "set aside"]

    @property
    def cause_to_replan(self) -> Line | None:
        """The latest closed customer or breakdown that no proposal has answered."""
        causes = [
            line
            for line in self.lines[self.replanned :]
            if line.outcome == "entered" and line.report and line.report.kind in ("closed", "breakdown")
        ]
        return causes[-1] if causes else None

    def line_of(self, line_id: str) -> Line | None:
        """Returns the last line with this id."""
        return next((line for line in reversed(self.lines) if line.id == line_id), None)
