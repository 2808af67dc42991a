"""The error that a misconfigured or misbehaving strategy raises."""


class StrategyError(ValueError):
    """A strategy that cannot run as asked. The message names the setting and the cause.

    Raised in a strategy, it fails that cell with this one line, and the other cells go on.

    Examples:
        >>> raise StrategyError("k must be odd, not 4")
        Traceback (most recent call last):
        cl_eeg.strategies.core.errors.StrategyError: k must be odd, not 4
    """


class DivergenceError(StrategyError):
    """Training gave weights or outputs that are not finite. A search scores such a try as 0."""
