"""String removal: take short segments out of neighbouring routes. Unassigned customers nearby get a new chance."""

import numpy as np

from ....kernels.jit import as_index, lean_inline_kernel
from ....kernels.random import uniform
from ..annealing.arcs import Arcs
from ..annealing.draws import draw_string, draw_strings, position_in
from ..annealing.parameters import RUIN
from ..annealing.solution_state import mark_changed
from .solution import NOWHERE, Solution, end_of, unassign


@lean_inline_kernel
def remove_strings(arcs: Arcs, solution: Solution, centre: int, rng: np.ndarray) -> None:
    """Remove a few strings of customers around `centre`. The routes need `update_route` afterwards."""
    strings, longest = draw_strings(len(solution.places) - 1, solution.totals[0].vehicles, rng)
    for customer in arcs.near[centre]:
        place = solution.places[customer]
        if place.cell == NOWHERE or not solution.cells.node[place.cell]:
            continue
        if solution.routes[place.route].changed and uniform(rng) >= RUIN.same_route:
            continue
        mark_changed(solution, place.route)
        end = end_of(solution, place.route)
        string = draw_string(solution.routes[place.route].start + 1, as_index(place.cell), end, longest, rng)
        for index in range(string.removed):
            cell = position_in(string, index)
            if cell < end and solution.cells.node[cell]:
                unassign(solution, cell)
        strings -= 1
        if strings <= 0:
            break


@lean_inline_kernel
def reconsider_near(arcs: Arcs, solution: Solution, centre: int) -> int:
    """Move the unassigned customers around `centre` to the end of their list. Returns how many others there are."""
    unassigned = solution.unassigned
    others = solution.totals[0].unassigned
    for customer in arcs.near[centre, : RUIN.reach]:
        if solution.places[customer].cell == NOWHERE:
            index = 0
            while unassigned[index] != customer:
                index += 1
            others -= 1
            unassigned[index] = unassigned[others]
            unassigned[others] = customer
    return others
