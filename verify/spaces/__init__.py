"""Instance spaces: the ways of writing a function down, to draw, change, shrink and store it."""
