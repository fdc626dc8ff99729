"""Melody, as the registry sees it."""

import re

from mutui.lang.melody import entry
from mutui.lang.melody.interpreter import MelodyInterpreter
from mutui.lang.melody.parser import Parser
from mutui.lang.melody.tree import ENTRY_POINT, KEYWORDS
from mutui.lang.reading.job import Job
from mutui.lang.reading.reader import Reader
from mutui.lang.score.source import Span
from mutui.lang.score.written import InForce

_OPENING = re.compile(r"\s*+(?:define\s++\w++\s++is|play)\b")
_SOUND = re.compile(r"\b(?:note\s*+\(\s*+[A-G][#b]?[0-9]|pause\s*+\(\s*+[NHQEST])")


class MelodyReader(Reader):
    keywords = KEYWORDS
    lexer_name = "MelodyLexer"
    template = "define melody is note(C4, Q) | note(E4, Q) | note(G4, Q) | note(C4;E4;G4, H)\n"
    sample_entry = "note(C4, Q) | note(E4;G4, H)"
    is_unfinished = staticmethod(entry.is_unfinished)
    enter = staticmethod(entry.enter)

    def read(self, job: Job) -> None:
        if written := job.builder.written:
            written.in_force(job.source.name, len(job.source.text), InForce())
        parser = Parser(job)
        functions, played = parser.song()
        interpreter = MelodyInterpreter(job, functions)
        interpreter.check(played)
        # In the REPL, the line that defines the entry point is given a `play` of its own.
        if played is None and ENTRY_POINT in interpreter.functions and not job.memory:
            played = interpreter.functions[ENTRY_POINT].terms
        if played is None and not (job.options.interactive or parser.lost_a_statement):
            job.error(
                Span(job.source.name, 0, 0),
                "the song has no starting point; add 'define melody is ...' or 'play ...'",
            )
        if played and not job.error_count:
            interpreter.play(played)

    def likeness(self, text: str) -> float:
        return 0.4 * bool(_OPENING.match(text)) + 0.45 * bool(_SOUND.search(text))


READER = MelodyReader()
