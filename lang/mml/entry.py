"""MML for the REPL's transcript."""

from fractions import Fraction
from math import ceil

from mutui.lang.mml import game_entry
from mutui.lang.mml.dialects import game_scores, shows_own_dialect
from mutui.lang.mml.game import GameInterpreter
from mutui.lang.mml.interpreter import MmlInterpreter
from mutui.lang.mml.macros import marks
from mutui.lang.reading.cursor import Cursor
from mutui.lang.reading.job import Job
from mutui.lang.reading.reader import Fragment, spliced
from mutui.lang.score.source import Source

_NESTING = {"[": 1, "{": 1, "/:": 1, "]": -1, "}": -1, ":/": -1}


def is_unfinished(entry: str) -> bool:
    cursor = Cursor(Source("", entry))
    if scores := list(game_scores(cursor.text)):
        # A score is often pasted with a line for each voice.
        return scores[-1][0].rstrip().endswith((",", "@"))
    depth, defining = 0, False
    for mark in marks(cursor):
        if mark[0] == "/*":
            return True
        if mark[0] == ";" or mark[0].startswith("$"):
            depth, defining = 0, mark[0] != ";"
        depth += _NESTING.get(mark[0], 0)
    return defining or depth > 0


def enter(job: Job) -> list[Fragment]:
    """Every track of the entry is given a rest that takes it to the end of what was played."""
    interpreter, game, entry = MmlInterpreter(job), GameInterpreter(job), Cursor(job.source)
    typed, end = job.source.text, job.builder.end
    is_all_game = game.voices and not (interpreter.is_own_dialect or shows_own_dialect(entry.text))
    if is_all_game or any(game_scores(entry.text)):
        return game_entry.enter(entry, Fraction(end, job.builder.resolution), game)
    # Naming a channel marks the saved file as this dialect of MML.
    fragments = [] if job.previous_line else [Fragment("@ch1\n")]
    # Even a rest of no length keeps a tie from lengthening a note that has been played.
    if end > interpreter.now or interpreter.ties.pending or typed.lstrip().startswith("&"):
        fragments.append(Fragment(f"r%{max(0, ceil(end - interpreter.now))} "))
    rests, defining = [], False
    for mark in marks(entry):
        if mark[0] == ";" and not defining and end:
            rests.append((mark.end(), Fragment(f" r%{ceil(end)} ")))
        if mark[0] == ";" or mark[0].startswith("$"):
            defining = mark[0] != ";"
    return fragments + spliced(typed, rests)
