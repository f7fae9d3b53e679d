"""Set functions: the families, and the operations that combine them."""
