"""Algorithms and selections on one given instance, each beside the optimum."""

from submodcheck.verify.solving.instance import Instance
from submodcheck.verify.solving.verdicts import solve_instance

__all__ = ["Instance", "solve_instance"]
