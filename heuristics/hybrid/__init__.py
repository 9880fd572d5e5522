"""The default search: annealed ruin and recreate inside a population, with route elimination and recombination."""
