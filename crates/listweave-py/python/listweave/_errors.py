"""The package's exceptions. A file that cannot be read or written raises `OSError`."""


class Error(Exception):
    """The base of the package's own exceptions."""


class InvalidInput(Error, ValueError):
    """A spec, a word or a request that makes no sense, or is past the limits."""


class BeyondRepair(Error):
    """A file has more damage than its parity can undo. Nothing was changed."""


class NoPlan(Error):
    """No code meets a request. The message says why, and what would help."""


class EditWarning(UserWarning):
    """`repair` is about to undo what may have been an edit."""
