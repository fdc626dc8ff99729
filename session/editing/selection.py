"""The chosen notes: those picked in the roll, or else those of the cursor or selected text."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from mutui.lang import Note, Span
from mutui.lang.reading.text import quote
from mutui.session.compiling.versions import CANNOT_PLAY, Version, Versions
from mutui.session.editing import lookup, navigation
from mutui.session.editing.completion import word_at
from mutui.session.editing.open_document import OpenDocument
from mutui.session.host import Host
from mutui.session.signals import Signal

# Finding the notes of a larger selection would make each keystroke wait.
_LONGEST_SEARCHED_TEXT = 20_000


@dataclass
class _Choice:
    """The notes that were picked in the roll. They stay chosen until the text or cursor changes."""

    notes: Sequence[Note]
    lead: Note | None
    text_state: object
    # As they were last looked up: the notes' places, and all plays of their text.
    version: Version | None = None
    places: list[int] = field(default_factory=list)
    plays: list[Note] = field(default_factory=list)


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
        self._choice: _Choice | None = None
        # Which play of its text the cursor was sent to, and the `text_state` that this holds for.
        self._visited: tuple[Note, object] | None = None

    @property
    def text_state(self) -> object:
        """Differs after any edit of the text or move of its cursor."""
        return self._text.revision, self._text.selected_offsets

    @property
    def lead(self) -> Note | None:
        """The one note that the user is at. It may just have been removed."""
        if choice := self._chosen():
            return choice.lead
        return next(iter(self.notes()), None)

    @property
    def is_passage(self) -> bool:
        """Whether the user has picked notes or selected text, and not just left the cursor."""
        (start, end), choice = self._text.selected_offsets, self._chosen()
        return start != end or bool(choice and choice.notes)

    def choose(self, notes: Sequence[Note], lead: Note | None) -> None:
        """It does not emit `changed`; the caller does that."""
        self._choice = _Choice(notes, lead, self.text_state)

    def places(self) -> list[int]:
        """Where the chosen notes are among the score's."""
        if choice := self._chosen():
            return choice.places
        good = self._versions.good
        return good.notes.places_written_at(good.source, *self._offsets_in(good)) if good else []

    def notes(self) -> list[Note]:
        """The chosen notes, the lead first, and all others that are played from their text."""
        if choice := self._chosen():
            return choice.plays
        if not (good := self._versions.good):
            return []
        start, end = self._offsets_in(good)
        end = min(end, start + _LONGEST_SEARCHED_TEXT)
        notes = lookup.notes_written_in(good.notes, good.source, start, end)
        if self._visited and self._visited[1] == self.text_state:
            return lookup.led_by(self._visited[0], notes)
        return notes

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
        if notes:
            return lookup.describe(good.piece, good.notes, notes)
        if latest is not good:
            return "The last version without errors is the one that plays"
        return " ".join(good.piece.score.description.split())

    def go_to_played(self, span: Span) -> None:
        """Put the cursor on the text of a note or event that plays."""
        good = self._versions.good
        if good and span.source == good.source:
            self._text.go_to(span.start, revision=good.revision)
        else:
            self._host.tell(f"That is written in {span.source}")

    def go_to_tick(self, tick: int) -> None:
        """Put the cursor on what plays there, in the same part if that has a note in the bar."""
        good, lead = self._versions.good, self.lead
        if not (good and (note := navigation.note_near(good.notes, tick, lead and lead.channel))):
            return
        # A note of an included file may be called from this one.
        spans = (note.span, *(cue.span for cue in good.notes.sounding(note.start).cues))
        self.go_to_played(next((one for one in spans if one.source == good.source), note.span))
        self._choice, self._visited = None, (note, self.text_state)
        self.changed.emit()

    def go_to(self, span: Span) -> bool:
        """Go to a span of the latest version. Returns whether it is in the open document."""
        latest = self._versions.latest
        if latest and span.source == latest.source:
            self._text.go_to(span.start, revision=latest.revision)
            return True
        self.left_for.emit(span)
        return False

    def go_to_definition(self) -> None:
        cursor, latest = self._text.cursor_offset, self._versions.latest
        # The name may have been typed since the latest version was compiled.
        word, span = word_at(self._document.notation, self._text.text, cursor), None
        if latest:
            offset = self._text.offset_then(cursor, latest.revision)
            span = lookup.definition_of(latest.piece, word, offset)
        if span:
            self.go_to(span)
        elif word:
            self._host.tell(f"{quote(word)} is not defined in this piece")
        else:
            self._host.tell("Put the cursor on a name to go to its definition")

    def _chosen(self) -> _Choice | None:
        choice, good = self._choice, self._versions.good
        if not (choice and good and choice.text_state == self.text_state):
            self._choice = None
        elif choice.version is not good:
            choice.version, choice.places = good, good.notes.places_of(choice.notes)
            plays = good.notes.plays_of(choice.places)
            choice.plays = lookup.led_by(choice.lead, plays) if choice.lead else plays
        return self._choice

    def _offsets_in(self, version: Version) -> tuple[int, int]:
        text = self._text
        start, end = (text.offset_then(at, version.revision) for at in text.selected_offsets)
        return start, end
