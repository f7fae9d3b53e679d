"""Checks as tests: the ``assert_`` functions, and the results that a test suite collects."""
