"""Trying a request again when the host is busy or the connection breaks."""

from __future__ import annotations

import sys
from collections.abc import Callable
from time import sleep
from typing import TypeVar

Result = TypeVar("Result")
BACK_OFF_SECONDS = (1, 2, 4, 8, 16)
LONGEST_WAIT_SECONDS = 600
_BUSY = (408, 429, 500, 502, 503, 504)


def with_retries(request: Callable[[], Result], what: str) -> Result:
    """The result of ``request``, which is repeated after each failure that may pass.

    It waits as the host's ``Retry-After`` asks, and at least for a time that doubles. Each wait is
    announced on stderr under the name ``what``. The last failure, or a lasting one, is raised.
    """
    for back_off in BACK_OFF_SECONDS:
        try:
            return request()
        except Exception as error:
            if (found := _passing_failure(error)) is None:
                raise
            cause, asked = found
            if asked > LONGEST_WAIT_SECONDS:
                raise OSError(f"{cause}, and asks for a wait of {asked:.0f} s") from error
            wait = max(asked, back_off)
        print(f"{what}: {cause}; trying again in {wait:.0f} s", file=sys.stderr)
        sleep(wait)
    return request()


def _passing_failure(error: BaseException | None) -> tuple[str, float] | None:
    """Its cause, and the seconds that the host asks for. None if trying again would not help.

    The chain of causes is followed, because MOABB wraps the errors of Requests.
    """
    from requests import exceptions
    from urllib3.exceptions import InvalidHeader
    from urllib3.util import Retry

    broken = (exceptions.ConnectionError, exceptions.Timeout, exceptions.ChunkedEncodingError)
    while error is not None and not isinstance(error, exceptions.RequestException):
        error = error.__cause__ or error.__context__
    if isinstance(error, broken) and not isinstance(error, exceptions.SSLError):
        return "the connection failed", 0
    if error is None or error.response is None or error.response.status_code not in _BUSY:
        return None
    try:
        asked = Retry().parse_retry_after(error.response.headers.get("Retry-After", "0"))
    except InvalidHeader:
        asked = 0
    return f"the host answers {error.response.status_code}", asked
