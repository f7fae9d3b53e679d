"""Certified worst cases of the reference algorithms, and the limit of Theorem 1's."""
