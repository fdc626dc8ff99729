"""The text of an edit in the making, and the replacements that lead to it."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from mutui.lang.reading import registry
from mutui.lang.reading.compilation import Options
from mutui.lang.reading.compiler import compile_source
from mutui.lang.writing.edits import Refusal, Replacement
from mutui.lang.writing.song import Song


class Draft(NamedTuple):
    song: Song
    options: Options
    # From the text as it was before the edit.
    replacements: tuple[Replacement, ...] = ()
    # An offset of this draft's text, which is followed through later changes.
    cursor: int = 0

    def of_tune_at(self, offset: int) -> "Draft":
        options = replace(self.options, written=True, ask=None, tune=None, tune_at=offset)
        piece = compile_source(self.song.source, registry.by_name(self.song.piece.lang), options)
        return self._replace(song=Song(piece, options))

    def then(self, later: "Draft") -> "Draft":
        """`later` has begun with this draft's text."""
        text = later.song.source.text
        return later._replace(replacements=_composed(self.replacements, later.replacements, text))

    def rewritten(self, changes: Iterable[Replacement]) -> "Draft":
        """Replace parts of this draft's text, and compile it. A new error raises `Refusal`."""
        source, old = self.song.source, self.song.piece
        ordered = in_order(c for c in changes if source.text[c.start : c.end] != c.text)
        if not ordered:
            return self
        options = replace(self.options, written=True, ask=None)
        if old.tune:
            tune_at = shifted(old.tune.span.start, ordered)
            options = replace(options, tune=None, tune_at=tune_at)
        text = replaced(source.text, ordered)
        piece = compile_source(replace(source, text=text), registry.by_name(old.lang), options)
        if len(piece.errors) > len(old.errors):
            known = {error.message for error in old.errors}
            error = min(piece.errors, key=lambda error: error.message in known)
            raise Refusal(f"that would make an error: {error.message}")
        composed = _composed(self.replacements, ordered, text)
        song = Song(piece, options)
        return Draft(song, self.options, composed, shifted(self.cursor, ordered))


def in_order(changes: Iterable[Replacement]) -> list[Replacement]:
    """Each once. Insertions at one place keep their order, and deletions may overlap."""
    ordered: list[Replacement] = []
    for change in sorted(dict.fromkeys(changes), key=lambda change: change[:2]):
        if not ordered or ordered[-1].end <= change.start:
            ordered.append(change)
        elif change.text or ordered[-1].text:
            raise Refusal("these notes share text, which cannot change in two ways at once")
        else:
            ordered[-1] = ordered[-1]._replace(end=max(ordered[-1].end, change.end))
    return ordered


def replaced(text: str, changes: Sequence[Replacement]) -> str:
    parts: list[str] = []
    position = 0
    for start, end, new in changes:
        parts += text[position:start], new
        position = end
    return "".join(parts) + text[position:]


def difference(old: str, new: str) -> Replacement:
    """From the first character that differs to the last."""

    def alike(one: str, other: str) -> int:
        shorter = min(len(one), len(other))
        return next((at for at in range(shorter) if one[at] != other[at]), shorter)

    start = alike(old, new)
    tail = alike(old[start:][::-1], new[start:][::-1])
    return Replacement(start, len(old) - tail, new[start : len(new) - tail])


def shifted(offset: int, changes: Sequence[Replacement]) -> int:
    """Where an offset is after the changes. One in replaced text stays within the new text."""
    growth = 0
    for start, end, text in changes:
        if offset <= start or offset < end:
            return min(offset, start + len(text)) + growth
        growth += len(text) - (end - start)
    return offset + growth


def _composed(
    first: Sequence[Replacement], second: Sequence[Replacement], text: str
) -> tuple[Replacement, ...]:
    """What `first` and then `second` do together, which is to make `text`."""
    # Each change as a range of the text in between, with what it adds to the length.
    ranges, growth = [], 0
    for start, end, new in first:
        gain = len(new) - (end - start)
        ranges.append((start + growth, start + growth + len(new), gain, 0))
        growth += gain
    ranges += [(start, end, 0, len(new) - (end - start)) for start, end, new in second]
    merged: list[list[int]] = []
    for start, end, earlier, later in sorted(ranges):
        if merged and start <= merged[-1][1]:
            last = merged[-1]
            last[1:] = max(last[1], end), last[2] + earlier, last[3] + later
        else:
            merged.append([start, end, earlier, later])
    changes, before, after = [], 0, 0
    for start, end, earlier, later in merged:
        new = text[start + after : end + after + later]
        changes.append(Replacement(start - before, end - before - earlier, new))
        before, after = before + earlier, after + later
    return tuple(changes)
