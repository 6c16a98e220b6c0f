"""Values by other routes than the library's. Nothing here imports besseldist."""


class Declined(Exception):
    """A reference could not confirm its own value."""
