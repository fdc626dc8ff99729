"""ANSI music for the REPL's transcript."""

import re

from mutui.lang.ansi.interpreter import AnsiInterpreter
from mutui.lang.ansi.passages import Form, Passage, form_of, passages
from mutui.lang.reading.job import Job
from mutui.lang.reading.reader import Fragment

FRAMES = {Form.PLAIN: ("", ""), Form.BBS: ("\x1b[MF ", "\x0e"), Form.BASIC: ('PLAY "', '"')}
_CONTINUES_A_COMMAND = re.compile(r"[\s;]*[-+#.0-9]")
_ONE_PLAIN_STRING = re.compile(r'[\s0-9]*+PLAY\s*+"([^"\nVX=]*+)"?\s*+', re.IGNORECASE)


def enter(entry: Job) -> list[Fragment]:
    """The music of an entry, whatever its form, put in the form of the transcript."""
    cursor, form = entry.cursor(), AnsiInterpreter(entry.trial("")).form
    opening, closing = FRAMES[form]
    if form_of(cursor) is not Form.BASIC:
        music = list(passages(cursor, form_of(cursor), entry))
    elif simple := _ONE_PLAIN_STRING.fullmatch(cursor.text):
        music = [Passage(*simple.span(1))]
    elif form is Form.BBS:
        music = [Passage(0, cursor.end)]
    else:
        # Only BASIC can say this, so the transcript goes on as a listing.
        return [Fragment(entry.source.text, 0), Fragment("\n")]
    fragments = []
    for start, end, _, after_m in music:
        # Line ends count for nothing, so a leading 8 would change the note before it.
        barrier = "MF " if _CONTINUES_A_COMMAND.match(cursor.text, start, end) else ""
        fragments += [
            Fragment(opening + ("M" if after_m else barrier)),
            Fragment(entry.source.text[start:end], start),
            Fragment(closing + "\n"),
        ]
    return fragments
