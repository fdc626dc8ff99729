"""One version of a loop, and what it plays in each round."""

from dataclasses import replace
from functools import partial
from itertools import count

from mutui.lang import Score
from mutui.session.playing.rounds import Changing
from mutui.session.repl.lines import phrases
from mutui.session.repl.lines.entered import EnteredLines, Line

_serials = count()


class Part:
    """Its text never changes, but it follows the patterns that the text plays."""

    def __init__(self, name: str, line: Line) -> None:
        self.name = name
        self.serial = next(_serials)
        self.line = _as_a_loop(line) if line.replay and line.replay.has_cycles else line
        # When it last took up a pattern: a number in the order of `serial`, and the last line then.
        self.renewal: tuple[int, Line | None] | None = None

    @property
    def music(self) -> Score | Changing:
        line = self.line
        return Changing(line.phrase, partial(round_of, line)) if varies(line) else line.phrase

    def take_up_patterns(self, entered: EnteredLines) -> bool:
        """Returns whether that changes it. Raises ValueError if it cannot play them."""
        if not (old := self.line.replay):
            return False
        if (replay := entered.transcript_of(self.line.notation).renewed(old)) is not old:
            self.line = _as_a_loop(replace(self.line, replay=replay))
            self.renewal = next(_serials), entered.last
        return replay is not old


def _as_a_loop(line: Line) -> Line:
    first = round_of(line, 0)
    return replace(line, phrase=first, untransposed=first)


def varies(line: Line) -> bool:
    return bool(line.replay and line.replay.varies)


def round_of(line: Line, number: int) -> Score:
    assert line.replay
    usual, channels = line.phrase, line.after.channels
    score = replace(
        line.replay.round(number),
        tempos=usual.tempos[:1],
        metres=usual.metres[:1],
        tempo_beats=usual.tempo_beats,
        keys=(),
        markers=(),
    )
    return phrases.moved(score, channels.destination) if channels.chosen else score
