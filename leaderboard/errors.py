"""The error that bad stored results raise."""


class ResultsError(ValueError):
    """Results that cannot be read, trusted or written. The message names the file and cause."""
