"""The only code that calls a user's: its arguments, its limits, its random choices and its faults."""
