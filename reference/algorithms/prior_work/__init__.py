"""The algorithms that Fadaei, Fazli and Safari compare theirs with, one to a file."""
