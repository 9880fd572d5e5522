"""The main phase where the budget is ample: a population whose children are annealed."""
