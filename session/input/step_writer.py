"""Writing the chords of step entry into the text, without compiling it for each one."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from mutui.lang.score.written import InForce
from mutui.session.compiling.versions import Versions
from mutui.session.editing.open_document import OpenDocument, place_for_lines
from mutui.session.host import Host


@dataclass
class _Run:
    """Chords that were played one after another, and where the next of them goes."""

    offset: int
    revision: int
    chords: deque[tuple[Sequence[int], Fraction]] = field(default_factory=deque)


class StepWriter:
    """A chord's text depends on what is in force at its place, such as the key and the octave.

    Writing one chord tells what is in force for the next. After any other edit only the compiler
    can tell, so chords wait for it, in order.
    """

    def __init__(self, document: OpenDocument, versions: Versions, host: Host) -> None:
        self._document = document
        self._text = document.text
        self._versions = versions
        self._host = host
        self._waiting: deque[_Run] = deque()
        # Where the last chord ended (offset, revision, notation), and what is in force there.
        self._end: tuple[int, int, str] | None = None
        self._state_at_end: InForce | None = None

    @property
    def is_waiting(self) -> bool:
        return bool(self._waiting)

    def write(self, pitches: Sequence[int], beats: Fraction) -> None:
        """Write a chord, or with no pitches a rest, where the cursor is now."""
        place = self._text.cursor_offset, self._text.revision
        if not self._waiting or (self._waiting[-1].offset, self._waiting[-1].revision) != place:
            self._waiting.append(_Run(*place))
        self._waiting[-1].chords.append((pitches, beats))
        self._versions.keep_written(self, True)
        self._versions.follow_cursor()
        self.catch_up()

    def catch_up(self, may_wait: bool = True) -> None:
        """Write the waiting chords that can be written now. Unless they `may_wait`, write all."""
        while self._waiting and self._write_first(run := self._waiting[0], may_wait):
            run.chords.popleft()
            if not run.chords:
                self._waiting.popleft()
        self._versions.keep_written(self, self.is_waiting)
        self._versions.follow_edit()

    def _write_first(self, run: _Run, may_wait: bool) -> bool:
        """Returns False if the chord has to wait for the compiler."""
        place, notation = self._place_now(run), self._document.notation.name
        for offset in dict.fromkeys((place, place_for_lines(self._text.text, place))):
            if self._end == (offset, self._text.revision, notation):
                state = self._state_at_end
            elif self._versions.is_current:
                state = self._versions.in_force(offset)
            elif may_wait:
                return False
            else:
                state = None
            try:
                text, after = self._spell(*run.chords[0], state, offset)
            except ValueError as error:
                self._host.tell(str(error), "warning")
                return True
            # Text with a line break in it must not split a line, so it is tried again at the end.
            if "\n" not in text:
                break
        selected, revision = self._text.selected_offsets, self._text.revision
        has_moved_on = self._text.cursor_offset != place
        self._text.replace_offsets(offset, offset, text)
        run.offset, run.revision = self._text.cursor_offset, self._text.revision
        self._end, self._state_at_end = (run.offset, run.revision, notation), after
        if has_moved_on:
            self._text.go_to(*selected, revision)
        return True

    def _spell(
        self, pitches: Sequence[int], beats: Fraction, state: InForce | None, offset: int
    ) -> tuple[str, InForce | None]:
        reader, before = self._document.notation.reader, self._text.text[:offset]
        if state is None:
            # The compiler never got to this place. Reading up to it is slow, but gives right notes.
            return reader.spell(pitches, beats, before), None
        return reader.step(pitches, beats, state, before)

    def _place_now(self, run: _Run) -> int:
        """In front of anything that has been typed at the run's place since it was played."""
        if not run.offset:
            return 0
        previous = self._text.span_now(run.offset - 1, run.offset, run.revision)
        return previous[1] if previous else self._text.offset_now(run.offset, run.revision)
