"""The tree of an algorithm's comparisons, with an exact bound at each leaf."""
