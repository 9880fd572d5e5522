"""A plan's cost and its risks in a few sentences, for people who do not read tables."""

from ..core.errors import counted, listed
from ..core.places import name_of
from ..core.wording import words_for
from ..planning.results import PlanRisks
from ..reopt.results import CustomerRisk, PolicyResult
from ..validation.findings import Audit
from .margins import how_often
from .tables import customer_of

_WORTH_NAMING = 0.01  # A chance of lateness.
_MOST_NAMED = 4


def amount_text(value: float) -> str:
    """Such as "1,200" or "7.25"."""
    return f"{value:,.2f}".rstrip("0").rstrip(".")


def cost_in_words(checked: Audit, outcome: PolicyResult | PlanRisks | None) -> str:
    kilometres = sum(route.distance for route in checked.routes)
    text = f"{counted(len(checked.routes), 'vehicle')} and {kilometres:,.0f} km, at a cost of {checked.cost:,.2f}."
    return f"{text} {surprises_in_words(checked, outcome)}".strip()


def surprises_in_words(checked: Audit, outcome: PolicyResult | PlanRisks | None) -> str:
    """Returns "" unless real days cost noticeably more or less than the plan."""
    if outcome and abs(outcome.extra_cost) >= 0.01 * checked.cost > 0:
        return f"With its surprises, a day costs about {outcome.mean_cost:,.0f}."
    return ""


def shortage_in_words(checked: Audit, chance: float) -> str:
    runs_short = words_for(checked.instance).runs_short
    return f"A vehicle {runs_short} {how_often(chance)}." if chance else f"No vehicle ever {runs_short}."


def at_risk_of_lateness(outcome: PolicyResult | PlanRisks) -> list[CustomerRisk]:
    """Returns the customers whose chance is worth naming, the highest first."""
    risks = [risk for risk in outcome.customers if risk.late_probability >= _WORTH_NAMING]
    return sorted(risks, key=lambda risk: -risk.late_probability)


def lateness_in_words(checked: Audit, outcome: PolicyResult | PlanRisks | None) -> str:
    if outcome is None:
        return "Who may be late is not known for this plan."
    names = [
        f"{name_of(customer_of(checked.instance, risk.customer))} {how_often(risk.late_probability)}"
        for risk in at_risk_of_lateness(outcome)
    ]
    if not names:
        return "Nobody is likely to be late."
    more = f", and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
    return f"May be late: {listed(names[:_MOST_NAMED], separator='; ')}{more}."
