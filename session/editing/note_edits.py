"""What the user can ask to have done to the chosen notes, or to the whole piece."""

from collections.abc import Callable, Sequence
from fractions import Fraction

from mutui.lang import Note
from mutui.lang.reading.text import counted
from mutui.lang.score.model import DEFAULT_VELOCITY
from mutui.lang.writing import edits
from mutui.lang.writing.edits import Chosen, Edit, Refusal
from mutui.session.compiling.versions import Version, Versions
from mutui.session.editing.edit_queue import EditQueue
from mutui.session.editing.open_document import OpenDocument, line_around
from mutui.session.editing.reach import one_play_each
from mutui.session.editing.selection import Selection

# An added note takes after the nearest one within this many beats.
_NEAR_BEATS = 16


class NoteEdits:
    def __init__(
        self,
        queue: EditQueue,
        document: OpenDocument,
        versions: Versions,
        selection: Selection,
        grid: Callable[[], Fraction],
    ) -> None:
        self.queue = queue
        self.selection = selection
        # In quarter notes.
        self.grid = grid
        self._text = document.text
        self._versions = versions

    def expect(self, is_likely: bool) -> None:
        """While edits are likely, the compiler keeps what it needs to make them quickly."""
        self._versions.keep_written(self, is_likely)

    def choose(self, notes: Sequence[Note]) -> None:
        """A note that is chosen alone is heard."""

        def step() -> None:
            good = self._versions.good
            found = (
                [good.piece.score.notes[at] for at in good.notes.places_of(notes)] if good else []
            )
            # If the notes are not found, an edit has changed them since the click, and has chosen
            # them already.
            if found or not notes:
                self.queue.choose(found)
            if found and len(notes) == 1:
                self.queue.sounded.emit(found[:1])

        self.queue.in_turn(step)

    # The chosen notes

    def move(self, beats: Fraction, semitones: int, lead: Note | None = None) -> None:
        def plan(version: Version) -> Edit:
            places, score = self._places(), version.piece.score
            if beats:
                return edits.Move(places, beats, semitones)
            notes = (score.notes[at] for at in places)
            # Drums that are chosen by themselves become other drums.
            is_mixed = len({note.channel in score.drums_at(note.start) for note in notes}) > 1
            return edits.Transpose(places, semitones, spares_drums=is_mixed)

        self.queue.submit(plan, lead=lead)

    def lengthen(self, beats: Fraction, lead: Note | None = None) -> None:
        self.queue.submit(lambda _: edits.Lengthen(self._places(), beats), lead=lead)

    def louden(self, amount: int) -> None:
        self.queue.submit(lambda _: edits.ChangeVelocity(self._places(), amount))

    def remove(self) -> None:
        self.queue.submit(lambda _: edits.Remove(self._places()), "Removed")

    def set_apart(self) -> None:
        def plan(version: Version) -> Edit:
            return edits.SetApart(one_play_each(version.notes, self._places(), self.selection.lead))

        self.queue.submit(plan, "Set apart: an edit now changes only this time")

    def add(self, tick: float, pitch: int, is_drum: bool, channel: int | None) -> None:
        """At the grid line at or before `tick`."""
        self.queue.submit(lambda version: self._new_note(version, tick, pitch, is_drum, channel))

    def add_another(self, tick: float, pitch: int, is_drum: bool, channel: int | None) -> None:
        """Repeat the chosen note after its end. With none in the part, it is as `add`."""

        def plan(version: Version) -> Edit:
            notes = [note for note in self.selection.notes() if channel in (None, note.channel)]
            if not notes:
                return self._new_note(version, tick, pitch, is_drum, channel)
            note = notes[0]
            beats = _written_beats(version, note)
            start = Fraction(note.start, version.piece.score.resolution) + beats
            return edits.Add(start, beats, note.pitch, note.channel, note.velocity)

        self.queue.submit(plan)

    # The selection, or else the whole piece

    @property
    def scope(self) -> str:
        """What `rewrite` would change, in words."""
        if not self.selection.is_passage:
            return "the whole piece"
        return counted(len(self.selection.places()), "note")

    def rewrite(self, make: Callable[[Chosen], Edit], done: str) -> None:
        """`done` says what was done, such as "Quantised"."""

        def plan(_: Version) -> Edit:
            return make(self._places() if self.selection.is_passage else None)

        self.queue.submit(plan, f"{done} {self.scope}")

    def double_lengths(self) -> None:
        self.rewrite(lambda notes: edits.ScaleLengths(notes, Fraction(2)), "Doubled the lengths of")

    def halve_lengths(self) -> None:
        half = Fraction(1, 2)
        self.rewrite(lambda notes: edits.ScaleLengths(notes, half), "Halved the lengths of")

    def make_pattern(self, name: str) -> None:
        def plan(version: Version) -> Edit:
            start, end = self._text.selected_offsets
            if start == end:
                places = self._places() if self.selection.is_passage else ()
                spans = [version.piece.score.notes[at].span for at in places]
                if not (own := [span for span in spans if span.source == version.source]):
                    raise Refusal("select the lines that are to be the pattern")
                start = line_around(self._text.text, min(own).start)[0]
                end = line_around(self._text.text, max(own).end)[1]
            return edits.MakePattern(start, end, name)

        self.queue.submit(plan, f"Made the pattern {name}")

    def expand_call(self) -> None:
        def plan(version: Version) -> Edit:
            lead = self.selection.lead if self.selection.is_passage else None
            places = version.notes.places_of([lead]) if lead else []
            return edits.ExpandCall(self._text.cursor_offset, next(iter(places), None))

        self.queue.submit(plan, "Expanded in place")

    def _places(self) -> tuple[int, ...]:
        if places := self.selection.places():
            return tuple(places)
        if self.selection.is_passage:
            raise Refusal("no note is written in the selected text")
        raise Refusal("choose a note first")

    def _new_note(
        self, version: Version, tick: float, pitch: int, is_drum: bool, channel: int | None
    ) -> Edit:
        """It has the channel, length and velocity of the nearest note of its kind."""
        score, grid = version.piece.score, self.grid()
        start = Fraction(int(tick), score.resolution) // grid * grid
        tick, reach = int(start * score.resolution), _NEAR_BEATS * score.resolution
        drums = score.drums_at(tick)

        def is_kin(other: int) -> bool:
            return other == channel if channel else (other in drums) == is_drum

        def distance(note: Note) -> float:
            beats = max(0, note.start - tick, tick - note.end) / score.resolution
            return beats + abs(note.pitch - pitch) / 2

        around = version.notes.notes_between(tick - reach, tick + reach)
        kin = [note for note in around if is_kin(note.channel)]
        if not (model := min(kin, key=distance, default=None)):
            first = channel or next(filter(is_kin, (*version.notes.parts, *range(1, 17))), 1)
            return edits.Add(
                start, grid if is_drum else Fraction(1), pitch, first, DEFAULT_VELOCITY
            )
        later = (note.start for note in kin if note.channel == model.channel and note.start > tick)
        room = Fraction(min(later, default=tick + reach), score.resolution) - start
        beats = min(_written_beats(version, model), max(grid, room))
        return edits.Add(start, beats, pitch, model.channel, model.velocity)


def _written_beats(version: Version, note: Note) -> Fraction:
    """A note may sound for less time than is written."""
    written, places = version.piece.written, version.notes.places_of([note])
    beats = written.notes[places[0]].beats if written and places else None
    return beats or Fraction(note.length, version.piece.score.resolution)
