"""What `fit` has found, as tables."""

import math

from ..core.errors import counted
from ..core.table import Table
from ..planning.results import Fit, TimeFit
from ..reopt.results import Z95


def fit_table(fit: Fit) -> Table:
    rows = tuple(
        (str(one.id), str(orders), *(f"{amount:g}" for amount in vars(one.demand).values()), one.name)
        for one, orders in zip(fit.instance.customers, fit.orders, strict=True)
    )
    correlation = f"The correlation cannot be estimated from {counted(fit.days, 'day')} like these."
    if fit.correlation_error < math.inf:
        correlation = (
            f"Correlation {fit.correlation:g} ± {Z95 * fit.correlation_error:.2f} over {fit.days:,} days. "
            f"A table cannot hold it, so plan with --correlation {fit.correlation:g}."
        )
    coverage = "No day could be held back to check the fit."
    if fit.held_back:
        coverage = (
            f"Of {fit.held_back:,} orders on days that were held back, the fit covers {fit.inside:.1%} from low to "
            f"high, and {fit.above:.1%} lie above high. Its middle 80% holds {fit.central:.1%}."
        )
    return Table("Demands", ("Customer", "Days", "Low", "Likely", "High", "Name"), rows, (correlation, coverage))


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
