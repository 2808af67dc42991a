"""The error that bad data raises."""


class DataError(ValueError):
    """Data that cannot be read or split. The message names the file or setting, and the cause."""
