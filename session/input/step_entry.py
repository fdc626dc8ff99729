"""Step entry: from a keyboard's messages to the chords that are to be written."""

from mutui.lang.score.controllers import SUSTAIN
from mutui.midi.messages import CONTROLLER, NOTE_OFF, NOTE_ON, kind_of

# The longest that two keys of a legato line are down together, in seconds.
_LEGATO_OVERLAP = 0.15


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
