"""Notes down what a tune's text says while it is read, for the written layer."""

from mutui.lang.abc.reading.voice import Voice
from mutui.lang.abc.tree import Event, Mark
from mutui.lang.written import Statement


class ReadingLog:
    def __init__(self) -> None:
        # Statements and chord symbols, each with the place of the next event in its voice.
        self._remarks: list[tuple[Statement | Mark, Voice, int]] = []

    def remark(self, remark: Statement | Mark, voice: Voice) -> None:
        self._remarks.append((remark, voice, len(voice.events)))

    def remarks_by_event(self) -> dict[Event | None, list[Statement | Mark]]:
        """What stands in front of each event. The header's statements are under None."""
        found: dict[Event | None, list[Statement | Mark]] = {}
        for remark, voice, place in self._remarks:
            if not voice.name:
                found.setdefault(None, []).append(remark)
            elif place < len(voice.events):
                found.setdefault(voice.events[place], []).append(remark)
        return found
