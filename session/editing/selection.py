"""What the cursor or the selected text means as music."""

from fractions import Fraction

from mutui.lang import Note, Span
from mutui.lang.text import counted, quote
from mutui.session.compiling.versions import CANNOT_PLAY, Version, Versions
from mutui.session.editing import navigation
from mutui.session.editing.completion import word_at
from mutui.session.editing.open_document import OpenDocument, line_around
from mutui.session.host import Host
from mutui.session.listing.events import note_name, position_of
from mutui.session.signals import Signal

# Finding the notes of a larger selection would make each keystroke wait.
_LONGEST_SEARCHED_TEXT = 20_000


class Selection:
    """Notes and ticks are those of the version that plays."""

    def __init__(self, document: OpenDocument, versions: Versions, host: Host) -> None:
        # The cursor has moved, or the notes under it may have changed.
        self.changed: Signal[()] = Signal()
        # The user wants to go to a place in another file.
        self.left_for: Signal[Span] = Signal()
        self._document = document
        self._text = document.text
        self._versions = versions
        self._host = host

    def notes(self) -> list[Note]:
        if not (good := self._versions.good):
            return []
        start, end = self._offsets_in(good)
        end = min(end, start + _LONGEST_SEARCHED_TEXT)
        return good.notes.written_at(good.source, start, end).notes

    def first_tick(self) -> int | None:
        """When the first note that is written at or after the cursor plays."""
        if not (good := self._versions.good):
            return None
        length = len(good.piece.sources[good.source].text)
        return navigation.start_of_text(good.notes, good.source, self._offsets_in(good)[0], length)

    def ticks(self) -> tuple[int, int] | None:
        """When the selected text first plays. None for a bare cursor."""
        good, (start, end) = self._versions.good, self._text.selected_offsets
        if not good or start == end:
            return None
        return navigation.ticks_of_text(good.notes, good.source, *self._offsets_in(good))

    def explain(self, notes: list[Note]) -> str:
        """One line about the first of these notes; with none, about the piece."""
        good, latest = self._versions.good, self._versions.latest
        if not (good and self._versions.can_play):
            return CANNOT_PLAY if latest else ""
        score = good.piece.score
        if latest is not good and not notes:
            return "The last version without errors is the one that plays"
        if not notes:
            return " ".join(score.description.split())
        first = notes[0]
        chord = [note for note in notes[:12] if note.start == first.start]
        beats = Fraction(first.length, score.resolution)
        length = f"{beats}" if beats.denominator <= 16 else f"{float(beats):.3g}"
        facts = [
            " ".join(note_name(note, good.piece.middle_c_octave) for note in chord),
            f"at {position_of(first.start, score)}",
            f"{length} {'beats' if beats > 1 else 'beat'}",
            f"velocity {first.velocity}",
            f"ch {first.channel}",
        ]
        if len(notes) > len(chord):
            facts.append(f"+{counted(len(notes) - len(chord), 'note')}")
        return " · ".join(facts)

    def go_to_played(self, span: Span) -> None:
        """Put the cursor on the text of a note or event that plays."""
        good = self._versions.good
        if good and span.source == good.source:
            self._text.go_to(span.start, revision=good.revision)
        else:
            self._host.tell(f"That is written in {span.source}")

    def go_to(self, span: Span) -> bool:
        """Go to a span of the latest version. Returns whether it is in the open document."""
        latest = self._versions.latest
        if latest and span.source == latest.source:
            self._text.go_to(span.start, revision=latest.revision)
            return True
        self.left_for.emit(span)
        return False

    def go_to_definition(self) -> None:
        text, cursor, latest = self._text.text, self._text.cursor_offset, self._versions.latest
        start, end = line_around(text, cursor)
        word = word_at(self._document.notation, text[start:end], cursor - start)
        symbols = latest.piece.symbols if latest else ()
        named = [symbol.span for symbol in symbols if symbol.name == word] or [
            symbol.span for symbol in symbols if symbol.name.lower() == word.lower()
        ]
        if latest and named:
            own = sorted(span for span in named if span.source == latest.source)
            # Of several definitions, the last one above the cursor is the one in force.
            cursor = self._text.offset_then(cursor, latest.revision)
            above = [span for span in own if span.start <= cursor]
            self.go_to(max(above, default=(own or named)[0]))
        elif word:
            self._host.tell(f"{quote(word)} is not defined in this piece")
        else:
            self._host.tell("Put the cursor on a name to go to its definition")

    def _offsets_in(self, version: Version) -> tuple[int, int]:
        text = self._text
        start, end = (text.offset_then(at, version.revision) for at in text.selected_offsets)
        return start, end
