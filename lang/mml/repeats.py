"""A repeat's text, and how it is written with fewer passes."""

import re
from typing import NamedTuple

from mutui.lang.mml import macros
from mutui.lang.score.written import Token
from mutui.lang.writing.edits import Replacement
from mutui.lang.writing.song import Song

_COMMENT = re.compile(rf"""({macros.REPEAT_SIGN}|'[^']*'|"[^"]*")|[ \t]*(?:{macros.COMMENT})""")


class RepeatText(NamedTuple):
    song_text: str
    opening: Token
    # The `/` at which the last pass leaves, or else the closing sign.
    exit: Token
    closing: Token
    times: int

    def passes(self, count: int, is_last: bool = False) -> str:
        """So many of them. Only those that include the last one leave at the `/`."""
        text, opening, leaving, closing, _ = self
        head, tail = text[opening.end : leaving.start], text[leaving.end : closing.start]
        if count == 1:
            return trimmed(head if is_last else head.rstrip(" ") + tail)
        sign = "/" * (is_last and leaving is not closing)
        body = head + sign + tail if sign else head.rstrip(" ") + tail if tail else head
        return f"/:{count if count > 2 or opening.end > opening.start + 2 else ''}{body}:/"

    def split(self, number: int) -> Replacement:
        """`/:4 c :/` becomes `/:2 c :/ c c` for pass 2. The first part keeps the comments."""
        head = self.song_text[self.opening.end : self.exit.start]
        gap = head[: len(head) - len(head.lstrip())] or " "
        after = self.times - number - 1
        counts = [(number, False), (1, not after), (after, True)]
        first, *others = (self.passes(*one) for one in counts if one[0])
        return Replacement(
            self.opening.start, self.closing.end, gap.join([first, *map(bare, others)])
        )


def repeats_in(song: Song) -> list[RepeatText]:
    """In the order in which they begin, so each comes before those within it."""
    text, found, opened = song.source.text, [], list[list[Token]]()
    for token in song.tokens:
        if token.kind == "repeat":
            opened.append([token])
        elif token.kind == "turn" and opened:
            opened[-1].append(token)
            if text[token.start] == ":":
                opening, leaving, *_ = opened.pop()
                times = int(text[opening.start + 2 : opening.end].strip() or 2)
                found.append(RepeatText(text, opening, leaving, token, times))
    return sorted(found, key=lambda repeat: repeat.opening.start)


def bare(text: str) -> str:
    """Without its comments."""
    return _COMMENT.sub(lambda found: found[1] or "", text).strip()


def trimmed(text: str) -> str:
    """A line's end stays after a comment."""
    text = text.strip()
    return text + "\n" * ("//" in text.rpartition("\n")[2])
