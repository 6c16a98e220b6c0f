"""How the reader says what is wrong with a file."""


class ReadError(ValueError):
    """A file cannot be read as one series without a guess."""


def option(name: str) -> str:
    """An option as both the command line and Python spell it."""
    return f"--{name.replace('_', '-')} (in Python, {name}=)"
