"""The algorithms. Each has a ``*_stages`` form that returns what it computed on the way."""
