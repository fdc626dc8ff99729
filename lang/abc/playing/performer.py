"""Plays the bars of one voice."""

from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from mutui.lang.abc.playing.accompaniment import ACCOMPANIMENT, Accompaniment
from mutui.lang.abc.playing.backing import BACKING, play_drone, play_drums
from mutui.lang.abc.playing.patterns import Changes
from mutui.lang.abc.playing.performance import Performance
from mutui.lang.abc.tree import Bar, Event, Head, Mark, Message, Settings, exact, scaled
from mutui.lang.reading.builder import Ticks
from mutui.lang.reading.job import Job
from mutui.lang.reading.open_note import OpenNote
from mutui.lang.score import controllers as cc
from mutui.lang.score.ornaments import QUICK, note_count, ornament_in, ornament_notes
from mutui.lang.score.words import gradual_in

_SPREAD = QUICK // 2
_PEDAL = {"ped": 127, "ped-up": 0}


class Stage(NamedTuple):
    """What the performers of a tune share."""

    job: Job
    performance: Performance
    accompaniment: Accompaniment


class Performer:
    # What goes on from one line of a REPL to the next.
    CARRIED = ("_settings", "_channel", "_backing")

    def __init__(self, stage: Stage, channel: int, header: Settings, gives_key: bool) -> None:
        self._job, self._performance, self._accompaniment = stage
        self._log = self._performance.log
        self._channel = self._own_channel = channel
        self._gives_key = gives_key
        # The header's tempo is set once for all, so that a voice can change it from the start.
        self._settings: Settings = {("tempo", 0): header["tempo", 0]}
        # For each layer, the tied notes that are waiting for their other halves.
        self._ties: dict[int, list[tuple[Head, OpenNote]]] = {}
        # An ornament is worked out last, when ties have given its note the full length.
        self._ornamented: list[tuple[str, OpenNote, Head, Event]] = []
        self._labels: set[Mark] = set()
        self._backing = Changes(BACKING)
        self._end: Ticks = 0
        self._pedal: Mark | None = None

    def play(self, bars: list[Bar], time: Ticks) -> Ticks:
        """Returns the time at which the bars end."""
        self._labels.clear()
        self._performance.lines.append((time, bars))
        for bar in bars:
            for place, layer in enumerate(bar.layers):
                self._play_layer(layer, place, time)
            if self._ties and bar.length:
                self._ties = {at: tied for at, tied in self._ties.items() if at < len(bar.layers)}
            time += bar.length
            if type(time) is not int:
                time = exact(time)
        self._end = time
        return time

    def drop_ties(self) -> None:
        self._ties.clear()

    def finish(self, free_channels: Iterator[int]) -> None:
        play_drums(self._backing, self._end, self._performance, self._job)
        play_drone(self._backing, self._end, free_channels, self._performance, self._job)
        if self._pedal:
            self._move_pedal(self._end, self._pedal._replace(text="ped-up"))
        sounds = self._performance.sounds
        for replaced, (name, sound, head, event) in enumerate(self._ornamented, 1):
            self._job.builder.expect_notes(
                len(sounds) - replaced + note_count(name, sound.length), sound.span
            )
            start, length = sound.start, sound.length
            sound.length = 0
            for steps, each in ornament_notes(name, length):
                pitch = event.scale.pitch(head.step + steps) if steps else sound.pitch
                pitch = pitch if 0 <= pitch <= 127 else sound.pitch
                sounds.append(
                    OpenNote(start, each, pitch, sound.velocity, sound.channel, sound.span)
                )
                if self._log:
                    step = head.step + steps
                    spelling = event.scale.spelling(step, pitch) if pitch != sound.pitch else None
                    self._log.ornament(sounds[-1], sound, spelling)
                start += each

    def _play_layer(self, events: list[Event], layer: int, time: Ticks) -> None:
        add = self._performance.sounds.append
        log = self._log
        for event in events:
            if log:
                log.reach(event, time)
            if event.settings is not self._settings and not layer:
                self._take_settings(event, time)
            if event.marks or event.graces or event.call or event.tied or self._ties:
                self._play_in_full(event, layer, time)
            else:
                for head in event.heads:
                    pitch, span = head.pitch, head.span or event.span
                    sound = OpenNote(time, event.length, pitch, event.velocity, self._channel, span)
                    add(sound)
                    if log:
                        log.strike(sound, head, event.length)
            time += event.length

    def _play_in_full(self, event: Event, layer: int, time: Ticks) -> None:
        end = time + event.length
        decorations = self._take_marks(event, time) if event.marks else []
        if not event.length:
            return
        if "fermata" in decorations:
            self._performance.fermatas.append((time, end))
        if event.call:
            self._cue_call(event, time, end)
        if event.graces:
            time = self._play_graces(event, time)
        if "staccato" in decorations and not event.tied:
            end = scaled(time + end, 1, 2)
        ornament = ornament_in(decorations) if decorations else None
        sounds = self._sound_heads(event, layer, time, end, strikes=bool(ornament or event.graces))
        if sounds and ornament:
            head, sound = max(sounds, key=lambda pair: pair[1].pitch)
            self._ornamented.append((ornament, sound, head, event))
        if sounds and "arpeggio" in decorations:
            _spread([sound for _, sound in sounds if sound.start == time])

    def _sound_heads(
        self, event: Event, layer: int, start: Ticks, end: Ticks, strikes: bool
    ) -> list[tuple[Head, OpenNote]]:
        """Start a sound for each head, or go on with the one that is tied to it."""
        by_pitch, by_step = {}, {}
        for head, held in self._ties.pop(layer, ()):
            by_pitch[held.pitch], by_step[head.step] = held, held.pitch
        sounds = []
        for head in event.heads:
            # A tie carries an accidental over the bar line.
            pitch = head.pitch if head.has_accidental else by_step.get(head.step, head.pitch)
            span = head.span or event.span
            if (sound := by_pitch.get(pitch)) and not strikes:
                sound.length = end - sound.start
                self._performance.cues.append((start, end, span))
                if self._log:
                    self._log.tie(sound, head, event.length)
            else:
                sound = OpenNote(start, end - start, pitch, event.velocity, self._channel, span)
                self._performance.sounds.append(sound)
                if self._log:
                    self._log.strike(sound, head, event.length)
            sounds.append((head, sound))
        if tied := set(event.tied):
            self._ties[layer] = [(head, sound) for head, sound in sounds if head in tied]
        return sounds

    def _play_graces(self, event: Event, time: Ticks) -> Ticks:
        """They take their time from the note: half of it, if they would leave it none."""
        total = sum(grace.length for grace in event.graces)
        share = 1 if total < event.length else Fraction(event.length, 2 * total)
        for grace in event.graces:
            length = exact(grace.length * share)
            for head in grace.heads:
                span = head.span or grace.span
                sound = OpenNote(time, length, head.pitch, event.velocity, self._channel, span)
                self._performance.sounds.append(sound)
                if self._log:
                    self._log.strike(sound, head, grace.length, "grace")
            time += length
        return time

    def _cue_call(self, event: Event, start: Ticks, end: Ticks) -> None:
        cues = self._performance.cues
        if cues and cues[-1][1:] == (start, event.call):
            start = cues.pop()[0]
        cues.append((start, end, event.call or event.span))

    def _take_marks(self, event: Event, time: Ticks) -> list[str]:
        """Act on labels and chord symbols, and return the decorations."""
        for mark in event.marks:
            if mark.kind == "quoted" and (words := gradual_in(mark.text)) and words.pace:
                self._performance.paces[time] = words, mark.span
            elif mark.kind == "quoted":
                self._accompaniment.add_symbol(time, mark, event.scale.transposition)
            elif mark.kind == "part" and mark not in self._labels:
                self._labels.add(mark)
                self._performance.at(time, self._job.builder.marker, mark.text, mark.span)
            elif mark.kind == "decoration" and mark.text in _PEDAL:
                self._move_pedal(time, mark)
        return event.decorations

    def _move_pedal(self, time: Ticks, mark: Mark) -> None:
        is_down = mark.text == "ped"
        # Pressing it again lets the last harmony go.
        for name in ("ped-up", "ped") if self._pedal and is_down else (mark.text,):
            self._send(time, Message("control", cc.SUSTAIN, _PEDAL[name], mark.span))
        self._pedal = mark if is_down else None

    def _send(self, time: Ticks, message: Message) -> None:
        if message.target:
            self._accompaniment.messages.append((time, message))
        else:
            self._performance.send(time, message.channel or self._channel, message)

    def _take_settings(self, event: Event, time: Ticks) -> None:
        """Send what differs from the last note played, which after a jump can be anything."""
        if time < self._performance.start:
            return
        before, self._settings = self._settings, event.settings
        builder, at = self._job.builder, self._performance.at
        self._job.spend(len(event.settings), event.span)
        channel = event.settings["channel", 0].value or self._own_channel
        has_moved, self._channel = channel != self._channel, channel
        if event.length:
            builder.set_up.add(channel)
        written = event.settings.get(("messages", 0))
        messages = written.value if written and written is not before.get(("messages", 0)) else ()
        self._job.spend(len(messages), event.span)
        for message in messages:
            self._send(time, message)
        sent = set(messages)
        # Sorted, so that a bank comes before its program.
        for (name, number), setting in sorted(event.settings.items()):
            is_resent = has_moved and name in ("bank", "program") and not number
            if before.get((name, number)) is setting and not is_resent:
                continue
            value, span = setting
            if name == "tempo":
                # The log keeps the statements; this may be a tempo that a jump brings back.
                at(time, partial(builder.tempo, stated=False), value, span)
                self._performance.tempos[time] = value
            elif name == "program":
                at(time, builder.program, number or channel, value, span)
            elif name == "name":
                builder.names.setdefault(channel, value)
            elif name == "bank":
                at(time, builder.bank, channel, value, span)
            elif name in ("control", "bend"):
                if value not in sent:
                    self._send(time, value)
            elif name == "key":
                if self._gives_key:
                    sharps = _sounding(value[0], event)
                    at(time, partial(builder.key, stated=False), sharps, value[1] == "minor", span)
            elif name in BACKING:
                self._backing.set(time, name, setting)
            elif name in ACCOMPANIMENT:
                self._accompaniment.settings.set(time, name, setting)


def _sounding(sharps: int, event: Event) -> int:
    """The key signature that a transposing instrument is heard in."""
    semitones = event.scale.transposition % 12
    return (sharps + 7 * semitones + 5) % 12 - 5 if semitones else sharps


def _spread(sounds: list[OpenNote]) -> None:
    for place, sound in enumerate(sorted(sounds, key=lambda sound: sound.pitch)):
        delay = min(place * _SPREAD, sound.length // 2)
        sound.start += delay
        sound.length -= delay
