"""The optimum of an instance, or bounds on it."""
