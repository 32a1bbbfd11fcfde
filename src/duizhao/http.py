"""How long a server asks its client to wait."""

import time
from email.utils import parsedate_to_datetime


def retry_after(header: str) -> float | None:
    """The seconds in a Retry-After header, or those until its date. None if it says neither."""
    text = header.strip()
    if text.isdecimal():
        return float(text)
    try:
        return max(0.0, parsedate_to_datetime(text).timestamp() - time.time())
    except (ValueError, OverflowError):
        return None
