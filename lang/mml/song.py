"""The steps from a file of MML to its notes."""

import re

from mutui.lang.mml.commands import any_of
from mutui.lang.mml.dialects import commands_in, foreign_dialect, game_scores, shows_own_dialect
from mutui.lang.mml.expansion import Expansion
from mutui.lang.mml.game import MIDDLE_C_OCTAVE as GAME_MIDDLE_C_OCTAVE
from mutui.lang.mml.game import OUTSIDE_SCORES, GameInterpreter, text_outside
from mutui.lang.mml.interpreter import MmlInterpreter
from mutui.lang.mml.macros import Macro
from mutui.lang.mml.parser import Parser
from mutui.lang.mml.preprocessor import Preprocessor
from mutui.lang.mml.settings import Settings
from mutui.lang.mml.tokens import STATE_COMMANDS, Token, check_excerpt, tokens
from mutui.lang.reading.cursor import Cursor
from mutui.lang.reading.diagnostics import Mistake
from mutui.lang.reading.job import Job
from mutui.lang.score.written import InForce, Written, WrittenBuilder

_OCTAVE_SHIFT = re.compile(r"[<>]")
# These say which way < and > go. Other dialects have directives such as #title and #timebase too.
_THIS_DIALECT = re.compile(any_of("#octave", "@ch"), re.IGNORECASE)
_ADVICE = {"3MLE": "export it from 3MLE as MML@...; or as MIDI"}


def refuse_foreign_dialect(job: Job) -> None:
    """Read as this dialect, such a file would give hundreds of errors, or wrong notes."""
    cursor = job.cursor()
    if foreign := foreign_dialect(cursor.text, job.source):
        advice = _ADVICE.get(foreign.name, "rewrite it as NASequencer's MML or as MML@...;")
        message = f"this is {foreign.name}'s dialect of MML, which mutui does not read; {advice}"
        raise Mistake(cursor.span(foreign.start, foreign.end), message)


def play(job: Job, interpreter: MmlInterpreter, game: GameInterpreter) -> None:
    """Leaves the last track open, so that the interpreters tell where the text has got to."""
    cursor, written = job.cursor(), job.builder.written
    scores = list(game_scores(cursor.text))
    if not scores or interpreter.is_own_dialect or shows_own_dialect(cursor.text):
        cursor.text = without_scores(scores, cursor.text)
        _play_own_dialect(cursor, job, interpreter)
        outside = interpreter.settings.in_force
    else:
        job.middle_c_octave = GAME_MIDDLE_C_OCTAVE
        outside = InForce(own=OUTSIDE_SCORES)
        for span in text_outside(cursor, scores):
            job.warning(span, "this text is outside MML@...; and is left out; put // before it")
    if written:
        written.in_force(job.source.name, cursor.end, outside)
        around = written.so_far() if scores else Written()
        for offset in (score.start("voices") - 1 for score in scores):
            state = around.in_force(job.source.name, offset)
            written.in_force(job.source.name, offset, state or outside)
    for score in scores:
        game.score(score)


def without_scores(scores: list[re.Match[str]], text: str) -> str:
    parts, done = [], 0
    for score in scores:
        parts += [text[done : score.start()], " " * len(score[0])]
        done = score.end()
    return "".join(parts) + text[done:]


def _play_own_dialect(cursor: Cursor, job: Job, interpreter: MmlInterpreter) -> None:
    preprocessor = Preprocessor(job)
    expansion = Expansion(preprocessor.song(cursor))
    if not (preprocessor.has_included or job.memory):
        _warn_of_other_dialects(expansion, job)
    interpreter.song(Parser(tokens(expansion, preprocessor.strings, job), job).song())
    unused = {
        macro: [command for excerpt in excerpts for command in check_excerpt(excerpt, job)]
        for macro, excerpts in preprocessor.unused_macros()
    }
    if job.builder.written:
        _survey_macros(preprocessor.definitions, unused, job, job.builder.written)


def _survey_macros(
    macros: list[Macro], unused: dict[Macro, list[Token]], job: Job, written: WrittenBuilder
) -> None:
    """Keep what is in force up to each macro's `;`. An unused one is read where it stands."""
    played = written.so_far()
    for macro in macros:
        source = macro.body.source.name
        known_at = macro.opened_at if macro in unused else macro.body.end
        settings = Settings(job, played.in_force(source, known_at))
        for command in unused.get(macro, ()):
            if command.name in STATE_COMMANDS:
                settings.apply(command, 0)
            if command.name == "@ch":
                written.statement("channel", command.number, command.span, None)
        written.in_force(source, macro.closed_at, settings.in_force)


def _warn_of_other_dialects(expansion: Expansion, job: Job) -> None:
    commands = commands_in(expansion.text)
    if (shift := _OCTAVE_SHIFT.search(commands)) and not _THIS_DIALECT.search(commands):
        job.warning(
            expansion.span_in(expansion.excerpt_at(shift.start()), *shift.span()),
            "here < goes up an octave and > goes down, unlike in most MML; "
            "write #octave reverse to swap them, or @ch1 to keep them",
        )
