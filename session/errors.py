"""Failures that are the user's to mend."""


class UserError(Exception):
    """Shown as it is, with no traceback. The message names the place and the cause."""


def cause(error: OSError) -> str:
    return (error.strerror or str(error)).lower()
