"""Checks stored results again. It trusts no stored number, and loads no code that a result names."""
