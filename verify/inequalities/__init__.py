"""Linear inequalities over set expressions, decided for every ground set at once."""
