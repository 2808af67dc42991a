"""How bad stored results are reported."""

import functools
import logging

# What code raises on meeting JSON of the wrong shape.
MALFORMED = (ArithmeticError, AttributeError, LookupError, TypeError, ValueError)


class ResultsError(ValueError):
    """Results that cannot be read, trusted or written. The message names the file and cause."""


@functools.cache
def warn(message: str) -> None:
    """Report a problem that the work can go on without: on one line, and only once."""
    logging.getLogger("cl_eeg").warning("warning: %s", " ".join(message.split()))
