"""The generalized Pareto model: distribution, priors and likelihood."""
