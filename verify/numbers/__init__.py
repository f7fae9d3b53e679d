"""Exact numbers: rationals, enclosures, formulas and confidence bounds, and how they are written."""
