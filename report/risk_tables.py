"""What each customer and each vehicle can expect on the day, under a simulation's cheapest policy."""

from ..core import Instance
from ..core.clock import clock_text, span_text
from ..core.errors import counted
from ..core.table import Table
from ..reopt.results import CustomerRisk, Simulation
from .day_tables import cheapest_policy
from .margins import share_text
from .tables import customer_of


def risk_table(instance: Instance, simulation: Simulation, most: int | None = None) -> Table:
    """Of every customer, or of at `most` so many of those who are ever late or, under noise, put off."""
    name, result = cheapest_policy(simulation)
    days = simulation.scenarios
    noisy = bool(instance.noise)
    risks = sorted(result.customers, key=lambda risk: -risk.late_probability - noisy * risk.later_window_probability)
    at_risk = [risk for risk in risks if risk.late_probability or (noisy and risk.later_window_probability)]

    def row(risk: CustomerRisk) -> tuple[str, ...]:
        waits = share_text(risk.later_window_probability, days), f"{risk.mean_wait:.0f}"
        return (
            str(risk.customer),
            share_text(risk.late_probability, days),
            *(waits if noisy else ()),
            clock_text(risk.median, instance.date),
            span_text((risk.early, risk.late), instance.date) if round(risk.early) < round(risk.late) else "",
            customer_of(instance, risk.customer).name,
        )

    rows = tuple(map(row, risks if most is None else at_risk[:most]))
    note = (
        f"Under {name}, on {counted(days, 'day')}, with margins at 95% confidence. "
        "The arrival, which allows for reloads, is in its range on at least nine days in ten."
    )
    if noisy:
        note += " Put off: it misses the planned window, and is served in a later one. Wait: mean minutes."
    if len(at_risk) > len(rows):
        note += f" {len(at_risk) - len(rows)} more are late less often; the report and the JSON output list everyone."
    header = ("Customer", "Late", *(("Put off", "Wait") if noisy else ()), "Arrival", "Range", "Name")
    return Table("Chance of being late", header, rows, (note,))


def vehicle_risk_table(instance: Instance, simulation: Simulation) -> Table:
    """It has rows only where times are uncertain."""
    name, result = cheapest_policy(simulation)
    days = simulation.scenarios
    has_breaks = "a break" in instance.route_rules
    rows = tuple(
        (
            str(risk.route),
            share_text(risk.overtime_probability, days),
            f"{risk.mean_overtime:.1f}",
            *[share_text(risk.late_break_probability, days)] * has_breaks,
        )
        for risk in (result.vehicles if instance.noise else ())
    )
    note = f"Under {name}. Overtime: ending after the shift, the longest duration or the depot's hours."
    header = ("Route", "Overtime", "Mean minutes", *["Break after its window"] * has_breaks)
    return Table("Chance of overtime", header, rows, (note,))
