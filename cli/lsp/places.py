"""Between offsets in a text and the protocol's lines and columns.

Editors count columns in UTF-16's units unless another encoding was agreed, so an emoji is two.
"""

from bisect import bisect_left
from collections.abc import Iterator
from typing import NamedTuple

from lsprotocol import types

from mutui.lang.reading.lexing import ROOT, TOKENS, LineLexer
from mutui.lang.score.source import Source

# Only the protocol's standard types, which every colour scheme knows.
_TOKEN_TYPES = {
    "comment": "comment",
    "keyword": "keyword",
    "directive": "macro",
    "note": "type",
    "rest": "enumMember",
    "length": "property",
    "number": "number",
    "string": "string",
    "name": "variable",
    "operator": "operator",
}
LEGEND = types.SemanticTokensLegend([*_TOKEN_TYPES.values()], [])
_TOKEN_NUMBERS = {TOKENS[name]: number for number, name in enumerate(_TOKEN_TYPES)}
_CODECS = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2), "utf-32": ("utf-32-le", 4)}


class Places(NamedTuple):
    source: Source
    encoding: str

    def position(self, offset: int) -> types.Position:
        offset = min(offset, len(self.source.text))
        line, column = self.source.locate(offset)
        return types.Position(line - 1, self._units(self.source.text[offset - column + 1 : offset]))

    def range(self, start: int, end: int) -> types.Range:
        return types.Range(self.position(start), self.position(end))

    def offset(self, position: types.Position) -> int:
        """A place beyond the end of a line, or of the text, is that end."""
        if position.line >= len(self.source.line_starts):
            return len(self.source.text)
        line = self.source.line(position.line + 1)
        column = bisect_left(
            range(len(line)), position.character, key=lambda count: self._units(line[:count])
        )
        return self.source.line_starts[position.line] + column

    def offsets(self, chosen: types.Range) -> tuple[int, int]:
        start, end = self.offset(chosen.start), self.offset(chosen.end)
        return min(start, end), max(start, end)

    def semantic_tokens(self, lexer: LineLexer) -> Iterator[int]:
        """Five numbers for each token. Its line and column are counted from the token before."""
        state, last_row, last_column = ROOT, 0, 0
        for row, line in enumerate(self.source.text.split("\n")):
            runs, state = lexer.lex_line(line, state)
            column = 0
            for start, end, token in runs:
                length = self._units(line[start:end])
                if token in _TOKEN_NUMBERS:
                    step = column - last_column if row == last_row else column
                    yield from (row - last_row, step, length, _TOKEN_NUMBERS[token], 0)
                    last_row, last_column = row, column
                column += length

    def _units(self, text: str) -> int:
        codec, size = _CODECS[self.encoding]
        return len(text.encode(codec, "surrogatepass")) // size
