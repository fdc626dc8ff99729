"""Step entry: from a keyboard's messages to the chords that are to be written."""

from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from mutui.lang import Compilation, Options, compile_text
from mutui.lang.controllers import SUSTAIN
from mutui.lang.pitch import MIDDLE_C
from mutui.lang.registry import Notation
from mutui.midi.messages import CONTROLLER, NOTE_OFF, NOTE_ON, kind_of

# The longest that two keys of a legato line are down together, in seconds.
_LEGATO_OVERLAP = 0.15


class Spot(NamedTuple):
    """A place in a song's text where music is to be put. Includes are found from `path`."""

    notation: Notation
    before: str
    rest: str = ""
    path: Path | None = None

    def after(self, text: str) -> "Spot":
        return self._replace(before=self.before + text)

    def compiled(self) -> Compilation:
        options = Options(interactive=True, tune_at=len(self.before.rstrip()))
        text = self.before + self.rest
        return compile_text(text, self.notation.name, path=self.path, options=options)

    def channel(self) -> int | None:
        """The channel that a note would play on if it were written here, if it would play."""
        try:
            trial = self.after(self.notation.reader.spell([MIDDLE_C], Fraction(1), self.before))
        except ValueError:
            return None
        piece = trial.compiled()
        own, written = next(iter(piece.sources)), range(len(self.before), len(trial.before))
        notes = (note for note in piece.score.notes if note.span.source == own)
        return next((note.channel for note in notes if note.span.start in written), None)


class StepEntry:
    """Keys that are held together are a chord, which is complete when one of them comes up."""

    def __init__(self) -> None:
        # When each key went down that is not part of a finished chord yet.
        self._pressed: dict[int, float] = {}
        self._pedal_down = False

    def feed(self, message: bytes, seconds: float) -> tuple[int, ...] | None:
        """The pitches of the chord that this message completes. The pedal enters a rest: `()`."""
        kind = kind_of(message)
        if kind == NOTE_ON:
            self._pressed.setdefault(message[1], seconds)
        elif kind == NOTE_OFF and message[1] in self._pressed:
            return self._take_chord(message[1], seconds)
        elif kind == CONTROLLER and message[1] == SUSTAIN:
            was_down, self._pedal_down = self._pedal_down, message[2] >= 64
            if self._pedal_down and not was_down and not self._pressed:
                return ()
        return None

    def _take_chord(self, released: int, now: float) -> tuple[int, ...]:
        chord: list[int] = []
        previous = now
        for pitch, pressed in self._pressed.items():
            is_next_note = now - pressed < min(_LEGATO_OVERLAP, pressed - previous)
            if released in chord and is_next_note:
                break
            chord.append(pitch)
            previous = pressed
        for pitch in chord:
            del self._pressed[pitch]
        return tuple(sorted(chord))
