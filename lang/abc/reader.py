"""ABC, as the compiler, the editor and the REPL see it."""

import re
from typing import TYPE_CHECKING

from mutui.lang.abc.decorations import NAMES
from mutui.lang.reading.compilation import Compilation
from mutui.lang.reading.job import Job
from mutui.lang.reading.reader import Fragment, Reader

if TYPE_CHECKING:
    from mutui.lang.sheet.model import Losses, Sheet

_NUMBER_FIELD = r"(?m)^[ \t]*+X:[ \t]*+[0-9]*+[ \t]*+(?:%|$)"
_KEY_FIELD = r"(?m)^[ \t]*+K:[ \t]*+(?:[A-H]|none|clef|$)"
_OTHER_FIELD = r"(?m)^[ \t]*+(?:T:|[ML]:[ \t]*+(?:[0-9]++/[0-9]|C))"
_CHARSET = rb"(?i)(?:I:|%%)[ \t]*+abc-charset[ \t]++((?:iso-?8859-|latin-?|windows-|cp)[0-9]{1,4})"


# The parser is imported where it is used, since telling a file's notation loads every reader.
class AbcReader(Reader):
    comment = ("% ", "")
    word = r"[A-Za-z][A-Za-z0-9]*"
    keywords = (
        *(name for name in NAMES if name.isalpha() and len(name) > 3),
        *("major", "minor", "dorian", "phrygian", "lydian", "mixolydian", "locrian"),
        *("clef", "treble", "alto", "tenor", "bass", "transpose", "octave"),
        *("MIDI", "program", "channel", "gchord", "chordprog", "bassprog"),
        *("control", "drum", "drumon", "drumoff", "drummap", "droneon", "droneoff", "beat"),
    )
    lexer_name = "AbcLexer"
    before_program, first_program = r"(?:%%|I:)MIDI[ =]++(?:program|bassprog) ++", 0
    template = (
        "X:1\nT:New tune\nM:4/4\nL:1/8\nQ:1/4=120\nK:G\n"
        '|: "G"GABc d2B2 | "C"c2e2 "D"d4 | "G"GABc d2B2 | "D"A2F2 "G"G4 :|\n'
    )
    sample_entry = "CDEF GABc|"

    def read(self, job: Job) -> None:
        from mutui.lang.abc.playing.ensemble import play
        from mutui.lang.abc.reading.parser import TuneParser
        from mutui.lang.abc.text.book import book_of

        book = book_of(job.source)
        job.tunes += book.tunes
        page = book.choose(job.options)
        job.tune = page.tune
        parser = TuneParser(job, book, page)
        parser.read_lines()
        start = page.tune.span.start
        first_line = book.cursor.window(start, page.tune.span.end)
        first_line.skip_to("\n")
        play(parser.finish(), job, first_line.span_from(start), parser.draft.lead_in)
        if page.stranded:
            job.warning(page.stranded, "this is not played: the blank line above ends the tune")
        if book.is_fragment and not (job.builder.end or job.error_count or job.options.interactive):
            message = "there is no tune here; write X:1, a key such as K:G, and then the notes"
            job.error(first_line.span_from(start), message)

    def likeness(self, text: str) -> float:
        from mutui.lang.abc.text.lines import is_barred_music

        if text.startswith("%abc"):
            return 1
        has_key, has_other = re.search(_KEY_FIELD, text), re.search(_OTHER_FIELD, text)
        if re.search(_NUMBER_FIELD, text) and (has_key or has_other):
            return 1 if has_key else 0.7
        if "|" not in text:
            return 0.6 if has_key and has_other else 0
        lines = [line for line in text.split("\n") if line.strip()][:50]
        music = sum(map(is_barred_music, lines))
        if music and (has_key or has_other):
            return 0.9
        return 0.5 if music == len(lines) else 0

    def sheet(self, piece: Compilation, losses: "Losses") -> "Sheet | None":
        from mutui.lang.abc.sheet import written_sheet

        return written_sheet(piece, self, losses)

    def legacy_encoding(self, data: bytes) -> str | None:
        if not (found := re.search(_CHARSET, data)):
            return None
        try:
            data.decode(name := found[1].decode())
        except (LookupError, UnicodeDecodeError):
            return None
        return name

    def is_unfinished(self, entry: str) -> bool:
        from mutui.lang.abc.entry import is_unfinished

        return is_unfinished(entry)

    def enter(self, entry: Job) -> list[Fragment]:
        from mutui.lang.abc.entry import transcript_pieces

        return transcript_pieces(entry.previous_line, entry.source.text)


READER = AbcReader()
