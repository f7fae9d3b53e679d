"""``submodcheck.solve``, and how a user's data and options become an instance for it."""
