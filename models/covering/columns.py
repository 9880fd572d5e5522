"""A set-partitioning program in the form that the kernels take."""

from typing import NamedTuple

import numpy as np

from ..routes.partition import Partition


class Columns(NamedTuple):
    """Column j costs `costs[j]`, and has a one in each of `rows[starts[j] : starts[j + 1]]`.

    The rows are those of `Partition`. Each customer's sums to exactly 1. The others, for the fleet and for each type of
    vehicle, have limits. `sizes` counts the customers of each column, who come first among its rows.
    """

    costs: np.ndarray
    rows: np.ndarray
    starts: np.ndarray
    sizes: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    customers: int


def columns_of(program: Partition, customers: int) -> Columns:
    """The routes, and after them a column that leaves out each optional customer."""
    is_customer = np.zeros(len(program.lower), bool)
    is_customer[1 : customers + 1] = True
    optional = np.flatnonzero(is_customer & (program.lower == 0))
    matrix = np.c_[program.matrix, np.eye(len(is_customer), dtype=bool)[:, optional]]
    order = np.argsort(~is_customer, kind="stable")
    rows = order[np.nonzero(matrix[order].T)[1]].astype(np.uint32)
    starts = np.r_[0, np.cumsum(matrix.sum(axis=0))].astype(np.uint32)
    costs = np.r_[program.costs, np.zeros(len(optional))]
    lower = np.where(is_customer, 1.0, program.lower)
    return Columns(costs, rows, starts, matrix[is_customer].sum(axis=0), lower, program.upper.astype(float), customers)


def subset(columns: Columns, chosen: np.ndarray) -> Columns:
    """These columns, in this order."""
    lengths = np.diff(columns.starts).astype(np.int64)[chosen]
    starts = np.r_[0, np.cumsum(lengths)]
    rows = columns.rows[np.repeat(columns.starts[chosen] - starts[:-1], lengths) + np.arange(starts[-1])]
    return columns._replace(
        costs=columns.costs[chosen], rows=rows, starts=starts.astype(np.uint32), sizes=columns.sizes[chosen]
    )
