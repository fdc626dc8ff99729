"""The names that can be typed within a cycle's quotes, or in its statement."""

import re

from mutui.lang.namidi.cycles.vocabulary import ARPEGGIOS, DRUMS, SCALES, WAVES, chords_like
from mutui.lang.namidi.notes import NOTE_PATTERN
from mutui.lang.reading.reader import Offer
from mutui.lang.score.controllers import BY_NAME

_CLOSED = re.compile(r"""'[^']*'|"[^"]*\"""")
_BEGUN = re.compile(r"(?<![\w#-])[\w#-]*+\Z")
_ROOT = rf"(?:\s+{NOTE_PATTERN})?"
# By what stands before the quotes, or before the word.
_BEFORE_CHORDS = re.compile(rf"(?i:\bchord){_ROOT}\s*\Z")
_BEFORE_NOTES = re.compile(r"(?i:^|[:;]|\b(?:channel|repeat|pattern|define)\s+\S+)\s*\Z")
_BEFORE_A_WORD = [
    (re.compile(rf"(?i:\bscale){_ROOT}\s+\Z"), SCALES, "scale"),
    (re.compile(r"(?i:\barp)\s+\Z"), ARPEGGIOS, "arpeggio"),
    (re.compile(r"(?i:\bcontrol)\s+\Z"), BY_NAME, "controller"),
    (re.compile(r"(?i:\blfo\s+(?:control\s+)?)\S+\s+\Z"), WAVES, "wave"),
]


def offer(line: str) -> Offer | None:
    """`line` ends at the cursor."""
    line = _CLOSED.sub(";", line)
    begun = found[0] if (found := _BEGUN.search(line)) else ""
    if opening := re.search("['\"]", line):
        before = line[: opening.start()]
        if _BEFORE_CHORDS.search(before):
            return Offer(begun, chords_like(begun), "chord")
        return Offer(begun, DRUMS if _BEFORE_NOTES.search(before) else (), "drum")
    before = line.removesuffix(begun)
    fitting = (
        Offer(begun, names, kind) for after, names, kind in _BEFORE_A_WORD if after.search(before)
    )
    return next(fitting, None)
