"""Whether runs of the real code break a guarantee, and the result that says so."""
