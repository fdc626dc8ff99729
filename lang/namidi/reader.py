"""NAMIDI, as the registry sees it."""

import re

from mutui.lang.namidi import entry as entries
from mutui.lang.namidi.annotator import NamidiAnnotator
from mutui.lang.namidi.interpreter import NamidiInterpreter
from mutui.lang.namidi.notes import MIDDLE_C_OCTAVE, NOTE_PATTERN
from mutui.lang.namidi.parser import KEYWORDS, STATEMENT_WORDS, parse
from mutui.lang.namidi.rounds import play_line
from mutui.lang.reading.job import Job
from mutui.lang.reading.reader import Offer, Reader

_TEMPLATE = """\
TITLE 'New song'
TEMPO 120

CHANNEL 1
PROGRAM 1

// A step of 480 is a quarter note. C3 is middle C.
480: C3
480: E3
480: G3
480: C3 E3 G3 C4
"""

_COMMENT = re.compile(r"/\*[\s\S]*?(?:\*/|\Z)|(?://|--|==).*")
_CYCLE = r"""(?:SCALE|CHORD|LFO) |"[\w #]{0,80}+[~*<\[(]"""
_STEP_WITH_NOTE = re.compile(
    rf"(?<![\w:])[0-9]++ *+:[ \t]*+(?:{NOTE_PATTERN}(?![\w#])(?! [a-z]{{3}})|{_CYCLE})"
)
_STEP_OR_EXPAND = re.compile(r"[0-9]++ *+:(?![0-9])|(?i:expand)[ \t]")
_STATEMENT = re.compile(
    r"[0-9]++(?>/[0-9]++|) *+:(?![0-9]|\s*+[A-Z]?[a-z]{3})|REPEAT [0-9]"
    rf"|(?i:{'|'.join(STATEMENT_WORDS)})(?:\s|$)"
    r"|#(?:define|undef|include)\s"
)


class NamidiReader(Reader):
    middle_c_octave = MIDDLE_C_OCTAVE
    comment = ("//", "")
    word = r"#?\w(?:-*\w)*"
    keywords = KEYWORDS
    lexer_name = "NamidiLexer"
    before_program = r"(?i)(?<![\w-])program[ \t]++"
    template = _TEMPLATE
    sample_entry = "480: C3 E3 G3"
    enter = staticmethod(entries.enter)

    def read(self, job: Job) -> None:
        written = job.builder.written
        interpreter = NamidiAnnotator(job, written) if written else NamidiInterpreter(job)
        if job.memory:
            play_line(self, job, interpreter, parse(job))
        else:
            interpreter.play(parse(job))

    def likeness(self, text: str) -> float:
        code = _COMMENT.sub("", text)
        lines = [line for line in map(str.strip, code.split("\n")) if line]
        if not any(map(_STEP_OR_EXPAND.match, lines)) and not _STEP_WITH_NOTE.search(code):
            return 0
        share = sum(bool(_STATEMENT.match(line)) for line in lines) / len(lines)
        return (0.3 + 0.7 * share) if _STEP_WITH_NOTE.search(code) else 0.7 * share

    def offer(self, line: str) -> Offer | None:
        from mutui.lang.namidi.cycles.offers import offer

        return offer(line)

    def is_unfinished(self, entry: str) -> bool:
        return entries.is_unfinished(self, entry)


READER = NamidiReader()
