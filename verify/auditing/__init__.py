"""Audits of a user's own set function or independence oracle."""
