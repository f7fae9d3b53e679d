"""Checkers of certificates. They use only the standard library, and share no code with the provers."""
