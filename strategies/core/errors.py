"""The error that a misconfigured or misbehaving strategy raises."""


class StrategyError(ValueError):
    """A strategy that cannot run as asked. The message names the setting and the cause."""


class DivergenceError(StrategyError):
    """Training gave weights or outputs that are not finite. A search scores such a try as 0."""
