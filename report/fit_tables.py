"""What `fit` has found, as tables."""

import math
from collections.abc import Iterator

from ..core.errors import counted
from ..core.table import Table
from ..planning.results import WEEKDAYS, Fit, TimeFit
from ..reopt.results import Z95

_ENOUGH_ORDERS, _ENOUGH_WEEKS, _ENOUGH_DAYS = 30, 3, 15  # For a verdict. Days count where there are no weeks.
_GOOD_COVERAGE = 0.9


def fit_table(fit: Fit) -> Table:
    """A column for the orders, the ratios or the levels is shown only if some customer has one."""
    customers = fit.instance.customers
    columns = {"Customer": [str(one.id) for one in customers], "Days": list(map(str, fit.orders))}
    optional = {
        "Ordered": ["" if order is None else f"{order:g}" for order in fit.ordered],
        "Ratio": [f"{ratio.likely:.2f}" if ratio else "" for ratio in fit.ratios],
        "Level": ["" if level == 1 else f"{level:.2f}" for level in fit.levels],
    }
    columns |= {title: cells for title, cells in optional.items() if any(cells)}
    columns |= {
        end.title(): [f"{getattr(one.demand, end):g}" for one in customers] for end in ("low", "likely", "high")
    }
    columns["Name"] = [one.name for one in customers]
    date = fit.instance.date
    title = f"Demands for {WEEKDAYS[date.weekday()]}, {date}" if date else "Demands"
    notes = (*_method_notes(fit), _correlation_note(fit), *_coverage_notes(fit))
    return Table(title, tuple(columns), tuple(zip(*columns.values(), strict=True)), notes)


def _method_notes(fit: Fit) -> Iterator[str]:
    scaled = [
        (order or 0, one.demand)
        for one, order, ratio in zip(fit.instance.customers, fit.ordered, fit.ratios, strict=False)
        if ratio
    ]
    if scaled:
        ordered = sum(order for order, _ in scaled)
        expected = sum(demand.low + demand.likely + demand.high for _, demand in scaled) / 3
        yield (
            "A demand is today's order times the customer's ratio of delivered to ordered. "
            f"For {ordered:,g} ordered, expect {float(f'{expected:.3g}'):,g}."
        )
    if fit.weekdays:
        levels = ", ".join(f"{name} {level:.2f}" for name, level in fit.weekdays.items())
        yield f"Days of the week that differ beyond chance, as multiples of an ordinary day: {levels}."
    elif any(level != 1 for level in fit.levels):
        yield "A level says that this day of the week differs beyond chance from the customer's other days."


def _correlation_note(fit: Fit) -> str:
    if fit.correlation_error == math.inf:
        return f"The correlation cannot be estimated from {counted(fit.days, 'day')} like these."
    estimate = f"Correlation {fit.correlation:g} ± {Z95 * fit.correlation_error:.2f} over {fit.days:,} days."
    if not fit.correlation:
        return estimate
    return f"{estimate} A table cannot hold it, so plan with --correlation {fit.correlation:g}."


def _coverage_notes(fit: Fit) -> Iterator[str]:
    if fit.inside is None:
        yield "No day could be held back, so the evidence is too thin to say that the ranges will hold."
        return
    periods = f"in {fit.weeks:,} weeks" if fit.weeks else "on days"
    yield (
        f"Of {counted(fit.held_back, 'order')} {periods} that were held back, the fit covers {fit.inside:.1%} from "
        f"low to high, and {fit.above:.1%} lie above high. Its middle 80% holds {fit.central:.1%}."
    )
    is_long_enough = fit.weeks >= _ENOUGH_WEEKS if fit.weeks else fit.days >= _ENOUGH_DAYS
    if fit.held_back < _ENOUGH_ORDERS or not is_long_enough:
        yield (
            "That evidence is too thin to say that the ranges will hold: "
            f"it takes {_ENOUGH_ORDERS} orders over {_ENOUGH_WEEKS} weeks."
        )
    elif fit.inside < _GOOD_COVERAGE:
        yield "The ranges missed too much of what came. If demand has changed, fit to the latest weeks alone."
    else:
        yield "The ranges covered what came."


def time_fit_table(fit: TimeFit, is_in_table: bool = False) -> Table:
    """`is_in_table` says that a customer table is written, which holds the service times and nothing else of this."""
    rows = (
        ("Drives", f"{fit.drives:,}", f"{fit.travel_bias:g}", f"{fit.travel_noise:g}", f"{fit.time_correlation:g}"),
        ("Services", f"{fit.services:,}", f"{fit.service_bias:g}", f"{fit.service_noise:g}", ""),
    )
    check = "No day could be held back to check the fit."
    if fit.central is not None:
        check = (
            f"On days that were held back, the middle 80% of the predicted range holds {fit.central:.0%} of the times, "
            f"and {fit.central_days:.0%} of the days' totals."
        )
    noises = f"--travel-noise {fit.travel_noise:g} --service-noise {fit.service_noise:g}"
    noises += f" --time-correlation {fit.time_correlation:g}"
    holder = "The table has those, and a .json file would have" if is_in_table else "--output writes an instance with"
    notes = (
        f"From {counted(fit.days, 'day')}. Bias: real over planned minutes. {check}",
        f"Plan with --speed-factor {fit.instance.speed_factor:.3g} {noises}, "
        f"and service times of {fit.service_bias:g} times yours. {holder} all of that.",
    )
    return Table("Times", ("Of", "Logged", "Bias", "Noise", "Correlation"), rows, notes)
