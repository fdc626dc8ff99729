"""All of the engine's musical logic. It is told the time, and never sleeps or reads a clock."""

from collections.abc import Callable

from mutui.lang.score.model import CHANNELS
from mutui.midi import messages
from mutui.midi.engine import protocol
from mutui.midi.engine.band import Band
from mutui.midi.engine.follower import Follower
from mutui.midi.engine.knob_filter import KnobFilter
from mutui.midi.engine.phrases import PhraseQueue
from mutui.midi.engine.protocol import Action, Command, Heard, Notice, Playback, State, Status
from mutui.midi.engine.pulse import Pulse
from mutui.midi.engine.tape import Tape
from mutui.midi.engine.thru import Thru
from mutui.midi.engine.timekeepers import Metronome, MidiClock
from mutui.midi.engine.timeline import PULSES
from mutui.midi.engine.voices import Voices
from mutui.midi.knobs import Turned
from mutui.midi.settings import is_pedal

# After a longer stall, the music goes on from where it was instead of catching up in a burst.
_LONGEST_CATCH_UP = 0.5
# However dense a piece is, commands get their turn.
_MOST_INSTANTS_AT_ONCE = 200
_CLOCK_IS_LOST = "the master's clock has stopped coming; waiting for its Start, or for :play"


class Sequencer:
    def __init__(
        self,
        send: Callable[[bytes], None],
        report: Callable[[Heard | Turned | Notice], None],
        now: float,
    ) -> None:
        self._pulse = Pulse(now)
        self.tape = Tape(self._pulse, send)
        self.voices = Voices(self.tape.send)
        self.thru = Thru(self.voices)
        self.follower: Follower | None = None
        self._report = report
        self._knobs = KnobFilter(report)
        self._band = Band(self._pulse, self.voices, self._song_jumped, self._end_overlay)
        self._song = self._band.song
        # What the song is to do when the master starts: play, or record.
        self._armed: Action | None = None
        self._metronome = Metronome(self._pulse, self.voices)
        self._clock = MidiClock(self.voices)
        self._entries = PhraseQueue(self.voices)
        self._dumps = PhraseQueue(self.voices)
        self._overlays: dict[str, PhraseQueue] = {}
        # The last pulse that has been dealt with.
        self._reached = 0
        self._suspended_at: float | None = None

    def deadline(self) -> float | None:
        """When `advance` next has something to do."""
        return self._deadline(self._next_pulse())

    def advance(self, now: float) -> None:
        """Send all that is due."""
        if self.follower:
            self.tape.now = self.tape.not_before = now
            self.follower.advance(now)
        for _ in range(_MOST_INSTANTS_AT_ONCE):
            pulse = self._next_pulse()
            deadline = self._deadline(pulse)
            if deadline is None or deadline > now:
                return
            if now - deadline > _LONGEST_CATCH_UP:
                self._delay(now - deadline)
                deadline = self.deadline() or now
            self._play_instant(deadline, pulse)

    def handle(self, command: Command, now: float) -> None:
        self.advance(now)
        if command is Action.RESUME:
            self._resume(now)
        self.tape.now = now
        now = self._musical_time(now)
        pulse = self._reached = self._pulse_at(now)
        match command:
            case Action.SUSPEND:
                self._suspended_at = now
                self.voices.leave(CHANNELS)
                if self.follower:
                    # The master will not wait, so there is no place to go on from.
                    self.follower.lose()
            case Action():
                self._act(command, pulse)
            case Playback():
                self._set_playback(command, pulse)
            case protocol.Load(timeline):
                self._song.load(timeline, pulse)
            case protocol.Seek(position):
                self._seek(position, pulse)
            case protocol.Nudge(clocks) if self.follower:
                self.follower.nudge(clocks)
            case protocol.Enqueue(item, ticket):
                self._entries.swing = self._playback.swing
                self._entries.add(item, now, ticket)
            case protocol.Withdraw(ticket):
                self._entries.withdraw(ticket, now)
            case protocol.Overlay(name, timeline):
                self._end_overlay(name)
                self._band.spare(name)
                self._overlays.setdefault(name, PhraseQueue(self.voices)).add(timeline, now)
            case protocol.Loop(name, phrase):
                self._band.loop(name, phrase, pulse)
            case protocol.Supply(name, serial, number, packed) if name in self._band.loops:
                self._band.loops[name].supply(serial, number, packed, pulse)
            case protocol.MixLoop(name, mix):
                self._band.mix(name, mix)
            case protocol.Scene():
                self._band.cue(command, pulse)
                if command.starts_song:
                    self._act(Action.PLAY, pulse)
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
        self.advance(now if self.follower else max(now, self._pulse.time_of(pulse)))

    def follow(self, wanted: bool, now: float) -> None:
        """Begin or cease to follow a master clock. What is playing then waits for its Start."""
        if wanted == bool(self.follower):
            return
        self.tape.now = now
        pulse = self._reached = self._pulse_at(now)
        if wanted:
            self.master_stops(is_lost=False)
            self.follower = Follower(self._pulse, self)
            return
        self.follower, self._armed = None, None
        self._pulse.go_alone(pulse, now)
        self._band.let_loose(pulse)
        self._run_timekeepers(pulse)

    def present_pulse(self) -> int:
        return self._reached

    def master_starts(self, pulse: int, position: int, from_the_top: bool) -> None:
        self._reached = pulse - 1
        self._song.recording = self._armed is Action.RECORD
        self._armed = None
        self._band.start_with_master(pulse, position, from_the_top)
        if self._song.recording and not self._song.playing:
            self._song.start(pulse)
        elif self._band.playing and not self._song.playing:
            self._song_jumped(pulse, position)
        self._run_timekeepers(pulse)

    def master_stops(self, is_lost: bool) -> None:
        if self._song.playing and not self._song.recording:
            self._armed = Action.PLAY
        self._reached = self._pulse_at(self.tape.now)
        self._halt(self._reached)
        self._band.is_held = True
        self._run_timekeepers(self._reached)
        self.voices.flush()
        if is_lost:
            self._report(Notice(_CLOCK_IS_LOST, "warning"))

    def master_moves(self, position: int) -> None:
        self._band.move_with_master(position, self._reached)

    def receive(self, message: bytes, now: float) -> None:
        """A message from the input port."""
        if self._suspended_at is not None:
            return
        self.tape.now = now
        for passing in self._knobs.passing(message):
            self.thru.receive(passing, self._playback.thru_channel)
            self.voices.flush()
            self._report_heard(passing, now)

    def status(self, now: float) -> Status:
        now = self._musical_time(now)
        pulse = self._pulse_at(now)
        dumps = (queue.dumped(now) for queue in (self._dumps, self._entries))
        return Status(
            state=self._state(pulse),
            beat=max(0, self._song.position(pulse)) / PULSES,
            bpm=round(self._pulse.bpm, 2),
            metre=self._pulse.metre._replace(tick=0),
            phrases=self.has_phrases,
            dumped=next((share for share in dumps if share is not None), None),
            loops=tuple(self._band.loops),
            loop_beats={
                name: position / PULSES
                for name, loop in self._band.loops.items()
                if not self._band.is_held and (position := loop.position(pulse)) is not None
            },
            loop_rounds={name: loop.round for name, loop in self._band.loops.items()},
            wishes=self._band.wishes(pulse),
            levels=self.voices.take_levels(),
            held=self.voices.pitches_of(self.thru),
            struck=self.voices.struck,
            sync=self.follower.status if self.follower else None,
        )

    @property
    def has_phrases(self) -> bool:
        return any(queue.due() is not None for queue in self._queues())

    @property
    def _playback(self) -> Playback:
        return self._band.playback

    def _state(self, pulse: int) -> State:
        if self._armed:
            return "counting" if self._armed is Action.RECORD else "waiting"
        state = self._song.state(pulse)
        return "waiting" if state == "counting" and not self._song.recording else state

    def _queues(self) -> list[PhraseQueue]:
        return [self._entries, self._dumps, *self._overlays.values()]

    def _end_overlay(self, name: str) -> None:
        if name in self._overlays:
            self._overlays[name].clear()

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
        if self._pulse.horizon is not None:
            pulse = min(pulse, self._pulse.horizon - 1)
        return max(self._reached, pulse if due is None else min(pulse, due - 1))

    def _deadline(self, pulse: int | None) -> float | None:
        if self._suspended_at is not None:
            return None
        times = [None if pulse is None else self._pulse.time_of(pulse)]
        times += [queue.due() for queue in self._queues()]
        if self.follower:
            times.append(self.follower.due())
        return min((time for time in times if time is not None), default=None)

    def _next_pulse(self) -> int | None:
        pulses = self._band.dues(self._reached)
        pulses += self._clock.due(), self._metronome.due(self._reached)
        due = min((pulse for pulse in pulses if pulse is not None), default=None)
        horizon = self._pulse.horizon
        return due if horizon is None or due is None or due < horizon else None

    def _play_instant(self, deadline: float, pulse: int | None) -> None:
        self.tape.now = deadline
        if pulse is not None and self._pulse.time_of(pulse) <= deadline:
            self._reached = pulse
            self._band.advance(pulse)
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
            action = Action.PAUSE if song.playing or self._armed else Action.PLAY
        match action:
            case Action.PLAY | Action.RECORD if self._band.is_held:
                self._armed = action
            case Action.PLAY if not song.playing:
                self._band.start(pulse)
            case Action.JOIN if self.follower:
                self.follower.join(self._start_of_bar(pulse))
            case Action.PAUSE:
                self._armed = None
                self._halt(pulse)
            case Action.RECORD:
                self._count_in(pulse)
            case Action.STOP | Action.PANIC | Action.QUIT:
                self._stop(pulse)
                if action is Action.PANIC:
                    self.voices.sweep()

    def _start_of_bar(self, pulse: int) -> int:
        bars = self._song.timeline.bars
        return bars.start_of(bars.bar_at(self._song.position(pulse)))

    def _count_in(self, pulse: int) -> None:
        song, bars = self._song, self._song.timeline.bars
        self._halt(pulse)
        song.rest_at(self._start_of_bar(pulse), pulse)
        song.recording = True
        if not self.follower:
            self._pulse.metre = bars.metre_at(song.position(pulse))._replace(tick=pulse)
        self._metronome.run(False, pulse)
        self._band.start(self._pulse.next_bar(pulse + 1))

    def _halt(self, pulse: int) -> None:
        self._song.halt(pulse)
        self.voices.flush()
        self.voices.dismiss_all(but=self.thru)
        self.voices.flush()

    def _stop(self, pulse: int) -> None:
        self._halt(pulse)
        self._song.rest_at(0, pulse)
        self._armed = None
        self._band.end_loops(pulse)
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
            self._band.start(pulse)

    def _set_playback(self, playback: Playback, pulse: int) -> None:
        before = self._playback
        self._band.adjust(playback, pulse)
        if (playback.bound, playback.learning) != (before.bound, before.learning):
            self._knobs.bind(playback.bound, playback.learning)
            # A key or a pedal that is down now might never be heard to come up.
            self.voices.dismiss(self.thru)
        if playback.speed != before.speed:
            self.tape.mark()

    def _song_jumped(self, pulse: int, position: int) -> None:
        if self._playback.clock:
            self._clock.start(pulse, position)

    def _run_timekeepers(self, pulse: int) -> None:
        song = self._song
        running = self.tape.has_bars = self._band.playing
        self._metronome.run(running and (self._playback.metronome or song.recording), pulse)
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
        is_key = messages.kind_of(message) in (messages.NOTE_ON, messages.NOTE_OFF)
        if is_key or is_pedal(message) or self._song.recording:
            beat = self._song.position(self._pulse_at(now)) / PULSES
            self._report(Heard(message, beat, is_touch))
