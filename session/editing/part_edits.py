"""What the user can ask to have done to a part as a whole."""

from fractions import Fraction

from mutui.lang.score.general_midi import PROGRAMS, middle_pitch
from mutui.lang.score.model import DRUM_CHANNEL, MELODIC_CHANNELS, Control, Note, Score
from mutui.lang.writing.edits import AddPart, ChangePart
from mutui.session.compiling.score_index import ScoreIndex
from mutui.session.compiling.versions import Versions
from mutui.session.editing.edit_queue import EditQueue
from mutui.session.errors import UserError
from mutui.session.playing.transport import Transport

DRUMS = "Drums"
# General MIDI has one kit. These are the others' programs in GS, and so in most SoundFonts.
KITS = {
    **{1: "Standard Kit", 9: "Room Kit", 17: "Power Kit", 25: "Electronic Kit", 26: "TR-808 Kit"},
    **{33: "Jazz Kit", 41: "Brush Kit", 49: "Orchestra Kit"},
}
_BEAT = (36, 42, 38, 42)
_ARPEGGIO = (0, 4, 7, 12)
_TICKS_A_NOTE = 160


class PartEdits:
    def __init__(self, queue: EditQueue, versions: Versions, transport: Transport) -> None:
        self.queue = queue
        self._versions = versions
        self._transport = transport

    @property
    def index(self) -> ScoreIndex:
        good = self._versions.good
        return good.notes if good else ScoreIndex(Score())

    def is_drums(self, channel: int) -> bool:
        return channel in self.index.score.drums_at(self._transport.tick)

    def program(self, channel: int) -> int:
        """At the playhead, or before the part's first note, at that note."""
        first = next((one.start for one in self.index.score.notes if one.channel == channel), 0)
        return self.index.settings_at(channel, max(first, self._transport.tick)).program or 1

    def instrument(self, channel: int) -> str:
        return DRUMS if self.is_drums(channel) else PROGRAMS[self.program(channel)]

    def name(self, channel: int) -> str:
        return dict(self.index.score.names).get(channel, "")

    def free_channel(self) -> int | None:
        """After those in use if there is one, since a song may keep channel 1 for its tempos."""
        last = max({*MELODIC_CHANNELS} & {*self.index.parts}, default=0)
        free = (one for one in MELODIC_CHANNELS if one not in self.index.parts)
        return min(free, key=lambda one: one < last, default=None)

    def add(self, name: str, program: int | None) -> int:
        """With no program it is the drums. Returns its channel."""
        if not (channel := self.free_channel() if program else DRUM_CHANNEL):
            raise UserError("Every channel has a part already")
        part = AddPart(channel, name, program)
        self.queue.submit(lambda _: part, f"Added {name or 'a part'} on channel {channel}")
        return channel

    def rename(self, channel: int, name: str) -> None:
        remark = f"Channel {channel} is called {name}" if name else f"Channel {channel} has no name"
        self.queue.submit(lambda _: ChangePart(channel, name=name), remark)

    def choose_program(self, channel: int, program: int) -> None:
        """A part that is called after its instrument takes the new one's name."""
        new = KITS[program] if self.is_drums(channel) else PROGRAMS[program]
        follows = self.name(channel) == self.instrument(channel) != DRUMS
        at = Fraction(self._transport.tick, self.index.score.resolution)
        change = ChangePart(channel, new if follows else None, program, at=at)
        self.queue.submit(lambda _: change, f"Channel {channel} plays {new}")

    def choose_output(self, channel: int, synth: str) -> None:
        remark = f"Channel {channel} plays on {synth or 'the main output'}"
        self.queue.submit(lambda _: ChangePart(channel, synth=synth), remark)

    def try_program(self, channel: int, program: int) -> None:
        """A part that is playing shows the instrument off by itself. Others play a few notes."""
        root = middle_pitch(program) // 12 * 12
        pitches = _BEAT if self.is_drums(channel) else [root + step for step in _ARPEGGIO]
        tick, bar = self._transport.tick, 4 * self.index.score.resolution
        near = self.index.notes_between(tick, tick + bar) if self._transport.status.playing else ()
        notes = [
            Note(place * _TICKS_A_NOTE, _TICKS_A_NOTE, pitch, 100, channel)
            for place, pitch in enumerate(pitches)
            if all(note.channel != channel for note in near)
        ]
        controls = (Control(0, channel, "program", program),)
        length = len(pitches) * _TICKS_A_NOTE
        self._transport.overlay("audition", Score(length=length, notes=notes, controls=controls))

    def end_trial(self, channel: int) -> None:
        """Give the channel the song's own instrument again."""
        controls = (Control(0, channel, "program", self.program(channel)),)
        self._transport.overlay("audition", Score(length=1, controls=controls))
