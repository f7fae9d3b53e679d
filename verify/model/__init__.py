"""What a guarantee says, and the constraints and instances that it speaks of. No user's code runs here."""
