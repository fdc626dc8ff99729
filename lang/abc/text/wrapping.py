"""Joins the lines that a mail program or an editor has broken within brackets or quotes."""

import re
from collections import deque

from mutui.lang.abc.text.lines import Field
from mutui.lang.reading.cursor import Cursor

# How a line begins if it closes what is open. A bar line shows that the closer was forgotten.
_REMAINDERS = {
    "]": r"[^\[\]|]*+\]",
    "}": r"[^{}|]*+\}",
    '"': r'[^"|]*+"(?:[^"%]++|"[^"]*+"|(?!))*+(?:%.*|"[^"|]*+)?$',
}
_MOST_LINES = 4


def run_on(cursor: Cursor, start: int, closer: str, lines: deque[Field | Cursor]) -> bool:
    """Widen a cursor over the next lines, if what opens at `start` is closed in them."""
    if closer not in _REMAINDERS or "|" in cursor.text[start : cursor.end]:
        return False
    end = cursor.end
    for count in range(min(_MOST_LINES, len(lines))):
        line = lines[count]
        if isinstance(line, Field) or cursor.text[end : line.position].strip():
            return False
        text, end = line.rest, line.end
        if re.match(_REMAINDERS[closer], text):
            cursor.end = end
            for _ in range(count + 1):
                lines.popleft()
            return True
        if re.search(r'[\[\]{}|"]', text):
            return False
    return False
