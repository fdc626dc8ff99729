"""The steps from a file of MML to its notes."""

import re

from mutui.lang.cursor import Cursor
from mutui.lang.diagnostics import Mistake
from mutui.lang.job import Job
from mutui.lang.mml.commands import DIRECTIVES, any_of
from mutui.lang.mml.dialects import foreign_dialect, game_scores, shows_own_dialect
from mutui.lang.mml.expansion import Expansion
from mutui.lang.mml.game import GamePlayer, text_outside
from mutui.lang.mml.interpreter import MmlInterpreter
from mutui.lang.mml.parser import Parser
from mutui.lang.mml.preprocessor import Preprocessor
from mutui.lang.mml.tokens import check_excerpt, tokens

_OCTAVE_SHIFT = re.compile(r"[<>]")
# Many dialects have a #title.
_THIS_DIALECT = re.compile(any_of(*sorted({*DIRECTIVES, "@ch"} - {"#title"})), re.IGNORECASE)
_ADVICE = {"3MLE": "export it from 3MLE as MML@...; or as MIDI"}


def refuse_foreign_dialect(job: Job) -> None:
    """Read as this dialect, such a file would give hundreds of errors, or wrong notes."""
    cursor = job.cursor()
    if foreign := foreign_dialect(cursor.text, job.source):
        advice = _ADVICE.get(foreign.name, "rewrite it as NASequencer's MML or as MML@...;")
        message = f"this is {foreign.name}'s dialect of MML, which mutui does not read; {advice}"
        raise Mistake(cursor.span(foreign.start, foreign.end), message)


def play(job: Job, player: MmlInterpreter, game: GamePlayer) -> None:
    """Leaves the last track open, so that the players tell where the text has got to."""
    cursor = job.cursor()
    scores = list(game_scores(cursor.text))
    if not scores or shows_own_dialect(cursor.text):
        cursor.text = _without(scores, cursor.text)
        _play_own_dialect(cursor, job, player)
    else:
        for span in text_outside(cursor, scores):
            job.warning(span, "this text is outside MML@...; and is left out; put // before it")
    for score in scores:
        game.score(score)


def _without(scores: list[re.Match[str]], text: str) -> str:
    parts, done = [], 0
    for score in scores:
        parts += [text[done : score.start()], " " * len(score[0])]
        done = score.end()
    return "".join(parts) + text[done:]


def _play_own_dialect(cursor: Cursor, job: Job, player: MmlInterpreter) -> None:
    preprocessor = Preprocessor(job)
    expansion = Expansion(preprocessor.song(cursor))
    if not preprocessor.has_included:
        _warn_of_other_dialects(expansion, job)
    player.song(Parser(tokens(expansion, preprocessor.strings, job), job).song())
    for excerpt in preprocessor.unused_excerpts():
        check_excerpt(excerpt, job)


def _warn_of_other_dialects(expansion: Expansion, job: Job) -> None:
    shift = _OCTAVE_SHIFT.search(expansion.text)
    if shift and not _THIS_DIALECT.search(expansion.text):
        job.warning(
            expansion.span_in(expansion.excerpt_at(shift.start()), *shift.span()),
            "here < goes up an octave and > goes down, unlike in most MML; "
            "write #octave reverse to swap them, or @ch1 to keep them",
        )
