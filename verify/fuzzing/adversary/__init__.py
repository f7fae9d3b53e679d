"""The LP adversary, which searches an algorithm's runs for the worst function on each."""
