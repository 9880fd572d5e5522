"""A Pyomo model in the hands of HiGHS.

Pyomo's own interfaces cannot be interrupted, and raise where there is no solution. So the model is compiled to its
matrix once, and can then be relaxed, cut and solved without another translation.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from pyomo.repn import generate_standard_repn
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat

from ..core.budget import Budget
from .highs import Solved, add_columns, add_rows, empty_program, solve_integer, solve_linear

TIGHT = {"mip_feasibility_tolerance": 1e-8}
"""By default an arc may be used to a millionth, which a long day multiplies into minutes."""

WITH_A_GOOD_PLAN = TIGHT | {
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
}
"""Where the known plan is mostly optimal, heuristics only cost time. HiGHS also does not hear Ctrl-C during them."""

FROM_A_GOOD_START = WITH_A_GOOD_PLAN | {"mip_pscost_minreliable": 1}
"""With that plan as its start, time spent on strong branching is lost to the proof as well."""

WITHOUT_STRONG_BRANCHING = WITH_A_GOOD_PLAN | {"mip_pscost_minreliable": 0, "mip_allow_cut_separation_at_nodes": False}
"""For a program with thousands of columns and few nodes, each of which is dear."""


class Program:
    """The model's objective must have no constant. Each solution is loaded into its variables."""

    def __init__(self, model: Any) -> None:
        form = LinearStandardFormCompiler().write(model, format=StandardFormFormat.MIXED_STANDARD_FORM)
        sense = np.array([row.bound_type for row in form.rows])
        sides = np.array(form.rhs, dtype=float)
        self._variables = form.columns
        self._column_of = {id(variable): column for column, variable in enumerate(form.columns)}
        self._costs = form.c.toarray()[0].astype(float)
        self._highs = empty_program(np.where(sense <= 0, sides, -np.inf), np.where(sense >= 0, sides, np.inf))
        lower = [-np.inf if variable.lb is None else variable.lb for variable in form.columns]
        upper = [np.inf if variable.ub is None else variable.ub for variable in form.columns]
        add_columns(self._highs, self._costs, form.A.tocsc().astype(float), lower, upper)

    def add(self, constraint: Any) -> None:
        """A constraint with an upper bound, which the model has gained since it was compiled."""
        self._add_row(self._coefficients(constraint.body), constraint.ub)

    def relax(self, budget: Budget) -> bool:
        """Solve the linear relaxation. Whether that was done."""
        is_solved = solve_linear(self._highs, budget)
        if is_solved:
            self._load(self._highs.getSolution().col_value)
        return is_solved

    def reduced_costs(self, variables: Sequence[Any]) -> np.ndarray:
        """Just after `relax`."""
        return np.array(self._highs.getSolution().col_dual)[self._columns_of(variables)]

    def fix_at_zero(self, variables: Sequence[Any]) -> None:
        zeros = np.zeros(len(variables))
        self._highs.changeColsBounds(len(variables), self._columns_of(variables), zeros, zeros)

    def most(self, expression: Any, cost: float, budget: Budget) -> float:
        """A bound on the expression in every solution of at most this cost. The program is of no use afterwards."""
        self._add_row(self._costs, cost)
        columns = np.arange(len(self._costs), dtype=np.int32)
        self._highs.changeColsCost(len(columns), columns, -self._coefficients(expression))
        return -self._highs.getInfo().objective_function_value if solve_linear(self._highs, budget) else math.inf

    def solve(self, budget: Budget, cutoff: float, has_start: bool = False, **options: Any) -> Solved:
        """As `solve_integer`. With `has_start`, the variables hold all or part of a solution to begin from."""
        if has_start:
            given = [column for column, variable in enumerate(self._variables) if variable.value is not None]
            values = [self._variables[column].value for column in given]
            options["start"] = np.array(given, np.int32), np.array(values, float)
        integers = np.flatnonzero([variable.is_integer() for variable in self._variables])
        solved = solve_integer(self._highs, integers, budget, cutoff, **options)
        if solved.values is not None:
            self._load(solved.values)
        return solved

    def _coefficients(self, expression: Any) -> np.ndarray:
        linear = generate_standard_repn(expression)
        assert not linear.constant
        coefficients = np.zeros(len(self._variables))
        coefficients[self._columns_of(linear.linear_vars)] = linear.linear_coefs
        return coefficients

    def _columns_of(self, variables: Sequence[Any]) -> np.ndarray:
        return np.array([self._column_of[id(variable)] for variable in variables], np.int32)

    def _add_row(self, coefficients: np.ndarray, upper: float) -> None:
        add_rows(self._highs, np.array([-np.inf]), np.array([upper], float), coefficients[None])

    def _load(self, values: Any) -> None:
        for variable, value in zip(self._variables, values, strict=True):
            variable.set_value(float(value), skip_validation=True)
