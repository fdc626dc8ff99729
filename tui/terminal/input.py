"""Cuts what a terminal sends into characters, whole escape sequences and pastes.

Textual's own parser looks for keys inside a paste, and types a sequence that it does not know into
the text. It is given only whole sequences, in the spelling that it reads rightly.
"""

import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

ESCAPE = "\x1b"
_PASTE_START, _PASTE_END = "\x1b[200~", "\x1b[201~"
_SEQUENCE = re.compile(
    r"""\x1b(?:
        \[\[[A-E]                   # the Linux console's F1 to F5
      | \[M[^\x1b]{3}               # an old mouse report
      | \[\d+\$                     # rxvt's shifted keys
      | \[(?![\[M])[0-?]*[ -/]*[@-~]
      | O\d*[@-~]
      | [^\[O\x00-\x08\x0a-\x1f]    # Alt and a key
    )""",
    re.VERBOSE,
)
_BEGINNING = re.compile(r"\x1b(?:\[\[|\[M[^\x1b]{0,2}|\[[0-?]*[ -/]*|O\d*)?")
# Textual takes this for a report of the cursor's place, which mutui never asks for.
_MODIFIED_F3 = re.compile(r"\x1b(?:\[1;|O)(\d+)R")
_KONSOLES_F_KEY = re.compile(r"\x1bO(\d+)([PQS])")
_MISREAD = {
    # Option+arrows on macOS.
    "\x1bb": "\x1b[1;3D",
    "\x1bf": "\x1b[1;3C",
    # rxvt's Ctrl+Down, Ctrl+Home and Ctrl+End.
    "\x1bOb": "\x1b[1;5B",
    "\x1b[7^": "\x1b[1;5H",
    "\x1b[8^": "\x1b[1;5F",
}
# rxvt's keys, and xterm's for the same with Alt. In those, 3 is Alt, 4 adds Shift and 7 adds Ctrl.
_WITH_ALT = {
    **{f"\x1b{lead}{end}": f"\x1b[1;3{end}" for lead in "[O" for end in "ABCD"},
    **{f"\x1b[{end.lower()}": f"\x1b[1;4{end}" for end in "ABCD"},
    **{f"\x1bO{end.lower()}": f"\x1b[1;7{end}" for end in "ABCD"},
    **{
        f"\x1b[{number}{end}": f"\x1b[{number};{modifiers}~"
        for number in range(1, 25)
        for end, modifiers in (("~", 3), ("$", 4), ("^", 7))
    },
}
# The numbers in the sequences of F1 to F20.
_F_KEY_CODES = (11, 12, 13, 14, 15, 17, 18, 19, 20, 21, 23, 24, 25, 26, 28, 29, 31, 32, 33, 34)
# How many seconds to wait for the rest of each.
_ESCAPE_PATIENCE = 0.1
_SEQUENCE_PATIENCE = 0.5
_PASTE_PATIENCE = 2.0


class Pasted(NamedTuple):
    text: str


def shifted_f_keys(environment: Mapping[str, str]) -> dict[int, int]:
    """Some terminals send F13 to F20 for shifted keys. In Terminal.app, F13 is Shift+F5."""
    name = environment.get("TERM", "")
    first = 1 if name.startswith("linux") else 3 if name.startswith(("rxvt", "putty")) else 5
    return {13 + step: first + step for step in range(8)}


class InputSplitter:
    """It is told the time, and never reads a clock."""

    def __init__(self, environment: Mapping[str, str]) -> None:
        self._respelled = _MISREAD | {
            f"\x1b[{_F_KEY_CODES[sent - 1]}~": f"\x1b[{_F_KEY_CODES[meant - 1]};2~"
            for sent, meant in shifted_f_keys(environment).items()
        }
        # Inside screen or tmux, only COLORTERM still tells of rxvt.
        names = (environment.get(variable, "") for variable in ("TERM", "COLORTERM"))
        self._alt_is_escape = any(name.startswith(("rxvt", "putty")) for name in names)
        self._unfinished = ""
        self._paste: list[str] | None = None
        self._last_fed = 0.0

    def feed(self, text: str, now: float) -> Iterator[str | Pasted]:
        arrived_at = len(self._unfinished)
        text, self._unfinished, self._last_fed = self._unfinished + text, "", now
        at = 0
        while at < len(text):
            if self._paste is not None:
                end = _end_of_paste(text, at)
                if end < 0:
                    # The last few characters may be the start of the closing sequence.
                    end = max(at, len(text) - len(_PASTE_END))
                    self._paste.append(text[at:end])
                    self._unfinished = text[end:]
                    return
                yield self._finish_paste(text[at:end])
                at = end + len(_PASTE_END)
            elif at >= arrived_at and (key := self._key_after_alt(text, at)):
                at += len(ESCAPE + key)
                yield _WITH_ALT[key]
            elif whole := _SEQUENCE.match(text, at):
                at = whole.end()
                if whole[0] == _PASTE_START:
                    self._paste = []
                else:
                    yield self._respell(whole[0])
            elif begun := _BEGINNING.match(text, at):
                at = begun.end()
                if at == len(text):
                    self._unfinished = begun[0]
                else:
                    yield from _cut_short(begun[0])
            else:
                yield text[at]
                at += 1

    def give_up_waiting(self, now: float) -> Iterator[str | Pasted]:
        """Whatever was begun, if its end is overdue."""
        waited, rest = now - self._last_fed, self._unfinished
        if self._paste is not None:
            if waited > _PASTE_PATIENCE:
                self._unfinished = ""
                yield self._finish_paste(rest)
        elif rest and waited > (_ESCAPE_PATIENCE if rest == ESCAPE else _SEQUENCE_PATIENCE):
            self._unfinished = ""
            yield from _cut_short(rest)

    def _key_after_alt(self, text: str, at: int) -> str | None:
        """rxvt sends Alt+→ as Escape and →. Unlike those two keys, they arrive together."""
        key = self._alt_is_escape and text[at] == ESCAPE and _SEQUENCE.match(text, at + 1)
        return key[0] if key and key[0] in _WITH_ALT else None

    def _finish_paste(self, last: str) -> Pasted:
        parts, self._paste = self._paste or [], None
        # A file with a NUL in it would not open again.
        return Pasted("".join([*parts, last]).replace("\0", ""))

    def _respell(self, sequence: str) -> str:
        if found := _MODIFIED_F3.fullmatch(sequence):
            return f"\x1b[13;{found[1]}~"
        if found := _KONSOLES_F_KEY.fullmatch(sequence):
            return f"\x1b[1;{found[1]}{found[2]}"
        return self._respelled.get(sequence, sequence)


def _end_of_paste(text: str, start: int) -> int:
    """Where the paste closes, or -1. Of several closings, all but the last are pasted text."""
    first = text.find(_PASTE_END, start)
    if first < 0:
        return first
    next_paste = text.find(_PASTE_START, first)
    return text.rfind(_PASTE_END, first, next_paste if next_paste >= 0 else None)


def _cut_short(beginning: str) -> Iterator[str]:
    """Escape, Alt+[ and Alt+O are keys. Anything longer is a broken sequence."""
    if len(beginning) <= 2:
        yield beginning
