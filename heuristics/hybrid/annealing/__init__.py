"""An annealing run, and all that the steps of `plain` and of `fleet` have in common."""
