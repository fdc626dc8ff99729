"""Recording over the song, from the count-in until the take is in the text."""

import asyncio
from collections import deque
from dataclasses import dataclass, field
from datetime import datetime
from itertools import count
from pathlib import Path

from mutui.lang import Score
from mutui.lang.writing.edits import Refusal
from mutui.midi.engine.protocol import Heard, Status
from mutui.session.compiling.versions import Versions
from mutui.session.editing.open_document import OpenDocument, place_for_lines
from mutui.session.editing.revisions import differing_part
from mutui.session.host import Host
from mutui.session.input.earlier_passes import EarlierPasses
from mutui.session.input.recording import DEFAULT_GRID, GRIDS, Recording
from mutui.session.playing.transport import Transport
from mutui.session.settings.folders import state_folder


@dataclass
class _Take:
    recording: Recording
    # Where the cursor was when it began.
    offset: int
    revision: int
    # The channel that is in force there, once the compiler has told.
    channel: int | None = None
    # In a book, where the tune that is played along with begins.
    tune_at: int | None = None
    # Whether the engine has begun to count in.
    is_heard: bool = False
    # The song, and its beat at which the take begins, once the count-in is over.
    song: Score = field(default_factory=Score)
    start: float | None = None


class Recorder:
    def __init__(
        self, document: OpenDocument, versions: Versions, transport: Transport, host: Host
    ) -> None:
        self.grid = DEFAULT_GRID
        self._document = document
        self._text = document.text
        self._versions = versions
        self._transport = transport
        self._host = host
        self._take: _Take | None = None
        self._earlier = EarlierPasses(transport, host)
        self._unwritten: deque[_Take] = deque()
        self._writing = asyncio.Lock()

    @property
    def is_on(self) -> bool:
        return self._take is not None

    @property
    def is_listening(self) -> bool:
        return bool(self._take and self._take.is_heard)

    @property
    def channel(self) -> int | None:
        return self._take.channel if self._take else None

    def begin(self) -> None:
        self._text.go_to(place_for_lines(self._text.text, self._text.cursor_offset))
        recording = Recording(GRIDS[self.grid])
        self._take = _Take(recording, self._text.cursor_offset, self._text.revision)
        self._versions.keep_written(self, True)
        self.find_channels()
        self._transport.record()

    def find_channels(self) -> None:
        """Call this with each new version of the text."""
        takes = filter(None, (self._take, *self._unwritten))
        unknown = [take for take in takes if take.channel is None]
        if unknown and not self._versions.is_current:
            return
        for take in unknown:
            state = self._versions.in_force(self._text.offset_now(take.offset, take.revision))
            take.channel = state.channel if state else 1
            if (latest := self._versions.latest) and latest.piece.tune:
                now = self._text.offset_now(latest.piece.tune.span.start, latest.revision)
                take.tune_at = self._text.offset_then(now, take.revision)
        self._versions.keep_written(self, False)

    def hear(self, heard: Heard) -> None:
        if self._take and self._take.is_heard:
            self._take.recording.feed(heard.message, heard.beat)
            self._earlier.note_news()

    def follow(self, status: Status) -> None:
        if not (take := self._take):
            return
        if status.state == "recording":
            song, loop = self._transport.score, self._transport.loop_ticks
            beat = song.resolution
            take.recording.loop = loop and (loop[0] / beat, loop[1] / beat)
            take.recording.reach(status.beat)
            if take.start is None:
                take.song = song
                take.start = song.bars.start_of(song.bars.bar_at(round(status.beat * beat))) / beat
            if take.channel:
                self._earlier.follow(take.recording, status.beat, take.start, take.channel)
        if status.state in ("counting", "recording"):
            take.is_heard = True
        elif take.is_heard:
            self.end()

    def end(self) -> None:
        """Stop listening, and start to write what has been played."""
        take, self._take = self._take, None
        self._earlier.end()
        if take and take.is_heard:
            self._unwritten.append(take)
            self._host.start(self.written())

    async def written(self) -> None:
        """Returns once every take that has ended is in the text."""
        async with self._writing:
            while self._unwritten:
                try:
                    await self._write(self._unwritten[0])
                finally:
                    self._unwritten.popleft()

    async def _write(self, take: _Take) -> None:
        while take.channel is None:
            await self._versions.compiled()
            self.find_channels()
        played = Score()
        if take.start is not None:
            played = await asyncio.to_thread(
                take.recording.score, take.song, take.start, take.channel
            )
        if not (played.notes or played.controls):
            self._host.tell("Nothing was played, so nothing was written")
            return
        try:
            warning, left_out = await self._fit(take, played)
        except Refusal as refusal:
            self._host.tell(
                f"The take is not written, as {refusal.message}. {_kept(played)}", "warning"
            )
            return
        except Exception:
            self._host.tell(f"The take could not be written. {_kept(played)}", "error")
            raise
        if warning:
            self._host.tell(warning, "warning")
        if left_out:
            self._host.tell(
                f"The text leaves out {', '.join(left_out)}. {_kept(played)}", "warning"
            )

    async def _fit(self, take: _Take, played: Score) -> tuple[str, tuple[str, ...]]:
        # This compiles the song several times, so it is done on another thread, and done again if
        # the text has been edited meanwhile.
        from mutui.lang.writing.takes import add_take

        revision = None
        while revision != self._text.revision:
            document, revision = self._document.current(), self._text.revision
            source = document.source()
            cursor = place_for_lines(source.text, self._text.offset_now(take.offset, take.revision))
            tune_at = self._text.offset_now(take.tune_at or 0, take.revision)
            options = self._versions.options_for(tune_at)
            text, warning, left_out = await asyncio.to_thread(
                add_take, source, document.notation, options, cursor, played
            )
        if text != source.text:
            self._text.replace_offsets(*differing_part(source.text, text))
            if text.startswith("\n", after := self._text.cursor_offset):
                # At the end of a long line, the cursor would scroll the take out of view.
                self._text.go_to(after + 1)
        return warning, left_out


def _kept(take: Score) -> str:
    """Save the take as a MIDI file, and say where."""
    from mutui.midi.files.writer import midi_file

    name = f"{datetime.now():%Y-%m-%d-%H%M}"
    paths = (Path(state_folder(), "takes", f"{name}-{number}.mid") for number in count(1))
    try:
        path = next(path for path in paths if not path.exists())
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(midi_file(take))
    except OSError as error:
        return f"It could not be saved as MIDI: {error.strerror}"
    return f"The whole take is in {path}"
