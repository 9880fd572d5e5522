"""The bias and the noise of driving and service times, from logs of real days."""

import os
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ..core import Instance, Plan
from ..core.errors import counted, require, warn
from ..core.fleet import Vehicle
from ..core.history import NothingToFitError
from ..core.storage import FilePath
from ..core.time_log import Call, Span
from ..instances.time_logs import log_files, read_time_log
from ..uncertainty.fitting.spans import spans_of
from ..uncertainty.fitting.times import Estimate, Spans, estimate_from, prediction_of
from ..validation.audit import audit
from .request import as_instance
from .results import TimeFit

_FEWEST_SPANS = 10
_FEW_DAYS = 10
_SLIP_FACTOR, _SLIP_MINUTES = 6, 20  # A span of so many times its plan, and so much more, has something else in it.
_TO_THE_MINUTE = 2 / 12  # The variance of a span between two times that are rounded so.
_DIGITS = 3
_NO_NOISE = 0.02


def fit_times(
    logs: FilePath | Iterable[FilePath],
    instance: Instance | FilePath,
    *,
    plan: Plan | None = None,
    encoding: str | None = None,
) -> TimeFit:
    """Fit the bias, the noise and the correlation of driving and service times to real days.

    Args:
        logs: A file, a folder or a list of them. Each file is a review or a state of a dispatched day, a stop list with
            the real arrivals and departures, a trace, or a table with the columns day, kind ("drive" or "service"),
            planned and real.
        instance: The instance, or a file or a name for `read_instance`. It gives the planned times, so it must have the
            roads that the days were planned on.
        plan: The plan that says which vehicle drove each route. It is needed only if the logs do not say so, and the
            vehicles differ in their speeds, roads or breaks.
        encoding: The encoding of the tables, as for `read_instance`.

    Returns:
        The instance with the fitted times, and figures that say how good the fit is.

    Raises:
        InputError: If a log cannot be read, if the logs have fewer than ten usable times, or if the real times do not
            grow with the planned ones. Also if a `plan` is needed and missing.
    """
    instance = as_instance(instance)
    if plan is not None:
        require("plan", plan, Plan)
    drivers = {str(route.number): route.vehicle for route in audit(instance, plan).routes} if plan else {}
    found: list[Span] = []
    for path in log_files([logs] if isinstance(logs, str | os.PathLike) else logs):
        log = read_time_log(path, instance, encoding)
        found += log.spans
        for calls in filter(None, log.calls):
            if vehicle := _vehicle_of(instance, calls, drivers):
                found += spans_of(instance, vehicle, calls)
            elif plan:
                warn(f"{path}: left out route {calls[0].route}, whose vehicle neither it nor the plan names")
            else:
                raise NothingToFitError(
                    f"{path}: route {calls[0].route} does not name its vehicle, and their speeds or breaks differ; "
                    "give --plan"
                )
    spans = _usable(found)
    estimate = estimate_from(spans)
    _warn_of_doubts(spans, estimate)
    biases = round(estimate.travel_bias, _DIGITS), round(estimate.service_bias, _DIGITS)
    if min(biases) <= 0:
        raise NothingToFitError(
            "the real times do not grow with the planned ones; is this the instance that they belong to?"
        )
    travel, service, correlation = (round(value, _DIGITS) for value in estimate.noise)
    fitted = _without_bias(instance, *biases)
    fitted = fitted.with_parameters(travel_noise=travel, service_noise=service, time_correlation=correlation)
    prediction = prediction_of(spans)
    return TimeFit(
        fitted,
        *biases,
        travel,
        service,
        correlation,
        days=len(np.unique(spans.day)),
        drives=int(np.count_nonzero(spans.drive)),
        services=int(np.count_nonzero(spans.service)),
        central=prediction.central if prediction else None,
        central_days=prediction.central_days if prediction else None,
    )


def _vehicle_of(instance: Instance, calls: list[Call], drivers: dict[str, Vehicle]) -> Vehicle | None:
    """None if it matters and cannot be told."""
    name = next((call.vehicle for call in calls if call.vehicle), None)
    named = [vehicle for vehicle in instance.vehicle_types if name and vehicle.is_among([name])]
    if named or calls[0].route in drivers:
        return named[0] if named else drivers[calls[0].route]
    if len({(one.speed_factor, one.profile, one.rest) for one in instance.vehicle_types}) > 1:
        return None
    return instance.vehicle_types[0]


def _usable(found: list[Span]) -> Spans:
    planned = [span for span in found if span.drive + span.service > 0]
    kept = [span for span in planned if 0 <= span.real <= _SLIP_FACTOR * (span.drive + span.service) + _SLIP_MINUTES]
    if len(kept) < _FEWEST_SPANS:
        raise NothingToFitError(
            f"the logs have {counted(len(kept), 'usable time')}, and a fit needs {_FEWEST_SPANS}; "
            "a drive counts only if the times at both its ends were logged"
        )
    if len(kept) < len(planned):
        warn(f"left out {counted(len(planned) - len(kept), 'time')} too far from the plan to be a drive or a service")
    numbers = {day: number for number, day in enumerate(dict.fromkeys(span.day for span in kept))}
    day = np.array([numbers[span.day] for span in kept])
    drive, service, real = np.array([span[1:] for span in kept]).T
    is_rounded = np.bincount(day, ~np.isclose(real, np.round(real))) == 0
    return Spans(day, drive, service, real, _TO_THE_MINUTE * is_rounded[day])


def _warn_of_doubts(spans: Spans, estimate: Estimate) -> None:
    for kind, planned in (("drive", spans.drive), ("service", spans.service)):
        if not planned.any():
            warn(f"the logs have no {kind}, whose bias is therefore taken as 1 and whose noise as 0")
    if 0 < estimate.days < _FEW_DAYS:
        days = counted(estimate.days, "day")
        warn(f"{days} can say little of how days differ, and so of the correlation and the bias")
    if max(estimate.noise[:2]) < _NO_NOISE:
        warn("the times hardly vary; if a stop list still has its planned times, fill in the real ones")


def _without_bias(instance: Instance, travel_bias: float, service_bias: float) -> Instance:
    fleet = [replace(one, speed_factor=one.speed_factor and one.speed_factor / travel_bias) for one in instance.fleet]
    customers = [replace(one, service=one.service * service_bias) for one in instance.customers]
    return replace(instance, fleet=fleet, customers=customers, speed_factor=instance.speed_factor / travel_bias)
