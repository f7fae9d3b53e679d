"""The search for an instance on which an algorithm breaks its guarantee."""
