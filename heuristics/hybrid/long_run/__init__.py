"""The main phase where the budget allows no population: one annealing run, region by region."""
