"""Code actions, and the commands behind them, which an editor's keys can also run."""

from collections.abc import Callable
from typing import Any

from lsprotocol import types
from pygls.exceptions import JsonRpcInvalidParams

from mutui.cli.lsp.documents import Documents
from mutui.cli.lsp.server import Server
from mutui.session.errors import UserError
from mutui.session.faults import fault_message
from mutui.session.other_editors.player import Player
from mutui.session.other_editors.song import Song

_INTERVALS = {"up a semitone": 1, "down a semitone": -1, "up an octave": 12, "down an octave": -12}
_USAGE = "give the document's URI, a range and, to transpose, the semitones"
_TOP = {"start": {"line": 0, "character": 0}, "end": {"line": 0, "character": 0}}


class Actions:
    def __init__(self, server: Server, documents: Documents, player: Player) -> None:
        self._server = server
        self._documents = documents
        commands: dict[str, Callable[..., None]] = {
            "mutui.play": lambda *given: player.play(*self._place(given)[:2]),
            "mutui.playFrom": lambda *given: player.play_from(*self._place(given)[:2]),
            "mutui.loop": lambda *given: player.loop(*self._place(given)),
            "mutui.stop": lambda *_: player.stop(),
            "mutui.transpose": self._transpose,
        }
        for name, command in commands.items():
            server.command(name)(self._guarded(command))

    def offer(self, asked: types.CodeActionParams) -> list[types.CodeAction]:
        """Editors ask at every move of the cursor, so it compiles nothing."""
        place = [asked.text_document.uri, asked.range]
        is_selected = asked.range.start != asked.range.end
        what = "the selection" if is_selected else "the piece"
        source, rewrite = types.CodeActionKind.Source, types.CodeActionKind.RefactorRewrite
        offers = [
            ("Play", "mutui.play", place, source),
            ("Play from here", "mutui.playFrom", place, source),
            *[("Loop the selection", "mutui.loop", place, source)] * is_selected,
            ("Stop", "mutui.stop", place, source),
            *(
                (f"Transpose {what} {way}", "mutui.transpose", [*place, semitones], rewrite)
                for way, semitones in _INTERVALS.items()
            ),
        ]
        return [
            types.CodeAction(title, kind, command=types.Command(title, command, arguments=given))
            for title, command, given, kind in offers
            if not asked.context.only or kind.startswith(tuple(asked.context.only))
        ]

    def _guarded(self, command: Callable[..., None]) -> Callable[..., None]:
        """Few editors show the error that a command answers with, so it is told instead."""

        def guarded(*arguments: Any) -> None:
            try:
                command(*arguments)
            except UserError as error:
                self._server.tell(str(error), "warning")
            except JsonRpcInvalidParams:
                raise
            except Exception as error:
                self._server.tell(fault_message("the language server", error), "error")

        return guarded

    def _transpose(self, *arguments: Any) -> None:
        song, start, end = self._place(arguments)
        if len(arguments) != 3 or type(semitones := arguments[2]) is not int:
            raise JsonRpcInvalidParams(_USAGE)
        document = self._documents[uri := arguments[0]]
        places = self._documents.places(song.source)
        edits = [
            types.TextEdit(places.range(first, last), text.replace("\n", document.line_end))
            for first, last, text in song.transposed(start, end, semitones)
        ]
        # With its version, an editor refuses the edit if the text has changed meanwhile.
        versioned = types.OptionalVersionedTextDocumentIdentifier(uri, document.version)
        able = self._server.client_capabilities.workspace
        if able and able.workspace_edit and able.workspace_edit.document_changes:
            edit = types.WorkspaceEdit(document_changes=[types.TextDocumentEdit(versioned, edits)])
        else:
            edit = types.WorkspaceEdit(changes={uri: edits})
        self._server.workspace_apply_edit(types.ApplyWorkspaceEditParams(edit, "Transpose"))

    def _place(self, arguments: tuple[Any, ...]) -> tuple[Song, int, int]:
        try:
            uri, chosen, *_ = *arguments, _TOP
            ends = (types.Position(**chosen[end]) for end in ("start", "end"))
            song = self._documents[uri].song
            return song, *self._documents.places(song.source).offsets(types.Range(*ends))
        except (ValueError, TypeError, KeyError, AttributeError):
            raise JsonRpcInvalidParams(_USAGE) from None
