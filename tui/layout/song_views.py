"""Keeps the roll, the event list, the mixer and the status line up to date with the workspace."""

from mutui.lang import Note, Score
from mutui.session.compiling.score_index import ScoreIndex
from mutui.session.compiling.versions import Version
from mutui.session.editing.edit_queue import Outcome
from mutui.session.host import Host
from mutui.session.workspace import Workspace
from mutui.tui.layout.panes import Panes

# Marking more would make each keystroke wait.
_MOST_MARKED_NOTES = 4_000


class SongViews:
    def __init__(self, panes: Panes, workspace: Workspace, host: Host) -> None:
        self._roll, self._events, self._mixer = panes.roll, panes.events, panes.mixer
        self._editor, self._status, self._controls = panes.editor, panes.status, panes.controls
        self._document, self._versions = workspace.document, workspace.versions
        self._selection, self._transport = workspace.selection, workspace.transport
        self._queue, self._host = workspace.edit_queue, host
        self._form = panes.form
        self._mount_problems = panes.mount_problems
        workspace.opened.connect(self._clear)
        self._queue.finished.connect(self._show_outcome)
        self._roll.previewed.connect(self._explain)
        self._versions.accepted.connect(self._show_version)
        self._versions.arrived.connect(self._follow_problems)
        self._selection.changed.connect(self._show_selection)

    def show_playing(self) -> None:
        """It is cheap to call often: the widgets repaint only what has changed."""
        transport = self._transport
        status, playback, tick = transport.status, transport.playback, transport.tick
        self._roll.set_playhead(tick, status.playing)
        self._roll.set_loop(transport.loop_ticks)
        self._roll.set_held(status.held)
        self._roll.set_silenced(playback.silenced)
        self._events.set_playhead(tick, status.state in ("playing", "recording"))
        self._form.set_playhead(tick)
        self._mixer.set_playhead(tick)
        self._mixer.set_playback(playback)
        self._mixer.set_levels(status.levels)
        self._controls.set_drums(transport.score.drums_at(tick))

    def _clear(self) -> None:
        self._show_notes(ScoreIndex(Score()), fit=True)

    def _follow_problems(self, version: Version) -> None:
        if version.piece.diagnostics:
            # Mounting the list is slow, so the typed character is drawn first.
            self._editor.call_after_refresh(self._mount_problems)

    def _show_version(self, version: Version, before: Version | None) -> None:
        self._show_notes(version.notes, fit=not (before and before.is_same_tune(version)))

    def _show_notes(self, notes: ScoreIndex, fit: bool) -> None:
        octave = self._versions.middle_c_octave
        self._roll.show(notes, octave, fit=fit)
        self._events.show(notes, octave)
        self._mixer.show(notes)

    def _show_selection(self) -> None:
        notes = self._selection.notes()
        self._roll.set_marked(notes[:_MOST_MARKED_NOTES])
        self._editor.show_changed(self._queue.outcome.changed)
        self._explain(notes, self._queue.outcome)

    def _explain(self, notes: list[Note], outcome: Outcome | None = None) -> None:
        row, column = self._editor.cursor_location
        place = f"{self._document.notation.title}  {row + 1}:{column + 1}"
        if outcome and outcome.remark:
            self._status.show(outcome.remark, place, outcome.is_refusal)
        else:
            self._status.show(self._selection.explain(notes), place)

    def _show_outcome(self, outcome: Outcome) -> None:
        self._roll.end_preview()
        self._show_selection()
        if outcome.changed:
            cursor = self._editor.cursor_offset
            starts = (start for start, _ in outcome.changed)
            self._editor.reveal(min(starts, key=lambda start: abs(start - cursor)))
        if outcome.is_refusal and len(outcome.remark) >= self._status.size.width:
            self._host.tell(outcome.remark, "warning")
