"""The editor's documents by their URIs, and the diagnostics that it has been sent for them."""

import os
from dataclasses import dataclass
from pathlib import Path

from lsprotocol import types
from pygls.uris import to_fs_path

from mutui.cli.lsp.places import Places
from mutui.cli.lsp.server import Server
from mutui.lang.reading.text import quote
from mutui.lang.score.source import Source
from mutui.session.errors import UserError
from mutui.session.other_editors.song import Problem, Song, identity
from mutui.session.other_editors.songs import Songs

_SEVERITIES = {"error": types.DiagnosticSeverity.Error, "warning": types.DiagnosticSeverity.Warning}


@dataclass
class Document:
    song: Song
    version: int
    line_end: str


class Documents:
    def __init__(self, server: Server, songs: Songs) -> None:
        self._server = server
        self._songs = songs
        self._open: dict[str, Document] = {}
        # By URI: the document's version then, and what was wrong with it.
        self._published: dict[str, tuple[int | None, list[Problem]]] = {}

    def __getitem__(self, uri: str) -> Document:
        if uri not in self._open:
            raise UserError(f"{quote(uri.rpartition('/')[2])} is not open")
        return self._open[uri]

    def __contains__(self, uri: str) -> bool:
        return uri in self._open

    def open(self, item: types.TextDocumentItem) -> None:
        name = to_fs_path(item.uri)
        path = Path(name) if name and "\0" not in name else None
        song = self._songs.open(Source(str(path or item.uri), item.text, path), item.language_id)
        self._open[item.uri] = Document(song, item.version, _line_end(item.text))

    def change(self, change: types.DidChangeTextDocumentParams) -> None:
        document = self[change.text_document.uri]
        for part in change.content_changes:
            text, source = part.text, document.song.source
            if isinstance(part, types.TextDocumentContentChangePartial):
                start, end = self.places(source).offsets(part.range)
                text = source.text[:start] + text + source.text[end:]
            else:
                document.line_end = _line_end(text)
            self._songs.edit(document.song, text)
        document.version = change.text_document.version

    def close(self, uri: str) -> None:
        self._songs.close(self._open.pop(uri).song)

    def places(self, source: Source) -> Places:
        encoding = self._server.workspace.position_encoding or types.PositionEncodingKind.Utf16
        return Places(source, types.PositionEncodingKind(encoding).value)

    def uri_of(self, source: Source) -> str:
        return self._uri(identity(source), source.path)

    def publish(self) -> None:
        """Send the diagnostics of each text that has changed, or whose diagnostics have."""
        now: dict[str, tuple[int | None, list[Problem]]] = {}
        for text, problems in self._songs.problems().items():
            uri = self._uri(text, problems[0][1].path if problems else None)
            now[uri] = self._open[uri].version if uri in self._open else None, problems
        for uri in self._published | now:
            version, problems = now.get(uri, (None, []))
            if self._published.get(uri) != (version, problems):
                found = [self._diagnostic(problem) for problem in problems]
                self._server.text_document_publish_diagnostics(
                    types.PublishDiagnosticsParams(uri, found, version)
                )
        self._published = now

    def _uri(self, text: str, path: Path | None) -> str:
        """As the editor spells it, if it has the file open."""
        known = (uri for uri, document in self._open.items() if document.song.identity == text)
        return next(known, None) or Path(os.path.abspath(path or text)).as_uri()  # noqa: PTH100

    def _diagnostic(self, problem: Problem) -> types.Diagnostic:
        found, source = problem
        place = self.places(source).range(found.span.start, found.span.end)
        return types.Diagnostic(place, found.message, _SEVERITIES[found.severity], source="mutui")


def _line_end(text: str) -> str:
    return "\r\n" if "\r\n" in text else "\n"
