"""Playing the song: its position, its loop, and changing over to an edited version."""

from collections.abc import Callable

from mutui.lang.score.model import Score
from mutui.midi.engine.chase import chase
from mutui.midi.engine.protocol import Playback, State
from mutui.midi.engine.pulse import Pulse
from mutui.midi.engine.swing import Swing
from mutui.midi.engine.timeline import Timeline
from mutui.midi.engine.track import Track
from mutui.midi.engine.voices import Voices
from mutui.midi.settings import Setting


class Song:
    """A position is within the song; a pulse is on the shared count, `offset` later."""

    def __init__(self, pulse: Pulse, voices: Voices, on_jump: Callable[[int, int], None]) -> None:
        self.playback = Playback()
        self.playing = False
        self.recording = False
        self._pulse = pulse
        self._voices = voices
        self._on_jump = on_jump
        self._track = Track(Timeline(Score()), voices, self)
        self._edited: Timeline | None = None
        self._change_over = 0
        self._offset = 0
        # Where it rests; while it plays, the last position that it has dealt with.
        self._position = 0
        # Whether what happens at that position is still to be played.
        self._arriving = False
        # What this song had set on the synth when it last left off.
        self._applied: dict[Setting, bytes] = {}

    @property
    def timeline(self) -> Timeline:
        return self._track.timeline

    @property
    def endless(self) -> bool:
        """A recording goes on past the song's end, unless there is a loop to go round."""
        return self.recording and not (self.playback.loop and self.timeline.length)

    def position(self, pulse: int) -> int:
        """During a count-in, this is before the place where the song will start."""
        return pulse - self._offset if self.playing else self._position

    def state(self, pulse: int) -> State:
        if not self.playing:
            return "paused" if self._position else "stopped"
        if self.position(pulse) < self._position:
            return "counting"
        return "recording" if self.recording else "playing"

    def load(self, timeline: Timeline, pulse: int) -> None:
        if self.playing:
            self._edited = timeline
            soonest = max(self.position(pulse) + 1, self._position + (not self._arriving))
            self._change_over = self.timeline.bars.next_line(soonest)
        else:
            self._track = Track(timeline, self._voices, self)
            self.rest_at(self._position, pulse)

    def rest_at(self, position: int, pulse: int) -> None:
        """Move while not playing. Live loops take up the tempo and metre of the new place."""
        self._position = position = max(0, min(position, self.timeline.length))
        self._pulse.set_tempo(pulse, self.timeline.tempo_map.tempo_at(position).microseconds)
        if self.timeline.length:
            self._pulse.change_metre(pulse, self.timeline.bars.metre_at(position))

    def start(self, pulse: int) -> None:
        start, end = self._bounds()
        if self._position >= end and not self.endless:
            self._position = start
        self.playing = True
        self._jump(self._position, pulse, resend=True)

    def start_in_step(self, pulse: int) -> None:
        """Start as soon as that puts the song's bar lines on those that are being kept."""
        start, end = self._bounds()
        position = start if self._position >= end and not self.endless else self._position
        to_line = self.timeline.bars.next_line(position) - position
        self.start(self._pulse.next_bar(pulse + to_line) - to_line)

    def rest_as_if_played_to(self, position: int, pulse: int) -> bool:
        """Go where playing for so long would lead, round the loop. False if that is the end."""
        start, end = self._bounds()
        if self.playback.loop and position >= end > start and not self.endless:
            position = start + (position - start) % (end - start)
        self.rest_at(position, pulse)
        return position < end or self.endless

    def change_swing(self, swing: Swing, pulse: int) -> None:
        if self.playing:
            self._track.swing(swing, max(self.position(pulse), self._position))

    def halt(self, pulse: int) -> None:
        if not self.playing:
            return
        self._let_go()
        self.playing = self.recording = False
        if self._edited:
            self._track, self._edited = Track(self._edited, self._voices, self), None
        self.rest_at(max(pulse - self._offset, self._position), pulse)

    def keep_within_loop(self, pulse: int) -> None:
        """After the loop has been moved: a song that is past its end goes to its start."""
        start, end = self._bounds()
        if self.playing and not self.endless and self.position(pulse) >= end:
            recording = self.recording
            self.halt(pulse)
            self._position, self.recording = start, recording
            (self.start_in_step if self._pulse.is_led else self.start)(pulse)

    def due(self) -> int | None:
        if not self.playing:
            return None
        if self._arriving:
            return self._position + self._offset
        stops = [
            self._track.next_position(),
            self.timeline.next_change(self._position),
            self._change_over if self._edited else None,
            None if self.endless else self._bounds()[1],
        ]
        ahead = [stop for stop in stops if stop is not None and stop > self._position]
        return min(ahead) + self._offset if ahead else None

    def advance(self, pulse: int) -> None:
        position = self._position = pulse - self._offset
        self._arriving = True
        self._track.end_notes(position)
        if self._edited and position >= min(self._change_over, self._bounds()[1]):
            self._take_up(self._edited)
        start, end = self._bounds()
        if position >= end and not self.endless:
            if position == self.timeline.length:
                self._play()
            if self.playback.loop is None or end <= start:
                self.halt(pulse)
                self.rest_at(0, pulse)
                return
            self._let_go()
            self._jump(start, pulse, resend=False)
        self._keep_time(pulse)
        self._play()

    def _play(self) -> None:
        self._track.play(self._position, self.playback)
        self._arriving = False

    def _bounds(self) -> tuple[int, int]:
        """Where playing returns to, and from where."""
        start, end = self.playback.loop or (0, None)
        length = self.timeline.length
        if start >= length or (end is not None and end <= start):
            return 0, length
        return start, length if end is None else min(end, self.timeline.bars.next_line(length))

    def _jump(self, position: int, pulse: int, resend: bool) -> None:
        self._position, self._offset, self._arriving = position, pulse - position, True
        self._track = Track(self.timeline, self._voices, self, position)
        self._track.start_swung(self.playback.swing)
        self._chase(resend)
        self._on_jump(pulse, position)

    def _take_up(self, edited: Timeline) -> None:
        """Change over. A note that both versions hold across this point sounds on."""
        position = self._position
        self._leave()
        self._track, self._edited = Track(edited, self._voices, self, position), None
        self._track.start_swung(self.playback.swing)
        self._voices.release(self, keep=lambda key: edited.holds(*key, position))
        self._chase(resend=False)

    def _leave(self) -> None:
        self._applied = self.timeline.settings_before(self._track.index)

    def _let_go(self) -> None:
        self._leave()
        self._voices.dismiss(self)
        self._applied = {one: value for one, value in self._applied.items() if not one.is_held}

    def _chase(self, resend: bool) -> None:
        """Set what the song would have set by now."""
        track = self._track
        if not resend:
            # Each pass of a loop would stumble over the reset with which the song begins.
            track.skip_opening_reset()
        wanted = self.timeline.settings_before(track.index)
        imminent = self.timeline.settings_due(track.index, self._position)
        for message in chase(self._applied, wanted, imminent, resend):
            track.post(message, self.playback)
        self._applied = wanted

    def _keep_time(self, pulse: int) -> None:
        timeline, position = self.timeline, self._position
        self._pulse.set_tempo(pulse, timeline.tempo_map.tempo_at(position).microseconds)
        metre = timeline.bars.metre_at(position)
        start, end = self._bounds()
        # Live loops change at bar lines, so a looped passage that has none is a bar of its own.
        is_barless = start <= position < end <= timeline.bars.next_line(start) and not self.endless
        bar_line = start if is_barless else metre.tick
        self._pulse.metre = metre._replace(tick=bar_line + self._offset)
