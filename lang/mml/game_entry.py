"""`MML@` that mutui writes: the REPL's transcript, and notes from a keyboard."""

import re
from collections.abc import Sequence
from fractions import Fraction
from math import ceil

from mutui.lang.mml.dialects import GAME_COMMENT, game_scores
from mutui.lang.mml.game import (
    HIGHEST_OCTAVE,
    MIDDLE_C_OCTAVE,
    SHORTEST_LENGTH,
    GameInForce,
    GameVoice,
)
from mutui.lang.reading.cursor import Cursor
from mutui.lang.reading.lengths import added_lengths
from mutui.lang.reading.reader import Fragment
from mutui.lang.score.pitch import pitch_name, split_pitch

_COMMA = re.compile(rf"{GAME_COMMENT}|(,)")
_BARE_ENTRY = re.compile(rf"(?P<voices>(?:{GAME_COMMENT}|[^;]|(?!))*+);?")


def enter(entry: Cursor, beats: Fraction, voices: Sequence[GameVoice]) -> list[Fragment]:
    """Every voice rests for `beats`. An entry with no `MML@` goes on with the `voices`."""
    typed = entry.source.text
    scores = list(game_scores(entry.text))
    rest = "".join(
        "r" + length for length in added_lengths(beats) or added_lengths(_on_grid(beats))
    )
    additions: list[tuple[int, str]] = []
    for score in scores or [next(_BARE_ENTRY.finditer(entry.text))]:
        start, end = score.span("voices")
        commas = (found.end() for found in _COMMA.finditer(entry.text, start, end) if found[1])
        for number, place in enumerate((start, *commas)):
            carried = _settings(voices[number]) if not scores and number < len(voices) else ""
            additions.append((place, rest + carried))
        if end == score.end():
            additions.append((end, "\n;" if "//" in typed else ";"))
    fragments, done = [Fragment("" if scores else "MML@")], 0
    for place, addition in additions:
        fragments += [Fragment(typed[done:place], done), Fragment(addition)]
        done = place
    return [
        fragment
        for fragment in (*fragments, Fragment(typed[done:], done), Fragment("\n"))
        if fragment.text
    ]


def step(pitches: Sequence[int], beats: Fraction, voice: GameInForce) -> tuple[str, GameInForce]:
    if len(pitches) > 1:
        raise ValueError("a voice of MML@ has no chords; play one note at a time")
    lengths = added_lengths(beats)
    if not lengths:
        raise ValueError(f"MML@ has no length of {beats} beats; choose a plain or dotted one")
    usual = f"{voice.length}{'.' * voice.dots}"
    lengths = ["" if length == usual else length for length in lengths]
    if not pitches:
        return "".join("r" + length for length in lengths), voice
    name, octave = split_pitch(pitches[0], MIDDLE_C_OCTAVE)
    if not 0 <= octave <= HIGHEST_OCTAVE:
        raise ValueError(f"MML@ has no {pitch_name(pitches[0])}; play C0 or higher")
    setting = "" if octave == voice.octave else f"o{octave}"
    notes = "&".join(name.lower().replace("#", "+") + length for length in lengths)
    return setting + notes, voice._replace(octave=octave)


def _settings(voice: GameVoice) -> str:
    volume = "" if voice.volume is None else f"v{voice.volume}"
    octave = min(max(voice.octave, 0), HIGHEST_OCTAVE)
    return f"l{voice.length}{'.' * voice.dots}{volume}o{octave}"


def _on_grid(beats: Fraction) -> Fraction:
    return Fraction(4 * ceil(beats * SHORTEST_LENGTH / 4), SHORTEST_LENGTH)
