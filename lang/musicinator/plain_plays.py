"""A short cut past tokens and expressions, for statements like `at 4.5 play [C|E{2}] on piano;`.

Programs that write Musicinator, and mutui's own step entry, make one for every note or chord.
"""

import re
from collections.abc import Mapping

from mutui.lang.musicinator.notes import PLAIN_SEQUENCE, NoteParser
from mutui.lang.musicinator.tokens import Tokens
from mutui.lang.musicinator.tree import PlainPlay
from mutui.lang.musicinator.values import TICKS_A_BEAT, Instrument
from mutui.lang.reading.job import Job
from mutui.lang.score.source import Span

_SPACE = r"(?:\s++|//[^\n]*+|/\*.*?\*/|(?!))*+"
_TIME = r"(?P<whole>[0-9]{1,9}+)(?:\.(?P<decimals>[0-9]{1,9}+)|/(?P<divisor>[1-9][0-9]{0,8}+))?"
_NOTE = r"[A-G][#b]*+[0-9]?+(?:\{[0-9./]++\}|'*+)"
_PLAY = re.compile(
    rf"{_SPACE}(?:at\s++{_TIME}\s++)?play\b\s*+"
    rf"(?P<music>(?:{PLAIN_SEQUENCE}\s*+|(?P<chord>{_NOTE}(?:\|{_NOTE}|(?!)){{0,99}}+)\s++)"
    r"on\s++(?P<instrument>\w++))\s*+;",
    re.DOTALL,
)
# For `Job.hold`, beyond what its notes take.
_BYTES_A_PLAY = 250


def plain_plays(
    job: Job, tokens: Tokens, notes: NoteParser, instruments: Mapping[str, Instrument]
) -> list[PlainPlay]:
    """Move past all such statements that come next. Their names and types need no check."""
    text, source, end = tokens.cursor.text, tokens.source, tokens.cursor.end
    plays: list[PlainPlay] = []
    position = tokens.start
    while found := _PLAY.match(text, position, end):
        whole, decimals, divisor, _, sequence, _, name = found.groups("")
        above = int(whole + decimals or 0) * TICKS_A_BEAT
        start, is_between_ticks = divmod(above, int(divisor) if divisor else 10 ** len(decimals))
        if is_between_ticks or name not in instruments:
            break
        if not (phrase := notes.plain(*found.span("notes" if sequence else "chord"))):
            break
        span = Span(source, *found.span("music"))
        job.hold(_BYTES_A_PLAY, span)
        plays.append(PlainPlay(start, phrase, instruments[name], span))
        position = found.end()
    if plays:
        tokens.resume_at(position)
    return plays
