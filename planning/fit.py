"""Demands from past orders."""

import os
from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, cast

import numpy as np

from ..core import Id, InputError, Instance
from ..core.errors import listed, warn
from ..core.real_demand import RealDemand
from ..core.storage import FilePath
from ..instances.tables.history import read_history
from ..instances.time_logs import log_files
from ..uncertainty.fitting.demands import correlation_of, coverage_of, triangles
from ..uncertainty.observed import Demands, observed_days
from .request import as_instance
from .results import Fit

_FEW_DAYS = 5
_MEAN_ERROR = 0.1  # A triangle whose mean is further than this share from that of the orders earns a warning.


def fit(
    history: FilePath | Sequence[FilePath] | Demands, instance: Instance | FilePath, *, encoding: str | None = None
) -> Fit:
    """Fit each customer's low, likely and high demand, and their correlation, to past orders.

    Args:
        history: Files, or folders of them: dispatch's reviews, or tables with rows of day, customer and demand, or with
            a row a day and a column a customer. Or such rows of days as `simulate` takes, with NaN for a gap. A zero is
            a day without demand, and no gap.
        instance: Its customers. One without any order keeps its demand.
        encoding: Of the history, as for `read_instance`.
    """
    return fitted(history, as_instance(instance), encoding, ())


def fitted(
    history: FilePath | Sequence[FilePath] | Demands, instance: Instance, encoding: str | None, blank: Collection[Id]
) -> Fit:
    """As `fit`. The customers in `blank` have no demand to fall back on."""
    if files := _files_in(history):
        days = read_history(files, instance, encoding)
    else:
        days = observed_days(instance, cast(Demands, history), gaps=True)
    counts = (~np.isnan(days)).sum(axis=0)
    found = triangles(days)
    without = [customer.id for customer, demand in zip(instance.customers, found, strict=True) if demand is None]
    if unknown := [label for label in without if label in blank]:
        raise InputError(f"there is neither a past order nor a demand in the table for {listed(unknown)}")
    if without:
        warn(f"the history has no order of {listed(without)}, who keep the demand that they had")
    if few := [one.id for one, count in zip(instance.customers, counts, strict=True) if 0 < count < _FEW_DAYS]:
        warn(f"{listed(few)} have fewer than {_FEW_DAYS} days, so their ranges rest mostly on those of the others")
    skewed = [
        customer.id
        for customer, demand, column in zip(instance.customers, found, days.T, strict=True)
        if demand and RealDemand.of(demand, "triangular").mean > (1 + _MEAN_ERROR) * np.nanmean(column)
    ]
    if skewed:
        warn(f"a triangle overstates the demand of {listed(skewed)}, who have many zeros or an outsize order")
    customers = [
        replace(one, demand=demand) if demand else one for one, demand in zip(instance.customers, found, strict=True)
    ]
    (correlation, error) = correlation_of(days)
    coverage = coverage_of(days)
    result = replace(instance, customers=customers, correlation=round(correlation, 2), distribution="triangular")
    held_back = coverage or (0, None, None, None)
    return Fit(result, result.correlation, error, len(days), tuple(counts.tolist()), *held_back)


def _files_in(history: Any) -> list[Path]:
    """Empty if the history is given as numbers."""
    paths = history if isinstance(history, list | tuple) else [history]
    return log_files(paths) if all(isinstance(path, str | os.PathLike) for path in paths) else []
