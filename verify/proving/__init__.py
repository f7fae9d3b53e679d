"""The exact worst case of an algorithm over all functions of one size, with a certificate."""
