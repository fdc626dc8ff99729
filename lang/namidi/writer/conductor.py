"""What belongs to the whole piece, as statements: its texts, tempos, metres, keys and markers."""

from fractions import Fraction
from itertools import count
from operator import itemgetter

from mutui.lang.namidi.notes import key_statement
from mutui.lang.reading.cursor import Cursor
from mutui.lang.reading.text import printable
from mutui.lang.score.model import Score
from mutui.lang.score.source import Source
from mutui.lang.score.timing import MICROSECONDS_A_MINUTE


def heading(score: Score, losses: list[str]) -> list[str]:
    words = ("title", "author", "copyright", "description")
    texts = ((word.upper(), getattr(score, word)) for word in words)
    lines = [f"{keyword} {lines_of(text, losses)}" for keyword, text in texts if text]
    return [*lines, f"RESOLUTION {score.resolution}"]


def conductor_statements(score: Score, losses: list[str]) -> list[tuple[int, str]]:
    statements = [(tick, f"TEMPO {_bpm(length)}") for tick, length in score.tempos]
    statements += [(metre.tick, f"TIME {metre}") for metre in score.metres]
    for tick, sharps, minor in score.keys:
        statements.append((tick, key_statement(sharps, minor)))
    statements += [(tick, f"MARKER {lines_of(text, losses)}") for tick, text in score.markers]
    return sorted(statements, key=itemgetter(0))


def lines_of(text: str, losses: list[str]) -> str:
    first, *others = text.split("\n")
    rest = (f" BREAK {quoted(line, losses)}" if line else " BREAK" for line in others)
    return quoted(first, losses) + "".join(rest)


def quoted(text: str, losses: list[str]) -> str:
    """NAMIDI has no escapes, so the quotes must be of a kind that the text cannot end."""
    line = printable(text)
    if line != text:
        losses.append("control characters in texts")
    for mark in "'\"":
        if mark not in line:
            return mark + line + mark
    if Cursor(Source("", f"‘{line}’")).take_quoted() == line:
        return f"‘{line}’"
    losses.append("both kinds of quote in one text (' is written as ’)")
    return "'" + line.replace("'", "’") + "'"


def _bpm(microseconds: int) -> str:
    """The shortest decimal number that gives the same quarter note again."""
    for decimals in count():
        digits = round(Fraction(MICROSECONDS_A_MINUTE * 10**decimals, microseconds))
        if round(Fraction(MICROSECONDS_A_MINUTE * 10**decimals, digits)) == microseconds:
            break
    whole, part = divmod(digits, 10**decimals)
    return f"{whole}.{part:0{decimals}}" if decimals else str(whole)
