"""Matches the items of a `w:` or `s:` line to the notes above it."""

import re
from bisect import bisect_left

from mutui.lang.abc.reading.voice import Voice
from mutui.lang.abc.text.lines import Field
from mutui.lang.abc.tree import Event
from mutui.lang.reading.job import Job


class Alignment:
    """The way of one kind of line through the notes of one voice."""

    def __init__(self, voice: Voice, job: Job) -> None:
        self._voice = voice
        self._job = job
        self._reach = range(0)
        self._place = self._bar_start = 0
        self._overlaid: set[Event] = set()
        self._overlays_seen = 0

    @property
    def events(self) -> list[Event]:
        return self._voice.events[self._reach.start : self._reach.stop]

    @property
    def has_new_notes(self) -> bool:
        return len(self._voice.events) > self._reach.stop

    def begin_line(self, field: Field) -> None:
        """A line goes with the notes since the last one, or with the same if there are none."""
        if self.has_new_notes:
            self._reach = range(self._reach.stop, len(self._voice.events))
        for layer in self._voice.overlays[self._overlays_seen :]:
            self._overlaid.update(layer)
        self._overlays_seen = max(0, len(self._voice.overlays) - 1)
        self._job.spend(len(self._reach), field.span)
        self._place = self._bar_start = self._reach.start

    def next_note(self) -> Event | None:
        while self._place < self._reach.stop:
            event = self._voice.events[self._place]
            self._place += 1
            if event.heads and event not in self._overlaid:
                return event
        return None

    def bar_line(self, found: re.Match[str], field: Field) -> None:
        """Go on to the next bar, unless the line only opens with this."""
        if found.start() > field.span.start:
            starts = self._voice.bar_starts
            following = bisect_left(starts, max(self._place, self._bar_start + 1))
            self._place = starts[following] if following < len(starts) else self._reach.stop
            self._bar_start = self._place
