"""The piano roll, in which notes are chosen and edited."""

from collections.abc import Sequence
from fractions import Fraction
from typing import ClassVar

from textual import events
from textual.actions import SkipAction
from textual.binding import BindingType

from mutui.lang.score.model import Note
from mutui.session.editing.bar_edits import BarEdits
from mutui.session.editing.copying import Copying
from mutui.session.editing.note_edits import NoteEdits
from mutui.session.roll.gestures import BoxDrag, NoteDrag
from mutui.session.roll.keyboard import named_lane
from mutui.session.signals import Signal
from mutui.tui.roll.bar_keys import BAR_KEYS, BarActions
from mutui.tui.roll.part_keys import part_keys
from mutui.tui.roll.widget import PianoRoll
from mutui.tui.widgets.painted_widget import key

_VELOCITY_STEP = 8
_KICK = 36


class EditableRoll(BarActions, PianoRoll):
    BINDINGS: ClassVar[list[BindingType]] = [
        *PianoRoll.BINDINGS,
        key("n", "choose(1)", "Choose the next note", "roll.next_note"),
        key("p", "choose(-1)", "Choose the previous note", "roll.previous_note"),
        key("escape", "choose_none", "Choose no note", "roll.no_note"),
        key("enter", "seek_note", "Move the playhead to the chosen note", "roll.seek"),
        key("k", "transpose(1)", "Note a semitone up", "roll.note_up"),
        key("j", "transpose(-1)", "Note a semitone down", "roll.note_down"),
        key("K", "transpose(12)", "Note an octave up", "roll.octave_up"),
        key("J", "transpose(-12)", "Note an octave down", "roll.octave_down"),
        key("h", "move(-1)", "Note earlier by the grid", "roll.note_earlier"),
        key("l", "move(1)", "Note later by the grid", "roll.note_later"),
        key("H", "lengthen(-1)", "Note shorter", "roll.shorter"),
        key("L", "lengthen(1)", "Note longer", "roll.longer"),
        key("comma", "louden(-1)", "Note softer", "roll.softer"),
        key("full_stop", "louden(1)", "Note louder", "roll.louder"),
        key("a", "add", "Add a note", "roll.add"),
        key("x,delete", "remove", "Remove the note", "roll.remove"),
        key("o", "set_apart", "Only this time: set the note's play apart", "roll.set_apart"),
        key("ctrl+c", "copy", "Copy the chosen notes", "roll.copy"),
        key("ctrl+x", "cut", "Cut the chosen notes", "roll.cut"),
        key("ctrl+v", "paste", "Paste notes at the playhead", "roll.paste"),
        key("d", "repeat", "Repeat the chosen notes after themselves", "roll.repeat"),
        *BAR_KEYS,
        key("g", "app.command('grid')", "Choose the grid", "roll.grid"),
        *part_keys("roll"),
        key("ctrl+z", "app.undo_edit", "Undo", "roll.undo"),
        key("ctrl+y", "app.redo_edit", "Redo", "roll.redo"),
    ]

    def __init__(self, edits: NoteEdits, bars: BarEdits, copying: Copying) -> None:
        super().__init__()
        # The notes that a drag would leave chosen, as they would then be.
        self.previewed: Signal[list[Note]] = Signal()
        self._edits, self._bars, self._copying = edits, bars, copying
        bars.chosen.changed.connect(self._show_bars)
        edits.selection.changed.connect(self._show_bars)
        self._drag: BoxDrag | NoteDrag | None = None
        # The note to choose if the button is let go without a drag.
        self._clicked: Note | None = None

    def end_preview(self) -> None:
        """Dropped notes are drawn where they fell until their edit has been made or refused."""
        if self._preview and not self._drag:
            self._preview = None
            self._redraw()

    def on_focus(self) -> None:
        self._edits.expect(True)

    def on_blur(self) -> None:
        self._edits.expect(False)
        self._let_go()
        self.end_preview()

    # Keys

    def action_choose(self, step: int) -> None:
        def choose() -> None:
            view = self._view
            if note := view.neighbour(self._edits.selection.lead or self._start, step):
                view.reveal([note])
                self._redraw()
                self._edits.queue.choose([note])
                self._edits.queue.sounded.emit([note])

        self._edits.queue.in_turn(choose)

    def action_choose_none(self) -> None:
        if self._let_go():
            self.end_preview()
            self.previewed.emit(self._edits.selection.notes())
        else:
            self._edits.choose([])
            self._bars.choose_none()

    def action_seek_note(self) -> None:
        def seek() -> None:
            if self._lead:
                self.seek_wanted.emit(self._lead.start)

        self._edits.queue.in_turn(seek)

    def action_transpose(self, semitones: int) -> None:
        self._edits.move(Fraction(0), semitones)

    def action_move(self, steps: int) -> None:
        self._edits.move(steps * self._edits.grid(), 0)

    def action_lengthen(self, steps: int) -> None:
        self._edits.lengthen(steps * self._edits.grid())

    def action_louden(self, steps: int) -> None:
        self._edits.louden(steps * _VELOCITY_STEP)

    def action_add(self) -> None:
        if rows := self._view.rows:
            pitch, is_drum = named_lane(rows[(len(rows) - 1) // 2])
            pitch = _KICK if is_drum and self._view.channel else pitch
            self._edits.add_another(self._start, pitch, is_drum, self._view.channel)

    def action_remove(self) -> None:
        self._edits.remove()

    def action_set_apart(self) -> None:
        self._edits.set_apart()

    def action_copy(self) -> None:
        if not self._copying.has_choice:
            # As in the editor, the key then stops playing.
            raise SkipAction
        self._copying.copy(self.channel)

    def action_cut(self) -> None:
        self._copying.cut(self.channel)

    def action_paste(self) -> None:
        self._copying.paste(self._tick, self.channel)

    def action_repeat(self) -> None:
        self._copying.repeat(self.channel)

    def _here(self) -> float:
        is_picked = self._lead and self._edits.selection.is_passage
        return self._lead.start if self._lead and is_picked else self._tick

    def _show_bars(self) -> None:
        if (ticks := self._bars.chosen.ticks) != (old := self._chosen_bars):
            self._chosen_bars = ticks
            if ticks and not self._playing:
                # The end that has moved is brought into sight, by scrolling as little as can be.
                window = self._view.window
                early, late = min(0, window.x(ticks[0])), max(0, window.x(ticks[1]) - window.width)
                is_end_new = old and ticks[1] != old[1]
                self._view.scroll(late if is_end_new and late else early or late)
            self._redraw()

    @property
    def _start(self) -> float:
        """Where to begin when no note is chosen: the playhead, if that is in sight."""
        return self._tick if self._view.sees(self._tick) else self._view.window.tick(0)

    # The mouse. `PianoRoll`'s handlers run too, and see to the ruler.

    def on_mouse_down(self, event: events.MouseDown) -> None:
        x, row = self._place(event)
        if event.button != 1 or x < 0 or not 0 <= row < len(self._view.rows):
            return
        self._clicked = None
        if not (notes := self._picture.notes_at(x, row)):
            self._drag = BoxDrag(self._view, x, row)
        elif event.ctrl:
            self._edits.choose([notes[0], *self._marked])
            return
        else:
            held, others = self._take_hold(notes)
            self._drag = NoteDrag(self._view, held, others, self._edits.grid(), x, row)
        self.capture_mouse()

    def _take_hold(self, notes: Sequence[Note]) -> tuple[Note, frozenset[Note]]:
        """Of the notes in a cell, the one to drag, and those that go with it."""
        held = next((note for note in notes if note in self._marked), None)
        if held is None:
            self._edits.choose(notes[:1])
            index = self._view.index
            return notes[0], frozenset(index.plays_of(index.places_of(notes[:1])))
        # A second click chooses the other note in a cell that holds two.
        self._clicked = notes[notes.index(held) - 1] if held == self._lead else held
        return held, self._marked

    def on_mouse_move(self, event: events.MouseMove) -> None:
        if not (drag := self._drag):
            return
        x, row = self._place(event)
        if not 0 <= x < self._view.window.width:
            self._scroll_at_edge(x)
        if isinstance(drag, BoxDrag):
            drag.reach(x, row)
            self.previewed.emit(drag.notes)
        else:
            semitones = drag.semitones
            drag.reach(x, row)
            note = drag.moved(drag.held)
            self.previewed.emit([note])
            if drag.has_moved:
                self._clicked = None
            if drag.semitones != semitones:
                self._edits.queue.sounded.emit([note])
        self._preview = drag.preview
        self._redraw()

    def on_mouse_up(self, event: events.MouseUp) -> None:
        drag = self._let_go()
        if isinstance(drag, NoteDrag) and drag.longer:
            self._edits.lengthen(drag.longer, drag.held)
        elif isinstance(drag, NoteDrag) and drag.has_moved:
            self._edits.move(drag.later, drag.semitones, drag.held)
        elif drag:
            self.end_preview()
            if isinstance(drag, BoxDrag):
                self._edits.choose(drag.notes)
            elif self._clicked:
                self._edits.choose([self._clicked])

    def on_click(self, event: events.Click) -> None:
        (x, row), view = self._place(event), self._view
        is_free = x >= 0 and 0 <= row < len(view.rows) and not self._picture.notes_at(x, row)
        if (event.button, event.chain, row) == (1, 2, -1) and x >= 0:
            self._bars.choose(view.window.tick(x), view.window.tick(x))
        elif (event.button, event.chain) == (1, 2) and is_free:
            pitch, is_drum = named_lane(view.rows[row])
            self._edits.add(view.window.tick(x), pitch, is_drum, view.channel)

    def _take_bars(self, ticks: tuple[int, int], event: events.MouseUp) -> None:
        """With Ctrl they are only chosen, and not looped too."""
        self._bars.choose(ticks[0], ticks[1] - 1)
        if not event.ctrl:
            super()._take_bars(ticks, event)

    def _let_go(self) -> BoxDrag | NoteDrag | None:
        drag, self._drag = self._drag, None
        if drag:
            self.release_mouse()
        return drag
