"""Recording over the song, from the count-in until the take is in the text."""

import asyncio
from collections import deque
from dataclasses import dataclass

from mutui.lang import Score
from mutui.midi.engine.protocol import Heard, Status
from mutui.session.compiling.versions import Versions
from mutui.session.editing.open_document import OpenDocument, place_for_lines
from mutui.session.editing.revisions import differing_part
from mutui.session.errors import UserError
from mutui.session.host import Host
from mutui.session.input.recording import DEFAULT_GRID, GRIDS, Recording
from mutui.session.playing.transport import Transport


@dataclass
class _Take:
    recording: Recording
    # Where the cursor was when it began.
    offset: int
    revision: int
    # The channel that is in force there, once the compiler has told.
    channel: int | None = None
    # The song's latest beat, once the engine has begun to count in.
    beat: float | None = None
    # The song's tick at which it begins, once the count-in is over.
    start: int | None = None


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
        self._unwritten: deque[tuple[_Take, Score]] = deque()
        self._writing = asyncio.Lock()

    @property
    def is_on(self) -> bool:
        return self._take is not None

    @property
    def channel(self) -> int | None:
        return self._take.channel if self._take else None

    def begin(self) -> None:
        if self._document.notation.name != "nas":
            raise UserError("A recording is written as NAMIDI; open a .nas file, or use step entry")
        self._text.go_to(place_for_lines(self._text.text, self._text.cursor_offset))
        recording = Recording(GRIDS[self.grid], self._transport.score.resolution)
        self._take = _Take(recording, self._text.cursor_offset, self._text.revision)
        self._versions.keep_written(self, True)
        self.find_channels()
        self._transport.record()

    def find_channels(self) -> None:
        """Call this with each new version of the text."""
        takes = filter(None, (self._take, *(take for take, _ in self._unwritten)))
        unknown = [take for take in takes if take.channel is None]
        if unknown and not self._versions.is_current:
            return
        for take in unknown:
            state = self._versions.in_force(self._text.offset_now(take.offset, take.revision))
            take.channel = state.channel if state else 1
        self._versions.keep_written(self, False)

    def hear(self, heard: Heard) -> None:
        if self._take and self._take.beat is not None:
            self._take.recording.feed(heard.message, heard.beat)

    def follow(self, status: Status) -> None:
        if not (take := self._take):
            return
        if status.state in ("counting", "recording"):
            take.beat = status.beat
            if take.start is None and status.state == "recording":
                score = self._transport.score
                tick = round(status.beat * score.resolution)
                take.start = score.bars.start_of(score.bars.bar_at(tick))
        elif take.beat is not None:
            self.end()

    def end(self) -> None:
        """Stop listening, and start to write what has been played."""
        take, self._take = self._take, None
        if not take or take.beat is None:
            return
        played = Score() if take.start is None else take.recording.score(take.beat, take.start)
        if played.notes:
            self._unwritten.append((take, played))
            self._host.start(self.written())
        else:
            self._host.tell("Nothing was played, so nothing was written")

    async def written(self) -> None:
        """Returns once every take that has ended is in the text."""
        async with self._writing:
            while self._unwritten:
                try:
                    await self._write(*self._unwritten[0])
                finally:
                    self._unwritten.popleft()

    async def _write(self, take: _Take, played: Score) -> None:
        from mutui.lang.namidi.overdub import overdub

        while take.channel is None:
            await self._versions.compiled()
            self.find_channels()
        # Fitting the take in compiles the song several times, so it is done on another thread,
        # and done again if the text has been edited meanwhile.
        revision = None
        while revision != self._text.revision:
            source, revision = self._document.current().source(), self._text.revision
            place = place_for_lines(source.text, self._text.offset_now(take.offset, take.revision))
            text, warning = await asyncio.to_thread(overdub, source, place, played, take.channel)
        self._text.replace_offsets(*differing_part(source.text, text))
        if warning:
            self._host.tell(warning, "warning")
