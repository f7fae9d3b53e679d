"""The prover against a plain explorer."""
