"""The log of mutui's own faults, which keeps the tracebacks that the screen has no room for."""

import errno
import sys
import threading
import time
from pathlib import Path

_MOST_BYTES = 100_000
_LONGEST_ENTRY = 16_000
_HEADING = "== "


def fault_log() -> Path:
    # Every command imports this file as it starts, so what only a fault needs is imported late.
    from mutui.session.settings.folders import state_folder

    return state_folder() / "faults.log"


def log_fault(what: str, details: str | BaseException) -> str:
    """Returns what to add to the message for the user: where the log is, if it was written."""
    if isinstance(details, BaseException):
        import traceback

        details = "".join(traceback.format_exception(details))
    rows = (f"   {row}\n" for row in details[-_LONGEST_ENTRY:].splitlines())
    title = " ".join(what.split())[:200]
    entry = f"{_HEADING}{time.strftime('%Y-%m-%d %H:%M:%S')} {title}\n{''.join(rows)}\n"
    path = fault_log()
    try:
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        with path.open("ab") as file:
            file.write(entry.encode("utf-8", "backslashreplace"))
        if path.stat().st_size > _MOST_BYTES:
            newer = path.read_bytes()[-_MOST_BYTES // 2 :]
            path.write_bytes(newer[newer.find(f"\n{_HEADING}".encode()) + 1 :])
    except OSError:
        return ""
    return f"; details are in {path}"


def fault_message(where: str, error: BaseException) -> str:
    """Log an exception that mutui did not expect, and say so in a line."""
    return f"mutui has a fault here; please report it: {error!r}{log_fault(where, error)}"


def logged_faults() -> list[str]:
    """When and where each was, the newest last."""
    try:
        rows = fault_log().read_text("utf-8", "replace").split("\n")
    except OSError:
        return []
    return [row.removeprefix(_HEADING) for row in rows if row.startswith(_HEADING)]


def log_uncaught_faults() -> None:
    """Python prints them as before. The IDE's screen would hide what a thread prints."""

    def in_a_thread(fault: threading.ExceptHookArgs) -> None:
        if fault.exc_value and _is_ours(fault.exc_value):
            log_fault("a background thread ended", fault.exc_value)
        threading.__excepthook__(fault)

    def at_the_top(kind: type[BaseException], error: BaseException, _: object) -> None:
        sys.__excepthook__(kind, error, error.__traceback__)
        if _is_ours(error):
            print(f"mutui has a fault{log_fault('mutui ended', error)}", file=sys.stderr)

    # A program that calls mutui may have hooks of its own.
    if threading.excepthook is threading.__excepthook__:
        threading.excepthook = in_a_thread
    if sys.excepthook is sys.__excepthook__:
        sys.excepthook = at_the_top


def _is_ours(error: BaseException) -> bool:
    """Ctrl+C is no fault, nor is a terminal that has been closed."""
    is_hang_up = isinstance(error, OSError) and error.errno in (errno.EIO, errno.EPIPE)
    return isinstance(error, Exception) and not is_hang_up
