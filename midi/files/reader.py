"""Standard MIDI files of types 0 and 1.

mido is not used. It drops the form of SysEx packets, cannot say at which byte a file is damaged,
needs the text's encoding beforehand, and takes three times as long.
"""

from collections import defaultdict, deque
from dataclasses import replace
from fractions import Fraction
from itertools import chain
from operator import itemgetter
from pathlib import Path

from mutui.lang import Compilation, Diagnostic, Span
from mutui.lang.reading.builder import ScoreBuilder
from mutui.lang.reading.compiler import collector_paused
from mutui.lang.reading.decoding import UnreadableFile
from mutui.lang.reading.diagnostics import LimitExceeded, Mistake
from mutui.lang.reading.registry import DEFAULT
from mutui.lang.score.model import Order
from mutui.lang.score.pitch import MOST_SHARPS
from mutui.lang.score.source import Source
from mutui.lang.score.timing import MICROSECONDS_A_MINUTE
from mutui.midi import messages
from mutui.midi.files import events as smf
from mutui.midi.files.order import orders_of
from mutui.midi.files.riff import Wrapper, is_riff_midi, read_wrapper
from mutui.midi.files.sysex import with_whole_sysex
from mutui.midi.files.texts import Karaoke, Text, TextDecoder, as_lyrics, take_karaoke, texts_of

# Sequence numbers and channel prefixes only organise the file.
_MEANINGLESS = (0x00, 0x20)
_META_NAMES = {
    smf.TEXT: "text events",
    smf.COPYRIGHT: "further copyright notices",
    smf.TRACK_NAME: "further track names",
    smf.INSTRUMENT_NAME: "instrument names",
    0x07: "cue points",
    0x09: "port names",
    0x21: "port numbers",
    0x54: "the SMPTE offset",
    0x7F: "a sequencer's own data",
}
_TEXTS = range(smf.TEXT, 0x08)
# The title, author and copyright in a RIFF wrapper.
_WRAPPER_TITLES = (b"INAM", b"IART", b"ICOP")
_SMPTE = 0x8000
# By the number in the header: frames in a nominal second, and its real milliseconds.
_FRAME_RATES = {24: (24, 1000), 25: (25, 1000), 29: (30, 1001), 30: (30, 1000)}

# (tick, velocity) for each time that a key goes down, or with velocity 0 up.
_Moves = list[tuple[int, int]]


def read_midi(data: bytes, path: Path, encoding: str | None = None) -> Compilation:
    """The piece, whose notes have no text behind them. Raises `UnreadableFile`."""
    source = Source(str(path), "", path)
    span = Span(source.name, 0, 0)
    with collector_paused():
        try:
            reading = _Reading(data, span, encoding)
            reading.read(is_karaoke=path.suffix.lower() == ".kar")
        except LimitExceeded as limit:
            raise UnreadableFile(limit.message) from None
        score = replace(reading.builder.finish(), orders=reading.orders)
    warnings = (Diagnostic.at(source, span, "warning", text) for text in reading.warnings())
    return Compilation(score, tuple(warnings), DEFAULT.name, {source.name: source})


class _Reading:
    def __init__(self, data: bytes, span: Span, encoding: str | None) -> None:
        # Its only error is a pitch over 127, which `read_contents` has clipped.
        self.builder = ScoreBuilder(lambda span, message: None)
        self.orders: tuple[Order, ...] = ()
        self._losses: dict[str, None] = {}
        self._doubts: dict[str, None] = {}
        self._span = span
        self._timed_in_seconds = False
        self._keys: defaultdict[tuple[int, int], _Moves] = defaultdict(list)
        self._release_velocities: set[int] = set()
        self._wrapper = read_wrapper(data) if is_riff_midi(data) else Wrapper(0, {}, False)
        if self._wrapper.start is None:
            raise smf.damaged("its RIFF wrapper holds no music")
        self._contents = smf.read_contents(data, self._wrapper.start, self._doubt)
        texts = [text for _, text in texts_of(chain(*self._contents.tracks), *_TEXTS)]
        self._text = TextDecoder([*texts, *self._wrapper.texts.values()], encoding, self._doubt)

    def read(self, is_karaoke: bool) -> None:
        contents = self._contents
        self._set_division(contents.division)
        self.builder.reach(contents.length, self._span)
        if contents.has_unknown_chunks:
            self._lose("chunks of unknown kinds")
        if self._wrapper.has_instruments:
            self._lose("its own instruments (DLS or SoundFont)")
        karaoke = take_karaoke(contents.tracks, is_karaoke)
        tracks = [with_whole_sysex(track, self._doubt) for track in karaoke.tracks]
        self._take_karaoke_heading(karaoke)
        tracks[:1] = map(self._without_heading, tracks[:1])
        tracks[1:] = map(self._without_name, tracks[1:])
        self._fill_in_titles([self._wrapper.texts.get(name, b"") for name in _WRAPPER_TITLES])
        events = sorted(chain(*tracks), key=itemgetter(0))
        self._lyrics(self._lyric_events(tracks), karaoke.syllables)
        played = []
        for tick, status, data in events:
            if status == smf.META:
                self._meta(tick, data[0], data[1:])
            elif status == messages.SYSEX:
                self.builder.sysex(tick, data, self._span)
                played.append((tick, data))
            else:
                self._message(tick, status & 0xF0, (status & 0x0F) + 1, data)
                played.append((tick, bytes((status,)) + data))
        self.orders = orders_of(played, self._doubt)
        self._notes(contents.length)

    def warnings(self) -> list[str]:
        lost = [f"not read from the MIDI file: {', '.join(self._losses)}"] if self._losses else []
        return [*lost, *self._doubts]

    def _notes(self, length: int) -> None:
        if len(self._release_velocities - {0, 64, 127}) > 1:
            self._lose("release velocities")
        for (channel, pitch), moves in sorted(self._keys.items()):
            notes = _paired(moves)
            if notes is None:
                self._doubt("some notes have no end; each lasts until its pitch comes again")
                notes = _cut_by_next_move(moves, length, self.builder.resolution)
            for start, end, velocity in notes:
                # Drum machines write notes of no length, which a synth still plays.
                self.builder.note(start, end - start or 1, pitch, velocity, channel, self._span)

    def _set_division(self, division: int) -> None:
        if division & _SMPTE:
            frames, milliseconds = _FRAME_RATES.get(256 - (division >> 8), (0, 1000))
            division = frames * (division & 0xFF)
            self.builder.tempo(0, Fraction(60_000, milliseconds), self._span)
            self._timed_in_seconds = True
        if not division:
            raise smf.damaged("its header gives no valid unit of time")
        self.builder.resolution = division

    def _take_karaoke_heading(self, karaoke: Karaoke) -> None:
        self._fill_in_titles(karaoke.titles)
        remarks = [*karaoke.titles[3:], *karaoke.information]
        self.builder.description = "\n".join(map(self._text, remarks))

    def _fill_in_titles(self, titles: list[bytes]) -> None:
        builder = self.builder
        title, author, rights = [*titles, b"", b"", b""][:3]
        builder.title = builder.title or self._text(title).strip()
        builder.author = builder.author or self._text(author).strip()
        builder.copyright = builder.copyright or self._text(rights).strip()

    def _lyric_events(self, tracks: list[list[smf.Event]]) -> list[Text]:
        """The words of tracks that sing at once would be shuffled, so the longest is taken."""
        kept: list[Text] = []
        parts = (texts_of(track, smf.LYRIC) for track in tracks)
        for part in sorted(parts, key=len, reverse=True):
            if part and {tick for tick, _ in kept if tick} & {tick for tick, _ in part}:
                self._lose("the lyrics of further voices")
            else:
                kept += part
        return sorted(kept, key=itemgetter(0))

    def _lyrics(self, *versions: list[Text]) -> None:
        """Many karaoke files have their words twice, as lyrics and as texts."""
        sung = (as_lyrics((at, self._text(data)) for at, data in texts) for texts in versions)
        for tick, syllable in max(sung, key=len):
            self.builder.lyric(tick, syllable, self._span)

    def _without_heading(self, track: list[smf.Event]) -> list[smf.Event]:
        """Take the piece's own texts from the start of the first track, and leave the rest."""
        builder, rest = self.builder, []
        for event in track:
            tick, status, data = event
            kind = data[0] if status == smf.META and not tick else None
            is_author = kind == smf.TEXT and data.startswith(smf.AUTHOR_PREFIX.encode(), 1)
            if kind == smf.TRACK_NAME and not builder.title:
                builder.title = self._text(data[1:])
            elif is_author and not builder.author:
                builder.author = self._text(data[1:]).removeprefix(smf.AUTHOR_PREFIX)
            elif kind == smf.TEXT and not builder.description:
                builder.description = self._text(data[1:])
            else:
                rest.append(event)
        return rest

    def _without_name(self, track: list[smf.Event]) -> list[smf.Event]:
        """A track's name goes to the channels that it plays, unless they have another."""
        names = [one for one in track if one[1] == smf.META and one[2][0] == smf.TRACK_NAME]
        played = {
            (status & 0x0F) + 1 for _, status, _ in track if status & 0xF0 == messages.NOTE_ON
        }
        if not (names and played):
            return track
        name = self._text(names[0][2][1:]).strip()
        given = [self.builder.names.setdefault(channel, name) for channel in played]
        return [one for one in track if one is not names[0]] if name in given else track

    def _message(self, tick: int, kind: int, channel: int, data: bytes) -> None:
        match kind:
            case messages.NOTE_ON:
                self._keys[channel, data[0]].append((tick, data[1]))
            case messages.NOTE_OFF:
                moves = self._keys[channel, data[0]]
                # Many programs merely repeat the velocity with which the key was struck.
                if moves and moves[-1][1] not in (0, data[1]):
                    self._release_velocities.add(data[1])
                moves.append((tick, 0))
            case messages.CONTROLLER:
                self.builder.controller(tick, channel, data[0], data[1], self._span)
            case messages.PROGRAM:
                self.builder.program(tick, channel, data[0] + 1, self._span)
            case messages.BEND:
                self.builder.bend(tick, channel, 128 * data[1] + data[0] - 8192, self._span)
            case messages.PRESSURE:
                self.builder.pressure(tick, channel, data[0], self._span)
            case messages.KEY_PRESSURE:
                self.builder.key_pressure(tick, channel, data[0], data[1], self._span)

    def _meta(self, tick: int, kind: int, data: bytes) -> None:
        if kind == smf.TEMPO:
            self._tempo(tick, data)
        elif kind == smf.METRE:
            self._metre(tick, data)
        elif kind == smf.KEY:
            sharps = int.from_bytes(data[:1], signed=True)
            if len(data) >= 2 and abs(sharps) <= MOST_SHARPS and data[1] <= 1:
                self.builder.key(tick, sharps, bool(data[1]), self._span)
            else:
                self._lose("key signatures that are not valid")
        elif kind == smf.MARKER:
            self.builder.marker(tick, self._text(data), self._span)
        elif kind == smf.COPYRIGHT and not self.builder.copyright:
            self.builder.copyright = self._text(data)
        elif any(data) and kind not in (smf.LYRIC, *_MEANINGLESS):
            self._lose(_META_NAMES.get(kind, "other meta events"))

    def _tempo(self, tick: int, data: bytes) -> None:
        if self._timed_in_seconds:
            self._lose("tempos (the file is timed in seconds, and a second is made a beat)")
        elif len(data) == 3 and any(data):
            bpm = Fraction(MICROSECONDS_A_MINUTE, int.from_bytes(data))
            self.builder.tempo(tick, bpm, self._span)
        else:
            self._lose("tempos that are not valid")

    def _metre(self, tick: int, data: bytes) -> None:
        numerator, power = data[:2] if len(data) >= 2 else (0, 0)
        try:
            self.builder.metre(tick, numerator, 1 << power, self._span)
        except Mistake:
            self._lose("time signatures that are not valid")

    def _doubt(self, warning: str) -> None:
        self._doubts[warning] = None

    def _lose(self, loss: str) -> None:
        self._losses[loss] = None


def _paired(moves: _Moves) -> list[tuple[int, int, int]] | None:
    """(start, end, velocity), each release ending the oldest note; None if one never ends."""
    held: deque[tuple[int, int]] = deque()
    notes = []
    for tick, velocity in moves:
        if velocity:
            held.append((tick, velocity))
        elif held:
            start, struck = held.popleft()
            notes.append((start, tick, struck))
    return None if held else notes


def _cut_by_next_move(moves: _Moves, length: int, beat: int) -> list[tuple[int, int, int]]:
    """With releases missing, pairing would make every later note of the key too long."""
    notes = []
    latest, following = length, length
    for tick, velocity in reversed(moves):
        if tick < latest:
            latest, following = tick, latest
        if velocity:
            notes.append((tick, following if following > tick else tick + beat, velocity))
    return notes[::-1]
