"""What the editor can ask, in the protocol's terms."""

from collections.abc import Callable, Sequence
from typing import Any

from lsprotocol import types
from pygls.exceptions import JsonRpcException

from mutui.cli.lsp.actions import Actions
from mutui.cli.lsp.documents import Documents
from mutui.cli.lsp.places import LEGEND, Places
from mutui.cli.lsp.server import Server
from mutui.lang.reading.compilation import Symbol
from mutui.lang.reading.text import printable
from mutui.session.editing import lookup
from mutui.session.editing.completion import INSTRUMENT, KEYWORD
from mutui.session.editing.outline import bar_numbers
from mutui.session.errors import UserError
from mutui.session.faults import fault_message
from mutui.session.other_editors.player import Player
from mutui.session.other_editors.song import Song
from mutui.session.other_editors.songs import Songs

_COMPLETION_KINDS = {
    KEYWORD: types.CompletionItemKind.Keyword,
    INSTRUMENT: types.CompletionItemKind.EnumMember,
}
_SYMBOL_KINDS = {
    **dict.fromkeys(("pattern", "function", "macro"), types.SymbolKind.Function),
    **dict.fromkeys(("voice", "channel", "context"), types.SymbolKind.Namespace),
    "marker": types.SymbolKind.Event,
}


class Features:
    def __init__(self, server: Server, songs: Songs, player: Player, doubts: Sequence[str]) -> None:
        """`doubts` are about the configuration, and are told once the editor is listening."""
        self._server = server
        self._songs = songs
        self._player = player
        self._doubts = doubts
        self._documents = Documents(server, songs)
        self._has_news = False
        actions = Actions(server, self._documents, player)
        for method, handler in {
            types.INITIALIZED: self._greet,
            types.SHUTDOWN: lambda _: player.stop(),
            types.TEXT_DOCUMENT_DID_OPEN: self._open,
            types.TEXT_DOCUMENT_DID_CHANGE: self._change,
            types.TEXT_DOCUMENT_DID_CLOSE: lambda asked: self._close(asked.text_document.uri),
            types.TEXT_DOCUMENT_COMPLETION: self._complete,
            types.TEXT_DOCUMENT_DEFINITION: self._definition,
            types.TEXT_DOCUMENT_HOVER: self._hover,
            types.TEXT_DOCUMENT_DOCUMENT_SYMBOL: self._outline,
            types.TEXT_DOCUMENT_INLAY_HINT: self._bar_numbers,
            types.TEXT_DOCUMENT_CODE_ACTION: actions.offer,
        }.items():
            server.feature(method)(_guarded(handler))
        server.feature(types.TEXT_DOCUMENT_SEMANTIC_TOKENS_FULL, LEGEND)(_guarded(self._tokens))

    def work(self) -> bool:
        """Check one tune, and pass on what is new. Returns whether there may be more to do."""
        songs = self._songs
        if song := songs.unchecked():
            self._has_news = True
            with self._server.giving_way():
                song.check_next()
        if self._has_news and songs.are_compiled:
            self._has_news = False
            songs.watch_includes()
            self._documents.publish()
            self._player.follow_edits()
        elif not song:
            songs.poll()
            self._has_news = songs.unchecked() is not None
        return bool(song)

    def _greet(self, _: object) -> None:
        for doubt in self._doubts:
            self._server.tell(doubt, "warning")

    def _open(self, opened: types.DidOpenTextDocumentParams) -> None:
        self._close(opened.text_document.uri)
        self._documents.open(opened.text_document)

    def _change(self, change: types.DidChangeTextDocumentParams) -> None:
        self._has_news = True
        self._documents.change(change)

    def _close(self, uri: str) -> None:
        self._has_news = True
        if uri in self._documents:
            self._player.forget(self._documents[uri].song)
            self._documents.close(uri)

    def _complete(self, asked: types.CompletionParams) -> types.CompletionList:
        song, places = self._song(asked.text_document)
        compiled, source = self._songs.at(song, offset := places.offset(asked.position))
        found = lookup.completions_at(compiled.piece, offset, source, self._songs.names)
        items = [
            types.CompletionItem(
                printable(one.label),
                kind=_COMPLETION_KINDS.get(one.kind, types.CompletionItemKind.Variable),
                detail=one.kind,
                sort_text=f"{rank:06}",
                text_edit=types.TextEdit(places.range(offset - one.replaced, offset), one.text),
            )
            for rank, one in enumerate(found)
        ]
        return types.CompletionList(is_incomplete=True, items=items)

    def _definition(self, asked: types.DefinitionParams) -> types.Location | None:
        song, places = self._song(asked.text_document)
        compiled, source = self._songs.at(song, offset := places.offset(asked.position))
        if not (span := lookup.definition_at(compiled.piece, offset, source)):
            return None
        there = compiled.piece.sources[span.source]
        place = self._documents.places(there).range(span.start, span.end)
        return types.Location(self._documents.uri_of(there), place)

    def _hover(self, asked: types.HoverParams) -> types.Hover | None:
        song, places = self._song(asked.text_document)
        compiled, source = self._songs.at(song, offset := places.offset(asked.position))
        words = lookup.hover_at(compiled.piece, offset, compiled.index, source)
        return (
            types.Hover(types.MarkupContent(types.MarkupKind.PlainText, words)) if words else None
        )

    def _outline(self, asked: types.DocumentSymbolParams) -> list[types.DocumentSymbol]:
        song, places = self._song(asked.text_document)
        entries = []
        for tune, symbols in song.outline():
            within = [_entry(places, symbol) for symbol in symbols]
            if not tune:
                return within
            entry = _entry(places, Symbol(tune.title or f"X:{tune.number}", "tune", tune.span))
            entry.kind, entry.detail = types.SymbolKind.Module, f"X:{tune.number}"
            # What the book's header defines comes with every tune.
            entry.children = [one for one in within if one.range.start >= entry.range.start]
            entries.append(entry)
        return entries

    def _bar_numbers(self, asked: types.InlayHintParams) -> list[types.InlayHint]:
        song, places = self._song(asked.text_document)
        start, end = places.offsets(asked.range)
        whole, source = self._songs.at(song, start)
        return [
            types.InlayHint(places.position(offset), f"bar {bar}", padding_right=True)
            for compiled in (song.between(start, end) if whole is song.at(start) else [whole])
            for offset, bar in bar_numbers(compiled.piece, source)
            if start <= offset <= end
        ]

    def _tokens(self, asked: types.SemanticTokensParams) -> types.SemanticTokens:
        song, places = self._song(asked.text_document)
        return types.SemanticTokens(list(places.semantic_tokens(song.notation.reader.lexer())))

    def _song(self, named: types.TextDocumentIdentifier) -> tuple[Song, Places]:
        song = self._documents[named.uri].song
        return song, self._documents.places(song.source)


def _entry(places: Places, symbol: Symbol) -> types.DocumentSymbol:
    place = places.range(symbol.span.start, symbol.span.end)
    kind = _SYMBOL_KINDS.get(symbol.kind, types.SymbolKind.Variable)
    # The protocol does not allow an empty name.
    name = printable(symbol.name).strip() or symbol.kind
    return types.DocumentSymbol(name, kind, place, place, detail=symbol.kind)


def _guarded(handler: Callable[[Any], object]) -> Callable[[Any], object]:
    def guarded(asked: Any) -> object:
        try:
            return handler(asked)
        except UserError as error:
            raise JsonRpcException(str(error), types.ErrorCodes.InvalidParams) from None
        except Exception as error:
            message = fault_message("the language server", error)
            raise JsonRpcException(message, types.ErrorCodes.InternalError) from None

    return guarded
