"""Melody for step entry."""

from collections.abc import Sequence
from fractions import Fraction

from mutui.lang.melody.tree import BEFORE_A_TERM, LENGTHS, TICKS_A_BEAT, TOKEN
from mutui.lang.score.pitch import pitch_name

_LOWEST, _HIGHEST = 11, 120
_EDGE_NAMES = {_LOWEST: "Cb0", _HIGHEST: "B#8"}


def step_text(pitches: Sequence[int], beats: Fraction, before: str) -> str:
    names = ";".join(map(note_name, pitches))
    lengths = length_names(beats)
    if names and len(lengths) > 1:
        raise ValueError(f"Melody has no note of {beats} beats; it has no dots or ties")
    terms = " | ".join(f"note({names}, {name})" if names else f"pause({name})" for name in lengths)
    end = len(before)
    while end and before[end - 1].isspace():
        end -= 1
    last = "".join(TOKEN.findall(before[max(0, end - 80) : end])[-1:])
    space = " " if before[-1:].strip() else ""
    if not last:
        return f"play {terms}"
    return space + (terms if last in BEFORE_A_TERM else f"| {terms}")


def note_name(pitch: int) -> str:
    if not _LOWEST <= pitch <= _HIGHEST:
        raise ValueError("Melody has only the notes from C0 to B8")
    return _EDGE_NAMES.get(pitch) or pitch_name(pitch)


def length_names(beats: Fraction) -> list[str]:
    names, left = [], beats * TICKS_A_BEAT
    for name, ticks in LENGTHS.items():
        count, left = divmod(left, ticks)
        names += [name] * count
    if left or not names:
        raise ValueError(f"Melody has no length of {beats} beats; it has no triplets")
    return names
