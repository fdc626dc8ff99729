"""A live loop: a phrase that repeats in step with the bar lines, and counts its rounds.

A loop's *place* is how far it has come since its first round began, in pulses.
"""

from collections.abc import Iterator

from mutui.midi.engine.chase import chase
from mutui.midi.engine.protocol import Key, LoopMix, Playback
from mutui.midi.engine.pulse import Pulse
from mutui.midi.engine.rounds import Rounds, Wish
from mutui.midi.engine.swing import Swing
from mutui.midi.engine.timeline import PULSES, SIXTEENTH, Timeline
from mutui.midi.engine.track import Track
from mutui.midi.engine.voices import Voices


class LiveLoop:
    def __init__(self, pulse: Pulse, voices: Voices) -> None:
        self.mix = LoopMix()
        # How it is played, given its own mix and that of everything else.
        self.playback = Playback()
        # The pulse at which its place was 0, and the song's position then. None before it begins.
        self.origin: int | None = None
        self.anchor: int | None = None
        self._pulse = pulse
        self._voices = voices
        self._rounds: Rounds | None = None
        # The round that is playing, and the pulse of its start. It has no track until it has come.
        self._number = self._start = 0
        self._track: Track | None = None
        self._joined = 0
        # Earlier rounds whose last notes have yet to end, each with its start.
        self._tails: list[tuple[int, Track]] = []
        # What plays from the first bar line at or after `_changing`; nothing, to end the loop.
        self._next: Rounds | None = None
        self._changing: int | None = None
        # Its place at that bar line, if that is not to be worked out from `origin`.
        self._next_place: int | None = None

    @property
    def ended(self) -> bool:
        return self._rounds is None and self._changing is None

    @property
    def round(self) -> int:
        return self._number

    def position(self, pulse: int) -> int | None:
        """Within its round."""
        return pulse - self._start if self._rounds else None

    def change(self, timeline: Timeline | None, pulse: int, from_the_top: bool) -> None:
        self._next = Rounds(timeline) if timeline and timeline.length else None
        self._changing, self._next_place = pulse, None
        if from_the_top:
            self.origin = self.anchor = None

    def start_again(self, pulse: int) -> None:
        """Begin the next round at the next bar line, because the bar lines have moved."""
        if self._rounds and self._changing is None:
            self._next_place = (self._number + (pulse > self._start)) * self._rounds.length
        self._wait(pulse)

    def follow_song(self, pulse: int, song_origin: int) -> None:
        """From the next bar line, be where playing along with the song would have led."""
        self._next_place, self.origin = None, song_origin + (self.anchor or 0)
        self._wait(pulse)

    def go_on(self, pulse: int, song_origin: int) -> None:
        """The same under a master, whose Continue may come within a bar."""
        if self._rounds and self._changing is None:
            self._tails, self.origin = [], song_origin + (self.anchor or 0)
            self._begin(self._rounds, pulse, pulse - self.origin)
        else:
            self.follow_song(pulse, song_origin)

    def change_swing(self, swing: Swing, pulse: int) -> None:
        if self._track:
            self._track.swing(swing, pulse - self._start, self._pulse.into_bar(self._start))

    def wishes(self, pulse: int, song_position: int | None) -> Iterator[Wish]:
        """`song_position` is where a master that has stopped will go on from."""
        if self._rounds and song_position is None:
            # It is unpacked now, so as not to delay its first note.
            self._rounds.get(self._number + 1)
        places = [(self._rounds, self._number * self._length + pulse - self._start)]
        if self._changing is not None:
            places.append((self._next, self._place_at(self._pulse.next_bar(pulse))))
        for rounds, place in places:
            place = place if song_position is None else song_position - (self.anchor or 0)
            if rounds and (wish := rounds.wish(place)):
                yield wish

    def supply(self, serial: int, number: int, packed: bytes, pulse: int) -> None:
        for rounds in (self._rounds, self._next):
            if rounds and rounds.serial == serial:
                rounds.add(number, packed)
        if self._rounds and not self._track:
            # After a far jump, a downbeat that is a little late is better than none.
            into = pulse - self._start
            self._play_from(self._joined if into - self._joined < SIXTEENTH else into)
            self.change_swing(self.playback.swing, pulse)

    def due(self, earliest: int) -> int | None:
        stops = [start + tail.next_position() for start, tail in self._tails]
        if self._rounds:
            stops.append(self._start + self._rounds.length)
        if self._track and not self._track.is_over:
            stops.append(self._start + self._track.next_position())
        if self._changing is not None:
            stops.append(self._pulse.next_bar(max(self._changing, earliest)))
        return min(stops, default=None)

    def advance(self, pulse: int) -> None:
        if self._changing is not None and self._changing <= pulse == self._pulse.next_bar(pulse):
            self._change_over(pulse)
        elif self._rounds and pulse - self._start >= self._rounds.length:
            self._tails += [(self._start, self._track)] if self._track else []
            self._begin(self._rounds, pulse, (self._number + 1) * self._rounds.length)
        if self._tails:
            self._play_tails(pulse)
        if self._track:
            self._track.play(pulse - self._start, self.playback)

    def _play_tails(self, pulse: int) -> None:
        """Where two rounds hold one key, it stays down until the later note ends."""
        tracks = [*self._tails, (self._start, self._track)] if self._track else self._tails

        def is_held(key: Key) -> bool:
            return any(track.timeline.holds(*key, pulse - start) for start, track in tracks)

        for start, track in tracks:
            track.end_notes(pulse - start, is_held)
        for start, tail in self._tails:
            tail.play(pulse - start, self.playback)
        self._tails = [(start, tail) for start, tail in self._tails if not tail.is_over]

    @property
    def _length(self) -> int:
        return self._rounds.length if self._rounds else 0

    def _wait(self, pulse: int) -> None:
        if self._changing is None:
            self._next = self._rounds
        self._changing = pulse
        self._fall_silent()

    def _fall_silent(self) -> None:
        self._rounds, self._track, self._tails = None, None, []
        self._voices.dismiss(self)

    def _place_at(self, bar_line: int) -> int:
        """A whole number of bars, even if the metre has changed on the way."""
        if self._next_place is not None or self.origin is None:
            return self._next_place or 0
        bar = self._pulse.metre.bar_ticks(PULSES)
        return round((bar_line - self.origin) / bar) * bar

    def _change_over(self, pulse: int) -> None:
        place = self._place_at(pulse)
        self._fall_silent()
        self._changing = self._next_place = None
        if self._next:
            if self.origin != pulse - place:
                self.origin, self.anchor = pulse - place, None
            self._begin(self._next, pulse, place)
            if self._track and self._joined:
                self._catch_up(self._track)

    def _catch_up(self, track: Track) -> None:
        """Send the settings, and the notes still held, from the round's part that is left out."""
        timeline, index = track.timeline, track.index
        imminent = timeline.settings_due(index, self._joined)
        for message in chase({}, timeline.settings_before(index), imminent, resend=True):
            track.post(message, self.playback)
        track.strike_held(self._joined, self.playback)

    def _begin(self, rounds: Rounds, pulse: int, place: int) -> None:
        self._rounds = rounds
        self._number, self._joined = divmod(place, rounds.length)
        self._start = pulse - self._joined
        self._play_from(self._joined)

    def _play_from(self, position: int) -> None:
        timeline = self._rounds.get(self._number) if self._rounds else None
        self._track = Track(timeline, self._voices, self, position) if timeline else None
        if self._track:
            self._track.start_swung(self.playback.swing, self._pulse.into_bar(self._start))
