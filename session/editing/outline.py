"""A piece's text at a glance: what it names, and where its bars begin."""

from mutui.lang import Compilation, Span
from mutui.lang.reading.compilation import Symbol


def outline(piece: Compilation, source: str) -> list[Symbol]:
    """Its definitions and markers in one text, and with the written layer its channels too."""
    channels = [
        Symbol(f"channel {statement.value}", "channel", statement.span)
        for statement in (piece.written.statements if piece.written else ())
        if statement.kind == "channel"
    ]
    by_place = {one.span: one for one in (*channels, *piece.markers, *piece.symbols)}
    return [by_place[span] for span in sorted(by_place) if span.source == source]


def bar_numbers(piece: Compilation, source: str) -> list[tuple[int, int]]:
    """The offset of each note or call that is in another bar than the one before, and that bar.

    Text that is played several times counts as it is played first.
    """
    score = piece.score
    played: list[tuple[int, Span]] = [(note.start, note.span) for note in score.notes]
    played += [(cue.start, cue.span) for cue in score.cues]
    first = {
        span.start: tick for tick, span in sorted(played, reverse=True) if span.source == source
    }
    found: list[tuple[int, int]] = []
    for offset in sorted(first):
        bar = score.bars.bar_at(first[offset])
        if not found or bar != found[-1][1]:
            found.append((offset, bar))
    return found
