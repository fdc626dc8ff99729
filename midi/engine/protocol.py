"""What a front end tells the engine, and what the engine reports. Positions are in pulses."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any, Literal, NamedTuple

from mutui.lang.score.model import CHANNELS, Score
from mutui.lang.score.timing import Metre
from mutui.midi.engine.rounds import Wish
from mutui.midi.engine.swing import Swing
from mutui.midi.engine.timeline import Timeline
from mutui.midi.knobs import Knob, Turned
from mutui.midi.messages import CONTROLLER, channel_of, kind_of
from mutui.midi.output import PortProblem
from mutui.midi.ports.bindings import Direction
from mutui.midi.ports.names import Ambiguity, Answers, PortList

IDLE_REPORT_SECONDS = 0.25
# How long opening a synth may take. Loading a large SoundFont is slow.
WIRING_SECONDS = 30

# A channel, from 1, and a pitch.
Key = tuple[int, int]
# "waiting" is for a master clock: for its Start, or its next bar.
State = Literal["stopped", "playing", "paused", "waiting", "counting", "recording"]
# What can wait in the queue: a phrase, or whole messages.
Item = Timeline | tuple[bytes, ...]


class Action(Enum):
    PLAY = auto()
    # Take this moment for a bar line of a master whose clock comes, but whose Start was not heard.
    JOIN = auto()
    PAUSE = auto()
    PLAY_OR_PAUSE = auto()
    # Count in a bar, then play on past the end, with the metronome.
    RECORD = auto()
    STOP = auto()
    PANIC = auto()
    # Fall silent with everything kept in its place, and go on from there.
    SUSPEND = auto()
    RESUME = auto()
    LIST_PORTS = auto()
    # Only bring the reports up to date.
    REPORT = auto()
    QUIT = auto()


class Load(NamedTuple):
    """A new version of the song. One that is playing changes over at the next bar line."""

    timeline: Timeline


class Seek(NamedTuple):
    position: int


class Nudge(NamedTuple):
    """Move so many MIDI clocks ahead of the master, or behind it."""

    clocks: int


class Enqueue(NamedTuple):
    """A phrase, or messages, to follow the phrases that are still sounding."""

    item: Item
    ticket: int | None = None


class Withdraw(NamedTuple):
    """Take a phrase out of the queue, or cut it short if it is sounding."""

    ticket: int


class Overlay(NamedTuple):
    """A phrase that starts at once, in place of any of the same name."""

    name: str
    timeline: Timeline


class Loop(NamedTuple):
    """Start, replace or (with no timeline) end a live loop at the next bar line.

    One that is replaced keeps its place.
    """

    name: str
    timeline: Timeline | None


class Supply(NamedTuple):
    """A round of a loop that changes, as `packed` gives it."""

    name: str
    serial: int
    number: int
    packed: bytes


class LoopMix(NamedTuple):
    """While any loop is soloed, only soloed loops and channels are heard."""

    muted: bool = False
    soloed: bool = False
    # On top of the transposition of everything.
    transpose: int = 0


class MixLoop(NamedTuple):
    name: str
    mix: LoopMix


class Scene(NamedTuple):
    """Changes that all come on the next bar line."""

    loops: Mapping[str, Timeline | None]
    mixes: Mapping[str, LoopMix]
    # New values for fields of `Playback`.
    changes: Mapping[str, Any]
    messages: tuple[bytes, ...]
    # As by `Action.PLAY`, but at the same instant, so that the loops catch its first bar line.
    starts_song: bool = False
    # The names of overlays that end then.
    ending: tuple[str, ...] = ()
    # These go out `lead` seconds before the bar line, so that a synth has time to load its patch.
    early: tuple[bytes, ...] = ()
    lead: float = 0.0


class Send(NamedTuple):
    messages: tuple[bytes, ...]


class Dump(NamedTuple):
    """SysEx messages, to go out at a cable's pace, after any that are still going out."""

    messages: tuple[bytes, ...]


class Dumped(bytes):
    """A SysEx message of the user's. It may overwrite stored patches, so it is never sent again."""

    # The channel whose port it is for, or None for every port.
    channel: int | None

    @classmethod
    def of(cls, message: bytes, channel: int | None) -> "Dumped":
        dumped = cls(message)
        dumped.channel = channel
        return dumped


class Rechoose(NamedTuple):
    """The user has named a port again. At the next wiring, it is found and connected anew."""

    direction: Direction
    name: str


class Touch(NamedTuple):
    """A message to be treated as if it came from the input port."""

    message: bytes


class Recover(NamedTuple):
    """What the engine before this one had set, and the keys that it may have left down."""

    settings: tuple[bytes, ...]
    struck: frozenset[Key]
    # Whether it had an output that the built-in synth must not now stand in for.
    had_port: bool


class Region(NamedTuple):
    """With no `end`, it reaches to the end of the song, however that is edited."""

    start: int = 0
    end: int | None = None


@dataclass(frozen=True)
class Playback:
    """How the song is played, apart from its text."""

    speed: float = 1.0
    transpose: int = 0
    swing: Swing = Swing()  # noqa: RUF009 (it cannot change)
    muted: frozenset[int] = frozenset()
    soloed: frozenset[int] = frozenset()
    loop: Region | None = None
    metronome: bool = False
    clock: bool = False
    # Whether the clock's pulses go on while nothing plays.
    clock_runs_on: bool = False
    # The channel that the input is moved to.
    thru_channel: int | None = None
    # These are reported as `Turned`, and do not pass through. While `learning`, that goes for all.
    bound: frozenset[Knob] = frozenset()
    learning: bool = False
    # By channel and controller: values that are sent in place of the song's own.
    faders: Mapping[tuple[int, int], int] = field(default_factory=dict)

    def mixed(self, message: bytes) -> bytes:
        if not self.faders or kind_of(message) != CONTROLLER:
            return message
        value = self.faders.get((channel_of(message), message[1]), message[2])
        return message[:2] + bytes((value,))

    def silences(self, channel: int) -> bool:
        return channel not in self.soloed if self.soloed else channel in self.muted

    @property
    def silenced(self) -> frozenset[int]:
        return frozenset(filter(self.silences, CHANNELS))


@dataclass(frozen=True)
class Wiring:
    """Where the sound goes. A port is part of a name, `BUILTIN` or `VIRTUAL`."""

    # With none, the engine opens no output at all.
    port: str | None = None
    in_port: str | None = None
    # Whether each was only remembered, so that it is no fault if it is not there today.
    port_is_optional: bool = False
    in_port_is_optional: bool = False
    routes: Mapping[int, str] = field(default_factory=dict)
    soundfont: str | None = None
    # The song's own wishes (`Score.synths`), which count only where they can be met.
    synths: tuple[tuple[int, str], ...] = ()
    # The command line named the port, which then wins over those wishes.
    port_overrules_song: bool = False
    answers: Answers = field(default_factory=dict)
    # The input whose MIDI clock is followed. If it is optional, that begins when it is there.
    sync_port: str | None = None
    sync_port_is_optional: bool = False
    # Milliseconds, by output. Where several names match one output, the last counts.
    delays: Mapping[str, float] = field(default_factory=dict)


Command = (
    Action
    | Load
    | Seek
    | Nudge
    | Enqueue
    | Withdraw
    | Overlay
    | Loop
    | Supply
    | MixLoop
    | Scene
    | Send
    | Dump
    | Rechoose
    | Touch
    | Recover
    | Playback
    | Wiring
)


@dataclass(frozen=True)
class Connections:
    """The names of what is open, and why anything that was asked for is not."""

    output: str = ""
    input: str = ""
    output_problem: PortProblem | None = None
    input_problem: PortProblem | None = None
    # The optional port in whose place the built-in synth is playing.
    absent: str = ""
    ambiguities: tuple[Ambiguity, ...] = ()
    # The names by which the main output and the input can be found on another day.
    lasting_output: str = ""
    lasting_input: str = ""
    sync: str = ""
    sync_problem: PortProblem | None = None
    # By channel, where its port has such a limit: the most bytes in one SysEx message.
    longest_sysex: Mapping[int, int] = field(default_factory=dict)

    @property
    def problem(self) -> PortProblem | None:
        return self.output_problem or self.input_problem or self.sync_problem


class Sync(NamedTuple):
    """The master clock that is followed."""

    # None while no clocks come.
    bpm: float | None = None
    # Whether its tempo has held for a beat.
    locked: bool = False
    running: bool = False
    # Whether its clock comes with neither Start nor Stop heard, so that it can be joined.
    may_be_running: bool = False


@dataclass(frozen=True)
class Status:
    state: State = "stopped"
    # The song's position, in quarter notes.
    beat: float = 0.0
    # The tempo that is heard, with any change of speed.
    bpm: float = 120.0
    metre: Metre = Score.metres[0]
    # Whether a phrase or a SysEx is sounding or waiting.
    phrases: bool = False
    # How much of the SysEx dump that is going out has gone: 0 to 1.
    dumped: float | None = None
    loops: tuple[str, ...] = ()
    # How far into its round each loop is that has begun, in quarter notes.
    loop_beats: Mapping[str, float] = field(default_factory=dict)
    # Which round that is, counted from 0, and the rounds that the engine lacks.
    loop_rounds: Mapping[str, int] = field(default_factory=dict)
    wishes: tuple[tuple[str, Wish], ...] = ()
    # The loudest note of each channel since the last report.
    levels: Mapping[int, int] = field(default_factory=dict)
    # The pitches that are held at the input.
    held: frozenset[int] = frozenset()
    # The messages that would put a synth in its present state, and every key struck so far.
    settings: tuple[bytes, ...] = ()
    struck: frozenset[Key] = frozenset()
    connections: Connections = Connections()
    sync: Sync | None = None
    # How many commands have been carried out.
    done: int = 0

    @property
    def playing(self) -> bool:
        return self.state not in ("stopped", "paused")


class Notice(NamedTuple):
    text: str
    severity: Literal["information", "warning", "error"] = "information"


class Heard(NamedTuple):
    """A key, a pedal or, in a recording, any message. `beat` is the song's position."""

    message: bytes
    beat: float
    is_touch: bool = False


class Busy(NamedTuple):
    """Ports are being opened, which may take long. Until the next status, silence is no hang."""


# Seconds, the pulse, the tempo, and the metre with a bar line's pulse if anything keeps to bars.
Moment = tuple[float, int, float, Metre | None]


class Played(NamedTuple):
    """The messages that were sent since the last such report, each after its moment."""

    entries: tuple[Moment | bytes, ...]
    # How many messages before these were not kept, since the front end had long ceased to read.
    lost: int = 0


# A `Status` crosses the pipe as those of its fields that have changed. Pickling a whole one, 30
# times a second, would be most of the engine's work.
StatusChanges = dict[str, Any]

Report = Status | Notice | Heard | Turned | Played | PortList | Busy
