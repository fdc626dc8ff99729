"""Step entry: the text for one more chord or rest, with its bar lines and accidentals."""

import re
from collections.abc import Sequence
from fractions import Fraction

from mutui.lang.abc.place import Place
from mutui.lang.abc.reading.voice import Tuplet, Voice
from mutui.lang.abc.scale import ACCIDENTALS, Scale, step_name
from mutui.lang.abc.text.lines import NOT_MUSIC
from mutui.lang.abc.tree import QUARTER, WHOLE, exact
from mutui.lang.reading.builder import Ticks
from mutui.lang.reading.reader import Step
from mutui.lang.score.pitch import MIDDLE_C
from mutui.lang.score.written import InForce

_SIGNS = {semitones: sign for sign, semitones in ACCIDENTALS.items()}
# How far back the start of the line is looked for.
_LONGEST_LINE = 2000
_MOST_BARS = 1000


def step(pitches: Sequence[int], beats: Fraction, state: InForce, before: str) -> Step:
    """Raises ValueError."""
    place = state.own if isinstance(state.own, Place) else Place()
    if not place.is_in_tune:
        raise ValueError("the blank line above ends the tune; move the cursor into the tune")
    scale, filled = place.scale(state.transposition), place.filled
    bar = exact(Fraction(WHOLE * place.metre[0], place.metre[1])) if place.metre else 0
    left = exact(beats * QUARTER)
    if bar and left > _MOST_BARS * bar:
        raise ValueError(f"this is longer than {_MOST_BARS:,} bars; choose a shorter length")
    # A tuplet or a broken rhythm counts notes, so the note that it waits for is never divided.
    is_whole = not bar or bool(place.tuplets or place.next_share)
    after, sounding = _in_rhythm(place, left)
    words = []
    if bar and filled >= bar:
        words.append("|")
        scale, filled = scale.in_new_bar(), 0
    heads = _heads(pitches, scale)
    # After a tie, a plain letter would take the accidental of the tied note on its line.
    needs_signs = place.is_tied
    while left > 0:
        ticks = left if is_whole else min(left, bar - filled)
        left -= ticks
        filled += sounding if is_whole else ticks
        notes, scale = _notes(heads, scale, needs_signs)
        words.append(notes + length_text(Fraction(ticks, place.unit)) + "-" * bool(left and heads))
        needs_signs = len(dict(heads)) < len(heads)
        if bar and filled >= bar:
            words.append("|")
            scale, filled = scale.in_new_bar(), 0
    after = after._replace(
        accidentals=tuple(scale.accidentals.items()),
        filled=exact(filled) if bar else 0,
        is_tied=False,
    )
    return Step(f"{_gap(before)}{' '.join(words)} ", state._replace(own=after))


def _gap(before: str) -> str:
    line = before[-_LONGEST_LINE:].rpartition("\n")[2]
    if re.match(NOT_MUSIC, line) or "%" in line:
        return "\n"
    return " " if line[-1:].strip() else ""


def _in_rhythm(place: Place, ticks: Ticks) -> tuple[Place, Ticks]:
    """What is left of the tuplets after one more note, and how long that note sounds."""
    voice = Voice()
    voice.tuplets = [Tuplet(*tuplet) for tuplet in place.tuplets]
    voice.next_share = place.next_share
    ticks = voice.in_rhythm(ticks)
    tuplets = tuple((one.notes, one.time, one.notes_left) for one in voice.tuplets)
    return place._replace(tuplets=tuplets, next_share=None), ticks


def _heads(pitches: Sequence[int], scale: Scale) -> list[tuple[int, int]]:
    """The step and the alteration of each pitch, chosen to need as few signs as can be."""
    heads = []
    for pitch in sorted(pitches):
        near = (pitch - scale.transposition - MIDDLE_C) * 7 // 12
        alterations = {at: pitch - scale.pitch(at, 0) for at in range(near - 2, near + 4)}
        plain = [at for at in alterations if scale.pitch(at) == pitch and alterations[at] in _SIGNS]
        preferred = (0, -1, 1) if sum(scale.key) < 0 else (0, 1, -1)
        signed = [at for sign in preferred for at in alterations if alterations[at] == sign]
        chosen = (plain or signed)[0]
        heads.append((chosen, alterations[chosen]))
        scale = scale.altered(*heads[-1])
    return heads


def _notes(heads: list[tuple[int, int]], scale: Scale, needs_signs: bool) -> tuple[str, Scale]:
    """A note, chord or rest without its length, and the scale after it."""
    names = []
    for at, alteration in heads:
        if needs_signs or scale.pitch(at) != scale.pitch(at, alteration):
            names.append(_SIGNS[alteration] + step_name(at))
            scale = scale.altered(at, alteration)
        else:
            names.append(step_name(at))
    return f"[{''.join(names)}]" if len(names) > 1 else "".join(names) or "z", scale


def length_text(units: Fraction) -> str:
    above = "" if units.numerator == 1 else str(units.numerator)
    below = "" if units.denominator == 1 else f"/{units.denominator}"
    return "/" if above + below == "/2" else above + below
