"""Constraints: which sets, and which fractional points, are allowed."""
