"""Which solutions a population keeps."""

import numpy as np

from fuzzyvrp.heuristics.hybrid.evolution.population import Population

BEST, NEARLY_THE_SAME, DIFFERENT = [(1, 2, 3), (4, 5, 6)], [(1, 2, 3, 4, 5, 6)], [(6, 5, 4), (3, 2, 1)]


def members(solutions, size, diversity):
    population = Population(size, 1.05, np.tile(np.arange(1, 7), (7, 1)), np.random.default_rng(0))
    for cost, routes in solutions:
        population.add(routes, cost, diversity)
    return {tuple(population.select()) for _ in range(200)}


def test_a_different_solution_comes_before_a_cheaper_one_until_diversity_is_given_up():
    solutions = [(101, NEARLY_THE_SAME), (102, DIFFERENT), (100, BEST)]
    assert members(solutions, 2, diversity=0.3) == {tuple(BEST), tuple(DIFFERENT)}
    assert members(solutions, 2, diversity=0) == {tuple(BEST), tuple(NEARLY_THE_SAME)}


def test_it_keeps_no_twin_and_nothing_far_above_the_best():
    assert members([(106, DIFFERENT), (100, BEST), (100, BEST[::-1]), (106, DIFFERENT)], 5, 0) == {tuple(BEST)}
