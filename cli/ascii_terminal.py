"""Drawing in ASCII, for a terminal that would show UTF-8 as garbage."""

import codecs
import io
import locale
import os
import sys

_LOOK_ALIKES = {
    "#": "█▉▊▋▌▐▓▛▜▙▟■▅▆▇",
    "|": "│┃▍▎▏‖▕",
    "-": "─–—",
    "=": "━",
    "+": "╭╮╰╯┌┐└┘├┤┬┴┼",
    '"': "▀▔",
    "'": "▘▝",
    "o": "▄°ø↻",
    ",": "▖▗",
    "_": "▁▂▃",
    "%": "▚▞",
    ":": "▒",
    ".": "░·…",
    "<": "‹←",
    ">": "›→▶▷",
    "^": "↑▲Δ",
    "S": "⇧",
    "v": "↓▼▾",
    "*": "◆●•♪",
    "q": "♩",
    "x": "×",
}
_STAND_INS = {sign: plain for plain, signs in _LOOK_ALIKES.items() for sign in signs}
_ERRORS = "mutui-look-alikes"


def shows_utf_8() -> bool:
    """By the locale. In the C locale Python writes UTF-8, so its streams do not tell."""
    if sys.platform == "win32":
        return True
    # An xterm keeps the locale in which it was started, whatever its shell sets later.
    name = os.environ.get("XTERM_LOCALE") or os.environ.get("LC_ALL")
    if not name:
        # Python has then put a locale of its own in LC_CTYPE.
        was_c = sys.flags.utf8_mode and os.environ.get("LANG") in ("C", "POSIX")
        name = "C" if was_c else os.environ.get("LC_CTYPE") or os.environ.get("LANG")
    # With no locale at all, as in a container, the terminal is most likely a modern one.
    if not name or "utf" in name.lower():
        return True
    return name not in ("C", "POSIX") and "utf" in locale.getencoding().lower()


def fit_to_terminal(stream: io.TextIOWrapper) -> None:
    """What the terminal cannot show is replaced cell for cell, so that all stays in its place."""
    if stream.isatty() and not shows_utf_8():
        codecs.register_error(_ERRORS, _look_alikes)
        encoding = "ascii" if stream.encoding.lower().startswith("utf") else stream.encoding
        stream.reconfigure(encoding=encoding, errors=_ERRORS)


def _look_alikes(error: UnicodeError) -> tuple[str, int]:
    from rich.cells import cell_len

    assert isinstance(error, UnicodeEncodeError)
    signs = error.object[error.start : error.end]
    return "".join(_STAND_INS.get(sign) or "?" * cell_len(sign) for sign in signs), error.end
