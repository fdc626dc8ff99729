"""Cuts an event into tied pieces, each of which one note sign can show."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import chain

from mutui.lang.sheet.model import Event, Tuplet
from mutui.lang.sheet.rhythm import odd_part, plain_lengths
from mutui.lang.sheet.time import BEAT, beats_in


def pieces_of(event: Event, lengths: Sequence[Fraction]) -> Iterator[tuple[int, Event]]:
    """Each piece, with the place of the length that it is part of. The first has the marks."""
    signs = [_signs(beats, event) for beats in lengths]
    places = (place for place, own in enumerate(signs) for _ in own)
    return zip(places, tied_pieces(event, [*chain(*signs)]), strict=True)


def tied_pieces(event: Event, signs: Sequence[tuple[Fraction, Tuplet | None]]) -> Iterator[Event]:
    for number, (beats, tuplet) in enumerate(signs, 1):
        is_first, is_last = number == 1, number == len(signs)
        piece = replace(event) if is_first else Event(beats, event.heads, is_hidden=event.is_hidden)
        piece.beats, piece.slurs_ended = beats, event.slurs_ended * is_last
        piece.tuplet = tuplet and tuplet._replace(
            begins=tuplet.begins and is_first, ends=tuplet.ends and is_last
        )
        if not is_last:
            piece.heads = tuple(head._replace(tied=True) for head in piece.heads)
        yield piece


def cut_at(events: Sequence[Event], times: Sequence[Fraction]) -> Iterator[Event]:
    """A voice's bar, in which an event begins at each of the times."""
    start = Fraction(0)
    for event in events:
        end = start + event.beats
        cuts = [time for time in times[bisect_right(times, start) :] if time < end]
        if not cuts:
            yield event
        elif "staccato" in event.marks and event.heads and not event.heads[0].tied:
            # A tied note takes no dot, so its silence is written out.
            marks = tuple(mark for mark in event.marks if mark != "staccato")
            note = replace(event, beats=event.beats / 2, marks=marks, beamed=False)
            rest = Event(note.beats, tuplet=event.tuplet and event.tuplet._replace(begins=False))
            yield from cut_at([note, rest], [time - start for time in cuts])
        else:
            lengths = [b - a for a, b in zip([start, *cuts], [*cuts, end], strict=True)]
            yield from (piece for _, piece in pieces_of(event, lengths))
        start = end


def _signs(beats: Fraction, event: Event) -> list[tuple[Fraction, Tuplet | None]]:
    tuplet = event.tuplet
    if odd_part((beats * tuplet.notes / tuplet.usual if tuplet else beats).denominator) > 1:
        # Tuplets within tuplets, and lengths such as A/3.
        notes = odd_part(beats.denominator)
        tuplet = Tuplet(notes, 1 << notes.bit_length() - 1) if notes > 1 else None
    scale = Fraction(tuplet.usual, tuplet.notes) if tuplet else 1
    shown = beats / scale
    if (odd_part(shown.numerator) in (1, 3, 7) and shown <= 8) or shown.denominator > 32:
        return [(beats, tuplet)]
    return [(beats_in(length) * scale, tuplet) for length in plain_lengths(int(shown * BEAT))]
