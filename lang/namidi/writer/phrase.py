"""A score's notes as lines to put into a piece, under whatever settings are in force there."""

from dataclasses import replace
from fractions import Fraction

from mutui.lang.namidi.entry import rehearse
from mutui.lang.namidi.notes import is_writable
from mutui.lang.namidi.reader import READER
from mutui.lang.namidi.writer.steps import Style, passages_of
from mutui.lang.score.model import Score


def phrase_text(score: Score, before: str = "") -> str:
    """Step lines that play the notes when they follow `before`, also if its KEY is changed.

    With no text before them, they are in the score's own resolution.
    """
    _, interpreter, resolution = rehearse(READER, before)
    if before:
        score = _in_resolution(score, resolution)
    touch = interpreter.state.touch
    transpose = 0 if touch.percussion else interpreter.state.transpose
    in_reach = all(is_writable(note.pitch - transpose) for note in score.notes)
    shift = transpose if in_reach else 0
    notes = [note._replace(pitch=note.pitch - shift) for note in score.notes]
    style = Style(sharps=None, velocity=None, gatetime=touch.gatetime)
    passages = passages_of(score, notes, (), to_the_end=True)
    lines = "".join(style.line(step) + "\n" for passage in passages for step in passage.steps)
    return lines if in_reach else f"TRANSPOSE 0\n{lines}TRANSPOSE {transpose:+}\n"


def _in_resolution(score: Score, resolution: int) -> Score:
    scale = Fraction(resolution, score.resolution)
    notes = tuple(
        note._replace(start=start, length=max(1, round(note.end * scale) - start))
        for note in score.notes
        for start in [round(note.start * scale)]
    )
    metres = {round(metre.tick * scale): metre for metre in score.metres}
    return replace(
        score,
        resolution=resolution,
        length=max([round(score.length * scale), *(note.end for note in notes)]),
        notes=notes,
        metres=tuple(metre._replace(tick=tick) for tick, metre in metres.items()),
    )
