"""Optima, expectations and claims. Everything here returns results; nothing prints."""
