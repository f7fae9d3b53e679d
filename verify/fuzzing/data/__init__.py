"""Fuzzing code that takes data, such as a matrix or a graph, in place of an oracle."""
