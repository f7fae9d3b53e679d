"""The exceptions that bad input raises."""


class InvalidInput(ValueError):
    """An argument or file cannot be used. The message names the cause."""


class LimitExceeded(InvalidInput):
    """The work asked for is past a stated limit. The message names the limit."""
