"""The steps from a file of MML to its notes."""

import re

from mutui.lang.job import Job
from mutui.lang.mml.commands import DIRECTIVES, any_of
from mutui.lang.mml.expansion import Expansion
from mutui.lang.mml.parser import Parser
from mutui.lang.mml.player import Player
from mutui.lang.mml.preprocessor import Preprocessor
from mutui.lang.mml.tokens import check_excerpt, tokens

_OCTAVE_SHIFT = re.compile(r"[<>]")
_THIS_DIALECT = re.compile(any_of(*DIRECTIVES, "@ch"), re.IGNORECASE)


def play(job: Job, player: Player) -> None:
    """Leaves the last track open, so that `player` tells where the text has got to."""
    preprocessor = Preprocessor(job)
    expansion = Expansion(preprocessor.song())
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
