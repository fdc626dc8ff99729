"""All of the engine's musical logic. It is told the time, and never sleeps or reads a clock."""

from collections.abc import Callable

from mutui.lang.score import CHANNELS
from mutui.midi import messages
from mutui.midi.engine import protocol
from mutui.midi.engine.loops import LiveLoop
from mutui.midi.engine.phrases import PhraseQueue
from mutui.midi.engine.protocol import Action, Command, Heard, Playback, Status
from mutui.midi.engine.pulse import Pulse
from mutui.midi.engine.song import Song
from mutui.midi.engine.thru import Thru
from mutui.midi.engine.timekeepers import Metronome, MidiClock
from mutui.midi.engine.timeline import PULSES, Timeline
from mutui.midi.engine.voices import Voices
from mutui.midi.settings import is_pedal

# After a longer stall, the music goes on from where it was instead of catching up in a burst.
_LONGEST_CATCH_UP = 0.5
# However dense a piece is, commands get their turn.
_MOST_INSTANTS_AT_ONCE = 200


class Sequencer:
    def __init__(
        self, send: Callable[[bytes], None], on_heard: Callable[[Heard], None], now: float
    ) -> None:
        self.voices = Voices(send)
        self.thru = Thru(self.voices)
        self._on_heard = on_heard
        self._pulse = Pulse(now)
        self._song = Song(self._pulse, self.voices, self._song_jumped)
        self._metronome = Metronome(self._pulse, self.voices)
        self._clock = MidiClock(self.voices)
        self._entries = PhraseQueue(self.voices)
        self._dumps = PhraseQueue(self.voices)
        self._overlays: dict[str, PhraseQueue] = {}
        self._loops: dict[str, LiveLoop] = {}
        # The last pulse that has been dealt with.
        self._reached = 0
        self._suspended_at: float | None = None

    def deadline(self) -> float | None:
        """When `advance` next has something to do."""
        if self._suspended_at is not None:
            return None
        pulse = self._next_pulse()
        times = [None if pulse is None else self._pulse.time_of(pulse)]
        times += [queue.due() for queue in self._queues()]
        return min((time for time in times if time is not None), default=None)

    def advance(self, now: float) -> None:
        """Send all that is due."""
        for _ in range(_MOST_INSTANTS_AT_ONCE):
            deadline = self.deadline()
            if deadline is None or deadline > now:
                return
            if now - deadline > _LONGEST_CATCH_UP:
                self._delay(now - deadline)
                deadline = self.deadline() or now
            self._play_instant(deadline)

    def handle(self, command: Command, now: float) -> None:
        self.advance(now)
        if command is Action.RESUME:
            self._resume(now)
        now = self._musical_time(now)
        pulse = self._reached = self._pulse_at(now)
        match command:
            case Action.SUSPEND:
                self._suspended_at = now
                self.voices.leave(CHANNELS)
            case Action():
                self._act(command, pulse)
            case Playback():
                self._set_playback(command, pulse)
            case protocol.Load(timeline):
                self._song.load(timeline, pulse)
            case protocol.Seek(position):
                self._seek(position, pulse)
            case protocol.Enqueue(item, ticket):
                self._entries.add(item, now, ticket)
            case protocol.Withdraw(ticket):
                self._entries.withdraw(ticket, now)
            case protocol.Overlay(name, timeline):
                queue = self._overlays.setdefault(name, PhraseQueue(self.voices))
                queue.clear()
                queue.add(timeline, now)
            case protocol.Loop(name, phrase):
                self._loop(name, phrase, pulse)
            case protocol.Send(raw):
                for message in raw:
                    self.voices.command(self._entries, message)
            case protocol.Dump(raw):
                self._dumps.add(raw, now)
            case protocol.Touch(message):
                self.voices.post(self.thru, message)
                self._report_heard(message, now, is_touch=True)
            case protocol.Recover(struck=struck):
                self.voices.struck |= struck
        self._run_timekeepers(pulse)
        self.voices.flush()
        self.advance(max(now, self._pulse.time_of(pulse)))

    def receive(self, message: bytes, now: float) -> None:
        """A message from the input port."""
        if self._suspended_at is not None:
            return
        passed = self.thru.receive(message, now, self._playback.thru_channel)
        self.voices.flush()
        if passed:
            self._report_heard(message, now)

    def status(self, now: float) -> Status:
        now = self._musical_time(now)
        pulse = self._pulse_at(now)
        dumps = (queue.dumped(now) for queue in (self._dumps, self._entries))
        return Status(
            state=self._song.state(pulse),
            beat=max(0, self._song.position(pulse)) / PULSES,
            bpm=round(self._pulse.bpm, 2),
            metre=self._pulse.metre._replace(tick=0),
            phrases=self.has_phrases,
            dumped=next((share for share in dumps if share is not None), None),
            loops=tuple(self._loops),
            levels=self.voices.take_levels(),
            held=self.voices.pitches_of(self.thru),
            struck=self.voices.struck,
        )

    @property
    def has_phrases(self) -> bool:
        return any(queue.due() is not None for queue in self._queues())

    @property
    def _playback(self) -> Playback:
        return self._song.playback

    def _queues(self) -> list[PhraseQueue]:
        return [self._entries, self._dumps, *self._overlays.values()]

    def _musical_time(self, now: float) -> float:
        """It stands still during a suspension."""
        return now if self._suspended_at is None else self._suspended_at

    def _resume(self, now: float) -> None:
        self._delay(now - self._musical_time(now))
        self._suspended_at = None
        self.voices.press_pedals(CHANNELS)

    def _pulse_at(self, now: float) -> int:
        """The present pulse, but never beyond something that is still to be played."""
        pulse, due = self._pulse.at(now), self._next_pulse()
        return max(self._reached, pulse if due is None else min(pulse, due - 1))

    def _next_pulse(self) -> int | None:
        pulses = [self._song.due(), self._clock.due(), self._metronome.due(self._reached)]
        pulses += [loop.due(self._reached) for loop in self._loops.values()]
        return min((pulse for pulse in pulses if pulse is not None), default=None)

    def _play_instant(self, deadline: float) -> None:
        pulse = self._next_pulse()
        if pulse is not None and self._pulse.time_of(pulse) <= deadline:
            self._reached = pulse
            # The song goes first, since it may move the tempo and the bar lines.
            if self._song.due() == pulse:
                into_bar = self._pulse.into_bar(pulse)
                self._song.advance(pulse)
                if self._song.playing and self._pulse.into_bar(pulse) != into_bar:
                    self._start_loops_again(pulse)
            for name, loop in list(self._loops.items()):
                if loop.due(pulse) == pulse:
                    loop.advance(pulse, self._playback)
                if loop.ended:
                    del self._loops[name]
            self._run_timekeepers(pulse)
            if self._clock.due() == pulse:
                self._clock.advance(pulse)
            if self._metronome.due(pulse) == pulse:
                self._metronome.advance(pulse)
        for queue in self._queues():
            if (due := queue.due()) is not None and due <= deadline:
                queue.advance(due)
        self.voices.flush()

    def _delay(self, seconds: float) -> None:
        self._pulse.delay(seconds)
        for queue in self._queues():
            queue.delay(seconds)

    def _act(self, action: Action, pulse: int) -> None:
        song = self._song
        if action is Action.PLAY_OR_PAUSE:
            action = Action.PAUSE if song.playing else Action.PLAY
        match action:
            case Action.PLAY if not song.playing:
                self._start(pulse)
            case Action.PAUSE:
                self._halt(pulse)
            case Action.RECORD:
                self._halt(pulse)
                bars = song.timeline.bars
                song.rest_at(bars.start_of(bars.bar_at(song.position(pulse))), pulse)
                song.endless = True
                self._pulse.metre = bars.metre_at(song.position(pulse))._replace(tick=pulse)
                self._metronome.run(False, pulse)
                self._start(self._pulse.next_bar(pulse + 1))
            case Action.STOP | Action.PANIC | Action.QUIT:
                self._stop(pulse)
                if action is Action.PANIC:
                    self.voices.sweep()

    def _start(self, pulse: int) -> None:
        self._song.start(pulse)
        self._start_loops_again(pulse)

    def _start_loops_again(self, pulse: int) -> None:
        for loop in self._loops.values():
            loop.start_again(pulse)

    def _halt(self, pulse: int) -> None:
        self._song.halt(pulse)
        self.voices.flush()
        self.voices.dismiss_all(but=self.thru)
        self.voices.flush()

    def _stop(self, pulse: int) -> None:
        self._halt(pulse)
        self._song.rest_at(0, pulse)
        self._loops.clear()
        for queue in self._queues():
            queue.clear()
        self.voices.dismiss_all()
        self.voices.flush()

    def _seek(self, position: int, pulse: int) -> None:
        was_playing = self._song.playing
        if was_playing:
            self._halt(pulse)
        self._song.rest_at(position, pulse)
        if was_playing and position < self._song.timeline.length:
            self._start(pulse)

    def _loop(self, name: str, phrase: Timeline | None, pulse: int) -> None:
        if not (self._song.playing or self._loops):
            # With nothing to be in step with, the next bar may as well begin now.
            self._pulse.begin_bar(pulse)
        if phrase and not (self._song.playing or self._song.timeline.length):
            self._pulse.change_metre(pulse, phrase.bars.metre_at(0))
        if phrase or name in self._loops:
            self._loops.setdefault(name, LiveLoop(self._pulse, self.voices)).change(phrase, pulse)

    def _set_playback(self, playback: Playback, pulse: int) -> None:
        silenced = playback.silenced - self._playback.silenced
        self._song.playback = playback
        self._pulse.set_speed(pulse, playback.speed)
        self._song.keep_within_loop(pulse)
        for owner in (self._song, *self._loops.values()):
            self.voices.release(owner, keep=lambda key: not playback.silences(key[0]))
        if silenced:
            self.voices.lift_pedals(silenced)
            self.voices.press_pedals(silenced)

    def _song_jumped(self, pulse: int, position: int) -> None:
        if self._playback.clock:
            self._clock.start(pulse, position)

    def _run_timekeepers(self, pulse: int) -> None:
        song = self._song
        running = song.playing or bool(self._loops)
        self._metronome.run(running and (self._playback.metronome or song.endless), pulse)
        has_clock = self._playback.clock and self._suspended_at is None
        self._clock.run_on(has_clock and self._playback.clock_runs_on, pulse)
        if not (running and has_clock):
            self._clock.stop()
        elif not self._clock.running:
            start = (
                pulse
                if song.state(pulse) in ("playing", "recording")
                else self._pulse.next_bar(pulse)
            )
            self._clock.start(start, song.position(start) if song.playing else 0)

    def _report_heard(self, message: bytes, now: float, is_touch: bool = False) -> None:
        if messages.kind_of(message) in (messages.NOTE_ON, messages.NOTE_OFF) or is_pedal(message):
            beat = self._song.position(self._pulse_at(now)) / PULSES
            self._on_heard(Heard(message, beat, is_touch))
