"""The form in which the hybrid search takes an instance that is too large to build matrices for."""

import math
from itertools import compress, islice

from ..core import InfeasibleError, Instance, NoPlanFoundError
from ..core.limits import MOST_WITH_MATRICES
from ..heuristics.hybrid.parameters import DISTRICTS_ABOVE
from ..kernels.any_problem import AnyProblem
from ..kernels.fleet.problem import FleetProblem, fleet_problem_of
from ..kernels.fleet.score import cannot_be_served_alone
from ..kernels.plan_cost import costs_of_routes
from ..kernels.problem import problem_of
from ..kernels.tours import marked
from .no_plan import MOST_CULPRITS, PARTIAL, check_fleet_size, culprits, solvable_problem


def problem_for_hybrid(instance: Instance) -> AnyProblem:
    """Without matrices where the search goes by districts, and they are not needed to tell that there is a plan."""
    goes_by_districts = len(instance.customers) > DISTRICTS_ABOVE
    return (_problem_without_matrices(instance) if goes_by_districts else None) or solvable_problem(instance)


def problem_if_plain(instance: Instance) -> AnyProblem | None:
    """The same, but None where that would refuse the instance, or build large matrices to tell whether it must."""
    goes_by_districts = len(instance.customers) > DISTRICTS_ABOVE
    try:
        return _problem_without_matrices(instance) if goes_by_districts else solvable_problem(instance)
    except (InfeasibleError, NoPlanFoundError):
        return None


def unservable_alone(instance: Instance) -> list[int]:
    """Returns the nodes of the customers that no vehicle can serve alone. It needs no matrices."""
    return _doubtful(_lazy_problem(instance))


def _lazy_problem(instance: Instance) -> AnyProblem:
    return (fleet_problem_of if instance.fleet_rules else problem_of)(instance, with_matrices=False)


def _problem_without_matrices(instance: Instance) -> AnyProblem | None:
    """None if it takes the matrices to tell whether there is a plan."""
    problem = _lazy_problem(instance)
    if instance.partial:
        return problem
    if reasons := list(islice(culprits(instance, _doubtful(problem)), MOST_CULPRITS)):
        if len(instance.customers) > MOST_WITH_MATRICES:
            raise NoPlanFoundError("\n".join([*reasons, PARTIAL]))
        return None
    check_fleet_size(instance, problem if isinstance(problem, FleetProblem) else fleet_problem_of(instance, False))
    return problem


def _doubtful(problem: AnyProblem) -> list[int]:
    """The customers that cannot be served alone."""
    if isinstance(problem, FleetProblem):
        return cannot_be_served_alone(problem)
    customers = range(1, len(problem.sites))
    costs = costs_of_routes(problem, marked([node] for node in customers))
    return list(compress(customers, map(math.isinf, costs)))
