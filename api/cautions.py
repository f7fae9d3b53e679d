"""The category of our warnings. It imports nothing, so that a warning filter can name it cheaply."""


class GuaranteeWarning(UserWarning):
    """Something that a check noticed, which does not break the guarantee."""
