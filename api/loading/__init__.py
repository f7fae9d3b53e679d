"""From a TARGET to the function that it names."""
