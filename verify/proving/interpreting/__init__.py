"""Runs the code on traced values, and checks that it then does what the real code does."""
