"""Musicinator, as the registry sees it."""

import re

from mutui.lang.musicinator import entry
from mutui.lang.musicinator.checker import Checker
from mutui.lang.musicinator.configuration import BUILT_IN, AuxParser, Configuration
from mutui.lang.musicinator.files import song_and_aux
from mutui.lang.musicinator.interpreter import Interpreter
from mutui.lang.musicinator.origins import Origins
from mutui.lang.musicinator.parser import Parser
from mutui.lang.musicinator.tokens import KEYWORDS
from mutui.lang.musicinator.values import TICKS_A_BEAT
from mutui.lang.reading.job import Job
from mutui.lang.reading.reader import Reader
from mutui.lang.score.written import InForce

_COMMENT = re.compile(r"//[^\n]*|/\*.*?(?:\*/|\Z)", re.DOTALL)
_SIGNS = (
    (
        0.9,
        re.compile(r"\b(?:sequence|performance|instrument)\s*+(?:\[\s*+\]|(?<=\s))\s*+\w++\s*+="),
    ),
    (0.8, re.compile(r"\b(?:play|loop)\s*+[\[(]++\s*+[A-GR][^;]{0,400}?\bon\s++\w")),
    (0.7, re.compile(r"\b(?:play|loop)\b[^;\n]{1,200}?\bon\b[^;\n]{1,40};[ \t]*+$", re.MULTILINE)),
    (0.6, re.compile(r"^[ \t]*+(?:play|loop)\s*+\[[A-GR#b0-9{}.'|\s\[\],]{20}", re.MULTILINE)),
    (0.6, re.compile(r"\binstrument\s++\w++\s*+:\s*+\w++\s*+;|\b(?:BPM|bpm)\s*+=\s*+[0-9.]++;")),
)


class MusicinatorReader(Reader):
    comment = ("//", "")
    keywords = (*KEYWORDS, *BUILT_IN)
    lexer_name = "MusicinatorLexer"
    before_program = r"(?:\binstrument\s++\w++\s*+:|\b[A-G][#b]*+-?[0-9]?\s*+->)\s*+"
    template = "BPM = 120;\n\nsequence tune = [C D E F G{2} C|E|G{2}];\n\nplay tune on piano;\n"
    sample_entry = "[C E G C5{2}]"
    is_unfinished = staticmethod(entry.is_unfinished)
    enter = staticmethod(entry.enter)

    def read(self, job: Job) -> None:
        job.builder.resolution = TICKS_A_BEAT
        song, aux = song_and_aux(job)
        configuration = AuxParser(job, aux).configuration() if aux else Configuration()
        written, names = job.builder.written, configuration.note_names
        if written:
            written.tree = names
            written.in_force(job.source.name, len(job.source.text), InForce())
        if not song:
            return
        parser = Parser(job, job.cursor(song), configuration)
        statements = parser.song()
        Checker(job, configuration).check(statements)
        # A REPL's notes may be written in other lines, and it has no use for their places.
        origins = Origins(parser.note_texts) if written and not job.memory else None
        interpreter = Interpreter(job, configuration, origins)
        interpreter.keep_unplayed_tempos(statements)
        if not job.error_count:
            interpreter.perform(statements)

    def likeness(self, text: str) -> float:
        code = _COMMENT.sub(" ", text)
        return next((weight for weight, sign in _SIGNS if sign.search(code)), 0)


READER = MusicinatorReader()
