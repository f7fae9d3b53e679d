"""Rounding a point of a matroid polytope to a random independent set."""
