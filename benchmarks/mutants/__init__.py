"""Mutation testing of the paper's algorithms against `submodcheck verify`."""
