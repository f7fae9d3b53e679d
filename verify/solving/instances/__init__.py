"""An instance from a user's data: its objective, in a form made for large data, and its constraint."""
