"""Reads decorations and chord symbols: in music, in `U:` definitions and in `s:` lines."""

import re
from bisect import bisect_left

from mutui.lang.abc.decorations import NAMES, meaning
from mutui.lang.abc.draft import Draft
from mutui.lang.abc.lines import Field
from mutui.lang.abc.tokens import DECORATION, QUOTED
from mutui.lang.abc.tree import Mark
from mutui.lang.abc.voice import Voice
from mutui.lang.source import Span
from mutui.lang.text import quote, suggestion

_MARK = rf"{DECORATION}|\+[^+\s]++\+|{QUOTED}"
_DEFINITION = rf"([H-Wh-w~])\s*+=\s*+({_MARK}|[A-Za-z]++$)"
_ALIGNED = rf"{_MARK}|[^\s-]"
# Looking for a similar name is slow, and a book in another dialect has thousands.
_MOST_SUGGESTIONS = 20


class MarkReader:
    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._suggestions: dict[str, str] = {}
        # The events of each voice that its last `s:` line went with.
        self._aligned: dict[Voice, range] = {}

    def read(self, text: str, span: Span) -> Mark:
        """One that means nothing to a player has no text."""
        if text[0] == '"':
            return Mark("quoted", text.strip('"'), span)
        if len(text) > 1:
            return Mark("decoration", self._meaning(text[1:-1], span), span)
        if symbol := self._draft.symbols.get(text):
            return Mark(symbol.kind, symbol.text, span)
        self._draft.slip(span, f"{quote(text)} is not a note (A to G) or a symbol defined with U:")
        return Mark("decoration", "", span)

    def define(self, field: Field) -> None:
        job, span = self._draft.job, field.span
        if found := re.match(_DEFINITION, field.value):
            symbol, value = found.groups()
            self._draft.symbols[symbol] = self.read(
                f"!{value}!" if value.isalpha() else value, span
            )
            job.define(symbol, "symbol", span._replace(end=min(span.end, span.start + 1)))
        else:
            job.warning(span, "this is skipped; define H to W, h to w or ~ as in U: T = !trill!")

    def align(self, field: Field) -> None:
        """Give the marks of an `s:` line to the notes since the last one."""
        voice = self._draft.voice
        events = voice.events
        reach = self._aligned.get(voice, range(0))
        if len(events) > reach.stop:
            reach = self._aligned[voice] = range(reach.stop, len(events))
        self._draft.job.spend(len(reach), field.span)
        place = bar_start = reach.start
        for part in field.parts:
            for found in re.compile(_ALIGNED).finditer(part.text, part.position, part.end):
                if found[0] == "|":
                    if found.start() > field.span.start:
                        place = bar_start = _next_bar(voice, max(place, bar_start + 1))
                    continue
                while place < reach.stop and not events[place].heads:
                    place += 1
                if place < reach.stop and found[0] not in "*_":
                    self._draft.job.spend(1 + len(events[place].marks), field.span)
                    events[place].marks += (self.read(found[0], part.span(*found.span())),)
                place += 1

    def _meaning(self, name: str, span: Span) -> str:
        if (known := meaning(name)) is not None:
            return known
        if name not in self._suggestions and len(self._suggestions) < _MOST_SUGGESTIONS:
            self._suggestions[name] = suggestion(name, NAMES)
        hint = self._suggestions.get(name, "")
        self._draft.job.warning(span, f"the decoration {quote(name)} is unknown and skipped{hint}")
        return ""


def _next_bar(voice: Voice, place: int) -> int:
    """Where the first bar at or after a place in a voice's events begins."""
    following = bisect_left(voice.bar_starts, place)
    return voice.bar_starts[following] if following < len(voice.bar_starts) else len(voice.events)
