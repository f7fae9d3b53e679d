"""What several claims share: their cases, and the quantities that their proofs name."""
