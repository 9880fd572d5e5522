"""The links of the chain side by side: proofs, searches against them, and policies against hindsight."""

import statistics
from collections.abc import Iterator, Sequence

from ..core.digits import figure_text
from ..core.table import Table
from ..reopt.results import HINDSIGHT
from ..validation.comparison import Crosscheck
from .tables import percent_text

_TITLES = {
    "paper": "Pyomo, Eqs. 2-17",
    "compact": "Pyomo, compact",
    "routes": "branch and price",
    "igwo": "IGWO",
    HINDSIGHT: "Pyomo, hindsight",
}
_NOTE = (
    "Above: over the best proven bound or, for a policy, over hindsight. The days are those of one short route whose "
    "vehicle only just takes the likely demands."
)


def crosscheck_table(checks: Sequence[Crosscheck]) -> Table:
    rows = []
    for check in checks:
        for line, (method, result, cost, above) in enumerate(_lines(check)):
            verdict = {True: "passed", False: "FAILED", None: ""}[check.audits.get(method)]
            rows.append(("" if line else check.instance, _TITLES.get(method, method), result, cost, above, verdict))
    header = ("Instance", "Method", "Result", "Cost", "Above", "Audit")
    return Table("Cross-check", header, tuple(rows), (_NOTE, *_mean_gaps(checks)))


def _lines(check: Crosscheck) -> Iterator[tuple[str, str, str, str]]:
    """A method, its result, its cost, and how far that is above the reference."""
    for name, certificate in check.exact.items():
        if certificate.plan is None:
            yield name, certificate.status, "", ""
        else:
            proven = certificate.status == "optimal"
            result = certificate.status if proven else f"bound {figure_text(certificate.lower_bound)}"
            yield name, result, figure_text(certificate.plan.cost), _above(certificate.plan.cost, check.lower_bound)
    for name, cost in check.heuristics.items():
        yield (
            (name, "no plan", "", "")
            if cost is None
            else (name, "plan", figure_text(cost), _above(cost, check.lower_bound))
        )
    for name, cost in check.recourse.items():
        yield name, "mean day", figure_text(cost), _above(cost, check.recourse[HINDSIGHT])


def _above(cost: float, reference: float) -> str:
    return percent_text(cost / reference - 1) if reference else ""


def _mean_gaps(checks: Sequence[Crosscheck]) -> list[str]:
    means = []
    for algorithm in dict.fromkeys(name for check in checks for name in check.heuristics):
        found = (check.gap(algorithm) for check in checks if algorithm in check.heuristics)
        if gaps := [gap for gap in found if gap is not None]:
            means.append(f"{algorithm} {percent_text(statistics.fmean(gaps))} (worst {percent_text(max(gaps))})")
    return [f"Mean gap: {', '.join(means)}"] if means else []
