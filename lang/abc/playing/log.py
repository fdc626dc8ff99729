"""Notes down when each thing that was written is played, for the written layer."""

import re
from collections.abc import Callable
from functools import lru_cache

from mutui.lang.abc.playing.harmony import read_chord
from mutui.lang.abc.tree import Event, Mark
from mutui.lang.builder import Ticks
from mutui.lang.written import Statement, WrittenBuilder

# Such as `G7alt` or `(Am)`, which are chord symbols although they are not played.
_LIKE_A_CHORD = r"\(?[A-G][#b]?+(?:maj|min|dim|aug|sus|add|[mM])?+(?![A-Za-z .'])"


class PlayingLog:
    def __init__(
        self, written: WrittenBuilder, remarks: dict[Event | None, list[Statement | Mark]]
    ) -> None:
        self._written = written
        self._remarks = remarks
        self._timed: list[tuple[Ticks, Statement | Mark]] = [
            (0, remark) for remark in remarks.get(None, ())
        ]

    def reach(self, event: Event, time: Ticks) -> None:
        if event.marks or event in self._remarks:
            quoted = (mark for mark in event.marks if mark.kind == "quoted")
            self._timed += [(time, remark) for remark in (*self._remarks.get(event, ()), *quoted)]

    def finish(self, held: Callable[[Ticks], Ticks]) -> None:
        """`held` gives the tick that a time has once the fermatas are counted."""
        for time, remark in self._timed:
            if isinstance(remark, Statement):
                self._written.statement(remark.kind, remark.value, remark.span, held(time))
            elif _is_chord(remark.text):
                span = remark.span
                # A letter that `U:` has defined as a chord symbol has no quotes to leave out.
                if span.end - span.start > 1:
                    span = span._replace(start=span.start + 1, end=span.end - 1)
                self._written.chord(held(time), remark.text, span)
        played = {remark for _, remark in self._timed}
        for remarks in self._remarks.values():
            for remark in remarks:
                if isinstance(remark, Statement) and remark not in played:
                    self._written.statement(remark.kind, remark.value, remark.span, None)


@lru_cache(maxsize=512)
def _is_chord(text: str) -> bool:
    return bool(read_chord(text) or re.match(_LIKE_A_CHORD, text))
