"""One file a search, and how they share a shard's budget."""
