"""Algorithms and selections on one given instance, each beside the optimum.

Each part uses only those before it: ``instances``, ``algorithms``, ``bounds``, ``verdicts``.
"""
