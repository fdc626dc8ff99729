"""MML, as the rest of mutui sees it."""

import re
from collections import Counter

from mutui.lang.mml import entry, song
from mutui.lang.mml.commands import COMMAND, DIRECTIVES, NUMBERED
from mutui.lang.mml.dialects import NOT_COMMANDS, foreign_dialect, game_scores
from mutui.lang.mml.game import GameInterpreter
from mutui.lang.mml.interpreter import MmlInterpreter
from mutui.lang.mml.macros import DEFINITION
from mutui.lang.mml.settings import MIDDLE_C_OCTAVE
from mutui.lang.reading.job import Job
from mutui.lang.reading.reader import Reader

_ONLY_IN_MML = re.compile(
    rf"(?i:@(?:ch|pc|vl?) ?[0-9]|\#(?:title|octave|timebase)\b)|/:[^/]*+/|{DEFINITION}"
)
_SETTING = re.compile(r"[tolv] ?[0-9]", re.IGNORECASE)


class MmlReader(Reader):
    middle_c_octave = MIDDLE_C_OCTAVE
    flat_sign = "-"
    comment = ("//", "")
    word = r"[$@#]?\w+"
    keywords = (*DIRECTIVES, "reverse", "@sy", *(name for name in NUMBERED if name[0] == "@"))
    lexer_name = "MmlLexer"
    before_program = r"(?i)@pc[ \t]*"
    template = "#title 'Untitled'\nt120\n\n@ch1 @pc1 o3 l4\nc e g < c\n"
    sample_entry = "o3 l8 c d e f [c2e2g2]"
    is_unfinished = staticmethod(entry.is_unfinished)
    enter = staticmethod(entry.enter)

    def read(self, job: Job) -> None:
        interpreter = MmlInterpreter(job)
        if not interpreter.is_own_dialect:
            song.refuse_foreign_dialect(job)
        song.play(job, interpreter, GameInterpreter(job))
        job.leave("track", "tie")
        interpreter.end_track()

    def likeness(self, text: str) -> float:
        if any(game_scores(text)):
            return 0.9
        # Another dialect is claimed, if nothing else fits, so that the error can name it.
        is_foreign = _SETTING.search(text) and foreign_dialect(text)
        return max(self._own_likeness(text), 0.55 if is_foreign else 0.0)

    @staticmethod
    def _own_likeness(text: str) -> float:
        music = NOT_COMMANDS.sub(lambda found: found[1] or " ", text)
        kinds = Counter(found.lastgroup for found in COMMAND.finditer(music))
        if 10 * kinds["stray"] > kinds.total():
            return 0.0
        if _ONLY_IN_MML.search(text):
            return 0.9
        if not (kinds["note"] and _SETTING.search(music)) or 50 * kinds["stray"] > kinds.total():
            return 0.0
        # Simple MML is also ANSI music, which is seldom in lower case. A tie leaves it to the user.
        return 0.7 if music.islower() else 0.6


READER = MmlReader()
