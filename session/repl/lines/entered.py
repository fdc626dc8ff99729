"""All that has been entered, as it was heard."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import NamedTuple

from mutui.lang.reading.registry import Notation
from mutui.lang.reading.replay import Replay
from mutui.lang.score.model import Score
from mutui.lang.score.parameters import NO_NAMES, Names
from mutui.lang.score.timing import Metre
from mutui.midi.messages import control_message
from mutui.midi.settings import Setting, SettingsMemory, replay
from mutui.session.repl.lines import phrases
from mutui.session.repl.lines.channels import Channels
from mutui.session.repl.lines.echo import describe, describe_silent
from mutui.session.repl.lines.transcript import Addition, Excerpt, Transcript


class State(NamedTuple):
    """What carries from one line to the next in any notation."""

    channels: Channels
    # In microseconds a quarter note, once a line has set it.
    tempo: int | None


@dataclass(frozen=True, eq=False)
class Line:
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
    # Whether it, or a line before it in its notation, includes a file.
    includes: bool
    # The last line that had been kept when it was read, and how many there were.
    previous: "Line | None" = field(repr=False)
    lines_before: int
    # Its place in the transport's queue, if it was played.
    ticket: int | None = None
    # The name in its own notes' spans.
    source: str = ""
    replay: Replay | None = None
    # Whether it defines a pattern again.
    redefines: bool = False


class Reading(NamedTuple):
    """A line that has not been kept yet."""

    line: Line
    addition: Addition
    echo: str


class EnteredLines:
    """Each notation keeps its own transcript, while tempo and channel carry across them."""

    def __init__(self, notation: Notation) -> None:
        # The note in which the open song counts its tempo.
        self.song_beat: Callable[[], Fraction] = lambda: Fraction(1, 4)
        self.song_metre: Callable[[], Metre | None] = lambda: None
        self.names: Callable[[], Names] = lambda: NO_NAMES
        self.notation = notation
        self.channels = Channels()
        self.tempo: int | None = None
        self._transcripts: dict[Notation, Transcript] = {}
        # Lines, and the settings that commands sent between them.
        self._items: list[Line | Score] = []
        self._lines: list[Line] = []
        # The channels whose program a command has set.
        self._commanded: set[int] = set()
        self.has_ramps = False
        # How many of the lines have been put into the editor.
        self.inserted = 0

    @property
    def lines(self) -> Sequence[Line]:
        return self._lines

    @property
    def last(self) -> Line | None:
        """Any thread may ask."""
        return next(iter(self._lines[-1:]), None)

    @property
    def transcript(self) -> Transcript:
        return self.transcript_of(self.notation)

    def transcript_of(self, notation: Notation) -> Transcript:
        known = self._transcripts.get(notation)
        return known or self._transcripts.setdefault(notation, Transcript(notation))

    def read(
        self, typed: str, tempo: int, semitones: int, answers: tuple[str, ...], keeps_sound: bool
    ) -> Reading:
        """What an entry would play. Raises `Rejected` and `Unanswered`.

        With `keeps_sound`, as after `:program`, only a program change that was typed is sent.
        """
        transcript = self.transcript
        added = transcript.read(typed, tempo, answers, self.song_metre(), self.names())
        phrase, defined = added.phrase, added.defined
        channels = self.channels.after(added.named_channels, phrase, bool(defined))
        resumed = channels.resumed_programs(transcript.ending.programs, phrase)
        unwanted = {
            control
            for control in (*resumed, *added.implied)
            if keeps_sound or channels.destination(control.channel) in self._commanded
        }
        controls = tuple(one for one in (*resumed, *phrase.controls) if one not in unwanted)
        beats = {tempo: self.song_beat(), **phrase.tempo_beats}
        phrase = replace(phrase, controls=controls, tempo_beats=beats)
        moved = phrases.moved(phrase, channels.destination) if channels.chosen else phrase
        phrase = phrases.transposed(moved, semitones) if semitones else moved
        before = State(self.channels, self.tempo)
        after = State(channels, phrase.tempos[-1].microseconds if added.sets_tempo else self.tempo)
        if phrase.length:
            echo = describe(phrase, added.ending.middle_c_octave, added.spellings)
        else:
            echo = describe_silent(phrase, defined, added.sets_tempo)
        line = Line(
            added.excerpt.typed(typed),
            self.notation,
            added.excerpt,
            before,
            after,
            tempo,
            phrase,
            moved,
            includes=added.includes,
            previous=self.last,
            lines_before=len(self._lines),
            source=transcript.next_source,
            replay=added.replay,
            redefines=added.redefines,
        )
        return Reading(line, added, echo)

    def keep(self, reading: Reading, ticket: int | None) -> None:
        # Only a loop is played again, and thousands of lines may be kept in an evening.
        line = replace(reading.line, ticket=ticket, replay=None)
        self.transcript_of(line.notation).keep(reading.addition)
        self._items.append(line)
        self._lines.append(line)
        self.channels, self.tempo = reading.line.after

    def keep_settings(self, settings: Score) -> None:
        """Keep what a command sent. It takes no time: the next line does not wait for a ramp."""
        self._items.append(replace(settings, length=0, metres=()))
        for control in settings.controls:
            self.has_ramps |= control.tick > 0
            if control.kind == "program":
                self._commanded.add(control.channel)

    def undo(self) -> Line | None:
        """Forget the last line. What a command has changed since then stays."""
        if not self._lines:
            return None
        line, items = self._lines.pop(), self._items
        del items[next(place for place in reversed(range(len(items))) if items[place] is line)]
        self.transcript_of(line.notation).undo()
        self.inserted = min(self.inserted, len(self._lines))
        if self.channels is line.after.channels:
            self.channels = line.before.channels
        if self.tempo == line.after.tempo:
            self.tempo = line.before.tempo
        return line

    def settings_without(self, undone: Line) -> list[bytes]:
        """The messages that put back what a line had set, now that it has been undone."""
        kept = _settings(self._phrases() if undone.phrase.controls else [])
        earlier = {
            setting: value
            for setting in _settings([undone.phrase])
            if (value := kept.get(setting) or setting.default())
        }
        return list(replay(earlier))

    def clear(self) -> None:
        self._transcripts, self._items, self._lines, self._commanded = {}, [], [], set()
        self.tempo, self.inserted, self.has_ramps = None, 0, False
        self.channels = Channels(self.channels.chosen or 1, self.channels.chosen)

    def take_over(self, other: "EnteredLines") -> None:
        """Go on from another's lines in place of these, at the tempo of everything else."""
        self.notation, self.channels = other.notation, other.channels
        self._transcripts, self._items = other._transcripts, other._items
        self._lines, self._commanded = other._lines, other._commanded
        self.tempo, self.inserted, self.has_ramps = None, 0, other.has_ramps

    def score(self) -> Score:
        return phrases.in_sequence(self._phrases())

    def _phrases(self) -> list[Score]:
        return [item.phrase if isinstance(item, Line) else item for item in self._items]


def _settings(played: list[Score]) -> dict[Setting, bytes]:
    memory = SettingsMemory()
    for phrase in played:
        for control in phrase.controls:
            memory.notice(control_message(control))
    return memory.values
