"""What a certificate covers, how it is written, and whether its tree is some code's."""
