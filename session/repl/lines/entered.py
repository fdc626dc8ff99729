"""All that has been entered, as it was heard."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from mutui.lang.reading.registry import Notation
from mutui.lang.score.model import CHANNELS, Control, Score
from mutui.midi.messages import control_message
from mutui.midi.settings import Setting, SettingsMemory, replay
from mutui.session.repl.lines import phrases
from mutui.session.repl.lines.channels import Channels
from mutui.session.repl.lines.echo import describe, describe_silent
from mutui.session.repl.lines.transcript import Excerpt, Transcript
from mutui.session.repl.replies import Reply


class State(NamedTuple):
    """What carries from one line to the next in any notation."""

    channels: Channels
    # In microseconds a quarter note, once a line has set it.
    tempo: int | None


class Line(NamedTuple):
    typed: str
    notation: Notation
    excerpt: Excerpt
    before: State
    after: State
    # The tempo that was in force when it was entered.
    inherited_tempo: int
    # What was played, with the channels, tempo and transposition that were in force.
    phrase: Score
    # The phrase before `:transpose` moved it. This is what `:insert` writes.
    untransposed: Score
    # Its place in the transport's queue, if it was played.
    ticket: int | None = None
    # Whether it, or a line before it in its notation, includes a file.
    includes: bool = False


class Reading(NamedTuple):
    """A line that has not been kept yet."""

    line: Line
    transcript: Transcript
    sets_tempo: bool
    warnings: list[Reply]
    echo: str


class EnteredLines:
    """Each notation keeps its own transcript, while tempo and channel carry across them."""

    def __init__(self, notation: Notation) -> None:
        # The note in which the open song counts its tempo.
        self.song_beat: Callable[[], Fraction] = lambda: Fraction(1, 4)
        self.notation = notation
        self.channels = Channels()
        self.tempo: int | None = None
        self._transcripts: dict[Notation, Transcript] = {}
        # Lines, and the settings that commands sent between them.
        self._items: list[Line | Score] = []
        # How many of the lines have been put into the editor.
        self.inserted = 0
        # Counts the changes to the items and transcripts.
        self._revision = 0

    @property
    def lines(self) -> list[Line]:
        return [item for item in self._items if isinstance(item, Line)]

    @property
    def transcript(self) -> Transcript:
        return self.transcript_of(self.notation)

    @property
    def circumstances(self) -> object:
        """For as long as this stays equal, `read` gives the same for the same arguments."""
        return self._revision, self.notation, self.channels, self.tempo, self.song_beat()

    def transcript_of(self, notation: Notation) -> Transcript:
        return self._transcripts.get(notation) or Transcript(notation)

    def read(
        self, typed: str, tempo: int, semitones: int, answers: tuple[str, ...], keeps_sound: bool
    ) -> Reading:
        """What an entry would play. Raises `Rejected` and `Unanswered`.

        With `keeps_sound`, as after `:program`, only a program change that was typed is sent.
        """
        so_far = self.transcript.compiled
        added = self.transcript.add(typed, tempo, answers)
        known, phrase = set(so_far.symbols), added.phrase
        defined = [symbol for symbol in added.transcript.compiled.symbols if symbol not in known]
        channels = self.channels.after(added.named_channels, phrase, bool(defined))
        resumed = channels.resumed_programs(so_far.score, phrase)
        unwanted = {
            control
            for control in (*resumed, *added.implied)
            if keeps_sound or self._has_program(channels.destination(control.channel))
        }
        controls = tuple(one for one in (*resumed, *phrase.controls) if one not in unwanted)
        moved = phrases.moved(replace(phrase, controls=controls), channels.destination)
        phrase = phrases.transposed(moved, semitones)
        phrase = replace(phrase, tempo_beats={tempo: self.song_beat(), **phrase.tempo_beats})
        before = State(self.channels, self.tempo)
        after = State(channels, phrase.tempos[-1].microseconds if added.sets_tempo else self.tempo)
        if phrase.length:
            echo = describe(phrase, added.transcript.middle_c_octave)
        else:
            echo = describe_silent(phrase, defined, added.sets_tempo)
        line = Line(typed, self.notation, added.excerpt, before, after, tempo, phrase, moved)
        line = line._replace(includes=bool(added.transcript.compiled.dependencies))
        return Reading(line, added.transcript, added.sets_tempo, added.warnings, echo)

    def keep(self, reading: Reading, ticket: int | None) -> None:
        self._revision += 1
        self._items.append(reading.line._replace(ticket=ticket))
        self._transcripts[self.notation] = reading.transcript
        self.channels, self.tempo = reading.line.after

    def keep_settings(self, settings: Score) -> None:
        """Keep what a command sent. It takes no time: the next line does not wait for a ramp."""
        self._revision += 1
        self._items.append(replace(settings, length=0, metres=()))

    @property
    def has_ramps(self) -> bool:
        return any(one.tick for channel in CHANNELS for one in self._commanded(channel))

    def has_ramp(self, channel: int, controller: int) -> bool:
        """Whether the last command for this controller was a ramp."""
        own = [found for found in self._commanded(channel) if found.controller == controller]
        return bool(own and own[-1].tick)

    def undo(self) -> Line | None:
        """Forget the last line. What a command has changed since then stays."""
        places = [place for place, item in enumerate(self._items) if isinstance(item, Line)]
        if not places:
            return None
        self._revision += 1
        line = self._items.pop(places[-1])
        assert isinstance(line, Line)
        self._transcripts[line.notation] = self.transcript_of(line.notation).without(line.excerpt)
        self.inserted = min(self.inserted, len(places) - 1)
        if self.channels is line.after.channels:
            self.channels = line.before.channels
        if self.tempo == line.after.tempo:
            self.tempo = line.before.tempo
        return line

    def settings_without(self, undone: Line) -> list[bytes]:
        """The messages that put back what a line had set, now that it has been undone."""
        kept = _settings(self._phrases())
        earlier = {
            setting: value
            for setting in _settings([undone.phrase])
            if (value := kept.get(setting) or setting.default())
        }
        return list(replay(earlier))

    def clear(self) -> None:
        self._revision += 1
        self._items.clear()
        self._transcripts.clear()
        self.tempo, self.inserted = None, 0
        self.channels = Channels(self.channels.chosen or 1, self.channels.chosen)

    def take_over(self, other: "EnteredLines") -> None:
        """Go on from another's lines in place of these, at the tempo of everything else."""
        self._revision += 1
        self.notation, self.channels = other.notation, other.channels
        self._transcripts, self._items = other._transcripts, other._items
        self.tempo, self.inserted = None, 0

    def score(self) -> Score:
        return phrases.in_sequence(self._phrases())

    def _phrases(self) -> list[Score]:
        return [item.phrase if isinstance(item, Line) else item for item in self._items]

    def _has_program(self, channel: int) -> bool:
        return any(control.kind == "program" for control in self._commanded(channel))

    def _commanded(self, channel: int) -> Iterator[Control]:
        for item in self._items:
            if isinstance(item, Score):
                yield from (control for control in item.controls if control.channel == channel)


def _settings(played: list[Score]) -> dict[Setting, bytes]:
    memory = SettingsMemory()
    for phrase in played:
        for control in phrase.controls:
            memory.notice(control_message(control))
    return memory.values
