"""The machinery that turns a claim into a result."""
