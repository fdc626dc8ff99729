"""MML for step entry."""

from collections.abc import Sequence
from fractions import Fraction

from mutui.lang.mml.commands import FINEST_DIVISION, NUMBERED
from mutui.lang.mml.game import HIGHEST_OCTAVE, OUTSIDE_SCORES, GameInForce
from mutui.lang.mml.game import MIDDLE_C_OCTAVE as GAME_MIDDLE_C_OCTAVE
from mutui.lang.mml.settings import MIDDLE_C_OCTAVE, MmlInForce
from mutui.lang.reading.lengths import added_lengths
from mutui.lang.reading.reader import Step
from mutui.lang.score.pitch import pitch_name, split_pitch
from mutui.lang.score.written import InForce


def step(pitches: Sequence[int], beats: Fraction, state: InForce, before: str) -> Step:
    if state.own == OUTSIDE_SCORES:
        raise ValueError("the cursor is outside MML@...; so move it in front of the ;")
    if isinstance(state.own, GameInForce):
        text, voice = _game_step(pitches, beats, state.own)
        return Step(text, state._replace(own=voice))
    own = state.own if isinstance(state.own, MmlInForce) else MmlInForce()
    length, notes = length_text(beats, own.division, own.timebase), []
    for pitch in sorted(pitches):
        name, octave = split_pitch(pitch - state.transposition, MIDDLE_C_OCTAVE)
        if not NUMBERED["o"].low <= octave <= NUMBERED["o"].high:
            message = f"the note shift puts {pitch_name(pitch)} out of reach; write ns0 first"
            raise ValueError(message)
        setting = "" if octave == own.octave else f"o{octave} "
        notes.append(setting + name.lower().replace("#", "+") + length)
        own = own._replace(octave=octave)
    music = f"[{' '.join(notes)}]" if len(notes) > 1 else notes[0] if notes else "r" + length
    return Step(" " + music if before[-1:].strip() else music, state._replace(own=own))


def length_text(beats: Fraction, default: int, timebase: int) -> str:
    for dots in range(3):
        division = 4 * (2 - Fraction(1, 2**dots)) / beats
        if division.denominator == 1 and FINEST_DIVISION % division == 0:
            return ("" if division == default else str(division)) + "." * dots
    return f"%{max(1, round(beats * timebase))}"


def _game_step(
    pitches: Sequence[int], beats: Fraction, voice: GameInForce
) -> tuple[str, GameInForce]:
    if len(pitches) > 1:
        raise ValueError("a voice of MML@ has no chords; play one note at a time")
    lengths = added_lengths(beats)
    if not lengths:
        raise ValueError(f"MML@ has no length of {beats} beats; choose a plain or dotted one")
    usual = f"{voice.length}{'.' * voice.dots}"
    lengths = ["" if length == usual else length for length in lengths]
    if not pitches:
        return "".join("r" + length for length in lengths), voice
    name, octave = split_pitch(pitches[0], GAME_MIDDLE_C_OCTAVE)
    if not 0 <= octave <= HIGHEST_OCTAVE:
        raise ValueError(f"MML@ has no {pitch_name(pitches[0])}; play C0 or higher")
    setting = "" if octave == voice.octave else f"o{octave}"
    notes = "&".join(name.lower().replace("#", "+") + length for length in lengths)
    return setting + notes, voice._replace(octave=octave)
