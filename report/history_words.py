"""What a fit has learnt from a history, and on how much evidence, in a planner's words."""

import statistics

from ..core.errors import counted
from ..planning.results import Fit
from .fit_tables import fit_table


def learnt_in_words(fit: Fit) -> list[str]:
    """Returns sentences on the evidence, on what it says of today, and on how well that held on past days."""
    return [_evidence(fit), *_findings(fit), _check(fit)]


def _evidence(fit: Fit) -> str:
    evidence = f"The history has {counted(fit.days, 'day')}"
    of_plain_orders = [days for one, days in zip(fit.instance.customers, fit.orders, strict=True) if one.pair is None]
    known = [days for days in of_plain_orders if days]
    if not known:
        return f"{evidence}, but none with today's customers, so only what is usual among the others counts."
    usual = counted(round(statistics.median(known)), "day")
    unknown = len(of_plain_orders) - len(known)
    new = f", and nothing of {unknown:,}" if unknown else ""
    return f"{evidence}. It knows {len(known):,} of today's customers, typically from {usual}{new}."


def _findings(fit: Fit) -> list[str]:
    demands = [customer.demand for customer in fit.instance.customers if customer.pair is None]
    expected = sum(demand.low + demand.likely + demand.high for demand in demands) / 3
    ordered = sum(order or 0 for order in fit.ordered)
    findings = [f"For the {ordered:,g} that are ordered, expect" if ordered else "Expect"]
    findings[0] += f" about {float(f'{expected:.3g}'):,g} in all."
    widths = [(demand.high - demand.low) / demand.likely / 2 for demand in demands if demand.likely]
    if widths and (width := statistics.median(widths)):
        findings.append(f"A typical customer's range reaches {width:.0%} to either side.")
    if fit.weekdays:
        levels = ", ".join(f"{name}s {level - 1:+.0%}" for name, level in fit.weekdays.items())
        findings.append(f"Some days of the week differ: {levels}.")
    return findings


def _check(fit: Fit) -> str:
    verdict = fit_table(fit).notes[-1]
    if fit.inside is None:
        return verdict
    tried = counted(fit.held_back, "past order")
    return f"Of {tried} that were held back as a check, {fit.inside:.0%} lay in their range. {verdict}"
