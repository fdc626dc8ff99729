"""Transposes a file's music, and leaves every other byte of it as it was."""

import re
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, repeat
from pathlib import Path
from typing import NamedTuple

from mutui.lang import Compilation, Options
from mutui.lang.abc.text.chords import chords_left
from mutui.lang.reading import registry
from mutui.lang.reading.compilation import Tune
from mutui.lang.reading.compiler import compile_source
from mutui.lang.reading.decoding import Decoded
from mutui.lang.reading.text import quote
from mutui.lang.score.source import Source
from mutui.lang.writing.apply import apply_edit
from mutui.lang.writing.draft import replaced
from mutui.lang.writing.edits import Refusal, Replacement, Transpose, TransposeToKey
from mutui.lang.writing.song import Song

_LINE_END = "\r\n|\r|\n"


class Outcome(NamedTuple):
    """What became of a song, or of one tune of a book."""

    tune: Tune | None
    replacements: Sequence[Replacement] = ()
    # Why it could not be transposed.
    failure: str | None = None
    # It has no notes, or only drums.
    is_unpitched: bool = False
    # The other files that it reads, which stay as they are.
    files: Sequence[Path] = ()
    # What seems to belong to the old key, and was not changed.
    left: Sequence[str] = ()


def transpositions(
    first: Compilation, options: Options, edit: Transpose | TransposeToKey
) -> Iterator[Outcome]:
    """One for each tune of the book that `first` is from, or for the one that `options` names."""
    source = next(iter(first.sources.values()))
    options = replace(options, written=True, ask=None)
    if not first.tune:
        piece = first if first.written else _compiled(source, first.lang, options)
        yield _transpose(piece, options, edit)
        return
    # Each tune is compiled with the file's header alone, so a book's time grows with its length.
    header = source.text[: first.tunes[0].span.start]
    chosen = first.tunes if options.tune is None else [first.tune]
    options = replace(options, tune=None)
    for tune in chosen:
        _, start, end = tune.span
        alone = replace(source, text=header + source.text[start:end])
        outcome = _transpose(_compiled(alone, first.lang, options), options, edit)
        shift = start - len(header)
        if any(change.start < len(header) for change in outcome.replacements):
            yield Outcome(tune, failure="it has notes in the file's header, which all tunes share")
        else:
            changes = [Replacement(a + shift, b + shift, new) for a, b, new in outcome.replacements]
            yield outcome._replace(tune=tune, replacements=changes)


def rewritten_bytes(data: bytes, decoded: Decoded, changes: Sequence[Replacement]) -> bytes:
    """`changes` are in order, and count in `decoded.text`, where a line's end is one character."""
    raw, encoding, mark = decoded.raw, decoded.encoding, decoded.byte_order_mark
    pairs = [found.start() - count for count, found in enumerate(re.finditer("\r\n", raw))]
    parts, position, done = [mark], len(mark), 0
    moved = []
    usual_end = found[0] if (found := re.search(_LINE_END, raw)) else "\n"
    for start, end, new in changes:
        start, end = start + bisect_left(pairs, start), end + bisect_left(pairs, end)
        line_ends = chain(re.findall(_LINE_END, raw[start:end]), repeat(usual_end))
        new = "".join(next(line_ends) if char == "\n" else char for char in new)
        moved.append(Replacement(start, end, new))
        # Some encodings have two spellings of a character, so the old bytes are copied.
        kept = len(raw[done:start].encode(encoding))
        parts += data[position : position + kept], new.encode(encoding)
        position, done = position + kept + len(raw[start:end].encode(encoding)), end
    result, wanted = b"".join(parts) + data[position:], replaced(raw, moved)
    # An encoding that has shift states cannot be put together from pieces.
    is_right = result[len(mark) :].decode(encoding, "replace") == wanted
    return result if is_right else mark + wanted.encode(encoding)


def _compiled(source: Source, lang: str, options: Options) -> Compilation:
    return compile_source(source, registry.by_name(lang), options)


def _transpose(piece: Compilation, options: Options, edit: Transpose | TransposeToKey) -> Outcome:
    if piece.errors:
        return Outcome(None, failure=f"it has an error: {piece.errors[0].message}")
    song = Song(piece, options)
    try:
        changes = apply_edit(piece, options, edit).replacements
    except Refusal as refusal:
        if refusal.message.endswith("drums are left alone"):
            return Outcome(None, is_unpitched=True)
        place = ""
        if span := refusal.elsewhere:
            place = f" ({span.source}:{piece.sources[span.source].locate(span.start)[0]})"
        return Outcome(None, failure=refusal.message + place)
    text = song.source.text
    # Only a drone that had no pitches of its own needs a new line.
    if any(
        new.count("\n") != text.count("\n", a, b) for a, b, new in changes if "drone" not in new
    ):
        return Outcome(None, failure="that would change the number of lines")
    others = (source.path for source in piece.sources.values() if source is not song.source)
    left = []
    if (
        piece.lang == "abc"
        and changes
        and (isinstance(edit, TransposeToKey) or edit.semitones % 12)
    ):
        left = [quote(one) for one in dict.fromkeys(chords_left(text, replaced(text, changes)))]
        if piece.tune and re.search(r"MIDI[ =]+drone", text[: piece.tune.span.start]):
            left.append("the drone in the file's header")
    return Outcome(None, changes, files=[path for path in others if path], left=left)
