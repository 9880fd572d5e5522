"""The few figures that stay in sight above a plan."""

import math
from typing import Literal

import msgspec

from ...core.errors import counted
from ...core.real_demand import real_demands
from ...core.wording import words_for
from ...planning.results import PlanRisks
from ...report.plain_words import at_risk_of_lateness, lateness_in_words, shortage_in_words, surprises_in_words
from ...validation.findings import Audit

_RARE = 0.01  # A share of days.
_FREQUENT = 0.2
_USUAL = 0.9


class Figure(msgspec.Struct):
    """`value` is a word or two, and `text` says it in full. One with a `level` stands out."""

    title: str
    value: str
    text: str
    level: Literal["", "doubt", "fault"] = ""


def cost_figure(checked: Audit, risks: PlanRisks | None) -> Figure:
    if checked.cost == math.inf:
        return Figure("Cost", "Not known", "A route needs a road that the map lacks.", "fault")
    kilometres = sum(route.distance for route in checked.routes)
    text = f"{counted(len(checked.routes), 'vehicle')} and {kilometres:,.0f} km. {surprises_in_words(checked, risks)}"
    return Figure("Cost", f"{checked.cost:,.2f}", text.strip())


def shortage_figure(checked: Audit, chance: float) -> Figure:
    """`chance` is that of a day on which some vehicle runs short."""
    instance = checked.instance
    text = shortage_in_words(checked, chance)
    if all(demand.least == demand.most for demand in real_demands(instance)):
        text += " All amounts are taken to be exact."
    if chance == 0:
        value = "Never"
    elif chance < _RARE:
        value = "Rarely"
    elif chance > _USUAL:
        value = "Most days"
    else:
        value = f"{chance:.0%} of days"
    title = words_for(instance).runs_short.capitalize()
    return Figure(title, value, text, "doubt" if chance >= _FREQUENT else "")


def lateness_figure(checked: Audit, risks: PlanRisks | None) -> Figure:
    text = lateness_in_words(checked, risks)
    if risks is None:
        return Figure("May be late", "Not known", text)
    at_risk = at_risk_of_lateness(risks)
    if not at_risk:
        return Figure("May be late", "Nobody", text)
    is_frequent = at_risk[0].late_probability >= _FREQUENT
    return Figure("May be late", counted(len(at_risk), "stop"), text, "doubt" if is_frequent else "")


def rules_figure(checked: Audit, left_out: int) -> Figure:
    """Stops that are `left_out` need break no rule, but make a plan cheaper, so they must not pass unseen."""
    if broken := len(checked.violations):
        return Figure("Rules", f"{broken:,} broken", f"This plan breaks {counted(broken, 'rule')}.", "fault")
    text = "The audit finds no broken rule."
    if left_out:
        return Figure("Left out", counted(left_out, "stop"), text, "doubt")
    return Figure("Rules", "All kept", text)
