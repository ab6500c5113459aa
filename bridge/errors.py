"""The error for input that cannot be used."""


class InputError(ValueError):
    """A problem file, certificate or option cannot be used. The message names the cause."""
