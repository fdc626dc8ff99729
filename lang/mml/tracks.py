"""A track that is only there for notes that have no room in their channel's first one."""

from collections.abc import Sequence
from typing import NamedTuple

from mutui.lang.score.written import Token
from mutui.lang.writing.edits import Replacement
from mutui.lang.writing.rewriter import NewNote
from mutui.lang.writing.song import Song

_LONGEST_REPEAT, _FEWEST_PASSES = 32, 3
# The kinds of tokens that do nothing in a track without notes.
_IDLE = {
    *("note", "rest", "tie", "open", "close", "repeat", "turn"),
    *("octave", "shift", "length", "velocity", "step", "setting"),
}


class SpareTrack(NamedTuple):
    # Where its notes are written.
    notes: set[int]
    removal: Replacement


def spare_track(song: Song, offset: int) -> SpareTrack | None:
    """The track at the offset, if it has only notes and an earlier one plays on its channel."""
    tokens, text = song.tokens, song.source.text
    first = last = song.token_at(offset)
    while first >= 0 and tokens[first].kind in _IDLE:
        first -= 1
    while last < len(tokens) and tokens[last].kind in _IDLE:
        last += 1
    if first < 0 or any(token.kind != "end" for token in (tokens[first], *tokens[last : last + 1])):
        return None
    opening, channel = tokens[first], song.in_force(offset).channel
    earlier = (at for start, at in song.first_plays.items() if start < opening.start)
    if all(song.score.notes[at].channel != channel for at in earlier):
        return None
    notes = {token.start for token in tokens[first:last] if token.kind == "note"}
    return SpareTrack(notes, _removal(text, opening, tokens[last : last + 1]))


def _removal(text: str, opening: Token, closing: list[Token]) -> Replacement:
    """One of the `;` around it goes too. The text ends with a line's end if it did before."""
    if closing:
        return Replacement(opening.end, closing[0].end, "")
    start = opening.start - (text[opening.start - 1] in "\n ")
    return Replacement(start, len(text.removesuffix("\n")), "")


def folded(words: list[str]) -> list[str]:
    """What comes several times in a row goes into a repeat."""
    result, at = [], 0
    while at < len(words):
        size, passes = 1, 1
        for period in range(1, _LONGEST_REPEAT + 1):
            count, part = 1, words[at : at + period]
            while words[at + count * period : at + (count + 1) * period] == part:
                count += 1
            if count >= _FEWEST_PASSES and count * period > size * passes:
                size, passes = period, count
        part = words[at : at + size]
        result += [f"/:{passes}", *part, ":/"] if passes > 1 else part
        at += size * passes
    return result


def in_lines(notes: Sequence[NewNote]) -> list[list[NewNote]]:
    """As few as can be, each on one channel and with one note at a time."""
    lines: list[list[NewNote]] = []
    for new in notes:
        for line in lines:
            if line[-1].channel == new.channel and line[-1].start + line[-1].beats <= new.start:
                line.append(new)
                break
        else:
            lines.append([new])
    return lines
