"""The line that is being sung."""

from bisect import bisect_right
from operator import attrgetter
from typing import NamedTuple

from mutui.lang import Score
from mutui.lang.reading.text import printable

# Some files never end a line.
_MOST_SYLLABLES = 24


class SungLine(NamedTuple):
    sung: str = ""
    to_come: str = ""


def sung_line(score: Score, tick: int) -> SungLine:
    """The line of the last syllable that has begun, or before any has, the first line."""
    lyrics = score.lyrics
    begun = bisect_right(lyrics, tick, key=attrgetter("tick"))
    start = end = max(0, begun - 1)
    while start % _MOST_SYLLABLES and not lyrics[start - 1].text.endswith("\n"):
        start -= 1
    while end < len(lyrics):
        end += 1
        if lyrics[end - 1].text.endswith("\n") or not end % _MOST_SYLLABLES:
            break
    parts = (lyrics[start:begun], lyrics[begun:end])
    return SungLine(*(printable("".join(one.text for one in part).rstrip("\n")) for part in parts))
