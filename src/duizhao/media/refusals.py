"""Why a file gives nothing to publish. Each becomes a warning on the records that name the file."""

from duizhao.values.photos import Problem


class RefusedError(Exception):
    problem: Problem


class DamagedError(RefusedError):
    """The file is not a whole picture in a format that we read."""

    problem = "damaged"


class TooLargeError(RefusedError):
    """The picture has too many pixels or bytes."""

    problem = "large"


class UnsupportedError(RefusedError):
    """The picture is sound, but its pixels or colours cannot be read for certain."""

    problem = "unsupported"


class NeedsHeicError(RefusedError):
    """The picture is HEIC, and the `heic` extra is not installed."""

    problem = "needs-heic"


class UnplayableError(RefusedError):
    """The file is not whole sound, film or PDF."""

    problem = "unplayable"


class EndlessError(RefusedError):
    """The recording is over a limit of size, length, time or memory."""

    problem = "endless"


class NeedsMediaError(RefusedError):
    """Browsers do not play the recording as it is, and the `media` extra is not installed."""

    problem = "needs-media"
