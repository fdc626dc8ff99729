"""The kind of token under each character, lexing no more than edits and the window call for."""

from typing import NamedTuple

from textual.widgets.text_area import Location

from mutui.lang.reading.lexing import ROOT, TEXT, LineLexer, TokenType

# Characters that can be lexed between a key and its echo without being felt.
QUICK = 8_000
_PLAIN = b"\0"


class _Line(NamedTuple):
    # The state that the line was lexed in; None if it has been edited since.
    state: str | None
    kinds: bytes
    next_state: str


_UNLEXED = _Line(None, b"", ROOT)


class Highlighter:
    """Keeps a byte for each character: the index of its token type in `tokens`."""

    def __init__(self, lines: list[str], lexer: LineLexer | None = None) -> None:
        """`lines` is the buffer's own list. Call `edited` whenever it has changed."""
        self.tokens: list[TokenType] = [TEXT]
        self._kinds = {TEXT: _PLAIN}
        self._lines = lines
        self._lexer = lexer
        self._lexed = [_UNLEXED] * len(lines)
        # The rows before this one are known to be right.
        self._settled = 0

    def edited(self, start: Location, old_end: Location, new_end: Location) -> None:
        """The lines keep the colours of what is left of them until they are lexed again."""
        (top, left), (bottom, right), (last, column) = start, old_end, new_end
        before = self._lexed[top].kinds[:left]
        after = self._lexed[bottom].kinds[right:]
        kinds = [before, *[b""] * (last - top)]
        kinds[-1] = kinds[-1].ljust(column, _PLAIN) + after
        self._lexed[top : bottom + 1] = [_Line(None, k, ROOT) if k else _UNLEXED for k in kinds]
        self._settled = min(self._settled, top)

    def settle(self, end_row: int, budget: int = QUICK, *, insist: bool = False) -> bool:
        """Lex about `budget` characters towards `end_row`, and say whether that reached it.

        With `insist`, the first line that needs it is lexed however long it is.
        """
        for row in range(self._settled, min(end_row, len(self._lines))):
            state = self._lexed[row - 1].next_state if row else ROOT
            if self._lexed[row].state != state:
                budget -= len(self._lines[row]) + 1
                if budget < 0 and not insist:
                    return False
                self._lex(row, state)
                insist = False
            self._settled = row + 1
        return True

    def kinds(self, row: int) -> bytes:
        """Beyond the settled rows this is a guess, and may be shorter than the line."""
        if self._lexed[row].state is None and len(self._lines[row]) < QUICK // 10:
            self._lex(row, self._lexed[row - 1].next_state if row else ROOT)
        return self._lexed[row].kinds

    def token_at(self, row: int, column: int) -> TokenType:
        self.settle(row + 1)
        kinds = self.kinds(row)
        return self.tokens[kinds[column]] if 0 <= column < len(kinds) else TEXT

    def _lex(self, row: int, state: str) -> None:
        runs, next_state = (
            self._lexer.lex_line(self._lines[row], state) if self._lexer else ([], "")
        )
        for token in {run[2] for run in runs}.difference(self._kinds):
            self._kinds[token] = bytes([len(self.tokens)])
            self.tokens.append(token)
        kinds = b"".join([self._kinds[token] * (end - start) for start, end, token in runs])
        self._lexed[row] = _Line(state, kinds, next_state)
