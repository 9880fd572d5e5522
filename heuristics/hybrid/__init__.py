"""The hybrid search. `search.py` is its main loop, and each phase has a folder or a file.

1. `opening`: a first plan, with as few vehicles as are easy to do with.
2. `evolution`, with `recombination` now and then, if the budget allows a population.
3. Otherwise the `long_run`.

Every phase is made of runs of `annealing`. Their steps are compiled, in `plain` or in `fleet`.
"""
