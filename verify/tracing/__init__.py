"""Running an algorithm on values that remember which linear form in f they are."""
