"""The HTML report: one file with no script and nothing to download."""

import re
from collections.abc import Callable, Iterator
from html import escape
from pathlib import Path
from typing import Any

from ..core.errors import require, warn
from ..core.review import Review
from ..core.storage import FilePath, misleading_suffix, write_atomically
from ..core.wording import words_for
from ..planning.results import Sweep
from ..reopt.results import Simulation
from ..validation.certificate import Certificate
from ..validation.findings import Audit
from . import plots
from .day_tables import simulation_table, telling_outcome
from .dispatch_tables import review_tables
from .figures import rendered
from .overview import overview
from .recommendation import sweep_table
from .rendering import as_html
from .risk_tables import risk_table, vehicle_risk_table
from .sheets import driver_sheet
from .tables import certificate_line, omission_table, route_table

_LOAD_COLUMNS = " Load: the low, likely and high sum of the orders. Cr: the credibility that it fits."
_ON_BOARD = "On board are the likely orders from the depot, the returns, and the pairs between their stops."
_NEVER_LATE = "<p>None of the choices above served a customer late on any simulated day.</p>"
_POLICY = "default-src 'none'; style-src 'unsafe-inline'"


def write_report(
    path: FilePath,
    checked: Audit,
    *,
    simulation: Simulation | None = None,
    sweep: Sweep | None = None,
    certificate: Certificate | None = None,
    review: Review | None = None,
) -> None:
    """Write the report on an audited plan, as one HTML file with a sheet for each driver.

    Args:
        path: The file.
        checked: The plan, as `audit` returns it.
        simulation: A simulation of the plan, to show its costs and risks on the day.
        sweep: The sweep that chose the plan, to show the other levels of α.
        certificate: A certificate for the plan, to show its lower bound.
        review: The review of the plan's day, to show the real times and amounts.

    Raises:
        InputError: If the file cannot be written.
    """
    require("checked", checked, Audit)
    if simulation is not None:
        require("simulation", simulation, Simulation)
    if sweep is not None:
        require("sweep", sweep, Sweep)
    if certificate is not None:
        require("certificate", certificate, Certificate)
    if review is not None:
        require("review", review, Review)
    if misleading_suffix(path, (".html", ".htm")):
        warn(f"{path} holds HTML in spite of its name; for a PDF, print it from a browser")
    title = escape(f"{words_for(checked.instance).plan}: {checked.instance.name}")
    style = Path(__file__).with_name("page.css").read_text()
    head = (
        '<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}"><title>{title}</title><style>{style}</style>'
    )
    driven = _days_to_report(simulation, sweep)
    sheets = [driver_sheet(checked, route, driven) for route in checked.routes]
    sections = _sections(checked, simulation, sweep, certificate)
    top = overview(checked, driven, sweep)
    real_day = review_tables(checked.instance, review) if review else []
    actuals = [_section(table.title, as_html(table)) for table in reversed(real_day)]
    body = "\n".join([*top, *actuals, *sections, '<h2 class="sheets">Driver sheets</h2>', *sheets])
    write_atomically(
        path, f'<!DOCTYPE html>\n<html lang="en"><head>{head}</head><body><h1>{title}</h1>\n{body}\n</body></html>\n'
    )


def _days_to_report(simulation: Simulation | None, sweep: Sweep | None) -> Simulation | None:
    """Returns the simulation that the report's figures come from. A sweep that gives only an estimate has none."""
    if sweep is None:
        return simulation if simulation and simulation.policies else None
    return None if sweep.estimated else sweep.simulation


def _sections(
    checked: Audit, simulation: Simulation | None, sweep: Sweep | None, certificate: Certificate | None
) -> Iterator[str]:
    tall = min(11, 1.1 + 0.2 * sum(len(route.trips) for route in checked.routes))
    if all(place.x is not None for place in checked.instance.places):
        yield _section("Map", _figure(plots.plot_routes, checked, 6))
    driven = _days_to_report(simulation, sweep)
    routes = route_table(checked, telling_outcome(driven))
    meanings = "Wait: minutes." + _LOAD_COLUMNS * ("Load" in routes.header)
    yield _section(routes.title, as_html(routes) + f'<p class="note">{meanings}</p>')
    if checked.unserved:
        yield _section("Left out", as_html(omission_table(checked)))
    if checked.routes:
        yield _section("The day", _figure(plots.plot_timeline, checked, tall))
        meaning = "Credibility (Cr) is 1 if even the highest demands fit, and 0.5 if the likely ones only just do."
        if checked.instance.pairs:
            meaning = f"{_ON_BOARD} {meaning}" if "Cr" in routes.header else _ON_BOARD
        yield _section(
            "Load against capacity", _figure(plots.plot_loads, checked, tall) + f'<p class="note">{meaning}</p>'
        )
    yield _section("Cost", _figure(plots.plot_costs, checked, 1.5))
    if simulation:
        yield _section(
            "Driving the plan",
            as_html(simulation_table(checked.instance, simulation)) + _figure(plots.plot_policies, simulation, 3),
        )
    if sweep:
        table = as_html(sweep_table(checked.instance, sweep))
        yield _section("Choosing α", table + _figure(plots.plot_sweep, sweep, 3.2))
    if driven and (risks := risk_table(checked.instance, driven)).rows:
        compared = [*driven.policies.values(), *(level.outcome for level in (sweep.levels if sweep else ()))]
        if len(compared) > 1:
            is_ever_late = any(outcome.worst_late_probability for outcome in compared)
            plot = _figure(plots.plot_lateness, sweep or driven, 3.2) if is_ever_late else _NEVER_LATE
            yield _section("Cost against lateness", plot)
        yield _section("Each customer's risk", as_html(risks))
        if (overtime := vehicle_risk_table(checked.instance, driven)).rows:
            yield _section("Each vehicle's risk", as_html(overtime))
    if certificate and certificate.plan and certificate.bound_history:
        verdict = f"<p>{escape(certificate_line(certificate))}</p>"
        yield _section("Proof", verdict + _figure(plots.plot_proof, certificate, 2.6))
    elif checked.plan.history:
        yield _section("Convergence", _figure(plots.plot_convergence, checked.plan, 2.3))


def _section(title: str, content: str) -> str:
    return f"<section><h2>{title}</h2>{content}</section>"


def _figure(plot: Callable[..., object], result: Any, height: float) -> str:
    """The plot as inline SVG."""
    svg = rendered(lambda ax: plot(result, ax), "svg", height).decode()
    svg = re.sub(r' xmlns(:xlink)?="[^"]*"', "", svg[svg.index("<svg") :], count=2)
    return f"<figure>{svg}</figure>"
