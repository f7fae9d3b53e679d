"""The paper's claims, its errata, and the published algorithms' guarantees."""
