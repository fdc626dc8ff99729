"""What the editor shows of the compiled song: its mistakes, its names and the text that sounds."""

from mutui.session.compiling.versions import Version
from mutui.session.host import Host
from mutui.session.workspace import Workspace
from mutui.tui.editor.problems import Problems
from mutui.tui.editor.widget import Editor


class SongMarks:
    def __init__(self, editor: Editor, problems: Problems, space: Workspace, host: Host) -> None:
        self._editor = editor
        self._problems = problems
        self._versions = space.versions
        self._transport = space.transport
        self._host = host
        self._is_following = False
        self._followed = 0
        # What the lit text was worked out from. While that stays the same, `light` does nothing.
        self._lit: object = None
        space.versions.arrived.connect(self._show)

    def light(self) -> None:
        """Light the text that sounds now."""
        good, editor, transport = self._versions.good, self._editor, self._transport
        if good is None or transport.status.state not in ("playing", "recording"):
            self._lit = None
            editor.show_sounding(())
            return
        lit = good.notes, good.notes.sounding_places(transport.tick), transport.playback
        if lit == self._lit and not self._is_following:
            return
        self._lit = lit
        notes, cues = good.notes.sounding(transport.tick)
        heard = [note.span for note in notes if not transport.playback.silences(note.channel)]
        own = [span[1:] for span in heard if span.source == good.source]
        calls = [cue.span[1:] for cue in cues if cue.span.source == good.source]
        editor.show_sounding(own + calls, good.revision)
        if self._is_following and (places := own or calls):
            # Of several parts, stay with the nearest, so that the text does not jump about.
            self._followed = min(places, key=lambda place: abs(place[0] - self._followed))[0]
            editor.reveal(self._followed, good.revision)

    def toggle_following(self) -> None:
        self._is_following = not self._is_following
        self._followed = self._editor.cursor_offset
        self._host.tell(
            f"The editor {'follows' if self._is_following else 'stays'} as the song plays"
        )

    def _show(self, version: Version) -> None:
        piece = version.piece
        self._editor.show_diagnostics(piece.diagnostics, version.revision, version.source)
        self._editor.symbols = piece.symbols
        self._problems.show(piece.diagnostics, version.source)
