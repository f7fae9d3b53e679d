"""Checks as tests: ``assert_guarantee``, and what all the ``assert_`` functions share."""
