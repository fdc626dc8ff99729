"""Several tunes of a book, taken together."""

from collections.abc import Sequence
from dataclasses import replace

from mutui.lang import Compilation, Options
from mutui.lang.reading.compiler import compile_source
from mutui.lang.reading.registry import by_name
from mutui.lang.score.joining import joined
from mutui.session.errors import UserError


def tunes_numbered(
    first: Compilation, numbers: Sequence[int], options: Options
) -> list[Compilation]:
    """`first` is what `options` gave for the first of the numbers, if there are any."""
    if len(numbers) < 2 or not (first.tunes or first.ok):
        return [first]
    source = next(iter(first.sources.values()))
    if not first.tunes:
        raise UserError(f"{source.name} is not a tune book; leave out --tune")
    pieces = {numbers[0]: first}
    for number in numbers:
        if number not in pieces:
            pieces[number] = compile_source(
                source, by_name(first.lang), replace(options, tune=number)
            )
    return [pieces[number] for number in numbers]


def as_one(pieces: Sequence[Compilation]) -> Compilation:
    """A piece that plays them without a gap, and has the mistakes of them all."""
    if len(pieces) == 1:
        return pieces[0]
    return Compilation(
        joined([piece.score for piece in pieces]),
        tuple(dict.fromkeys(found for piece in pieces for found in piece.diagnostics)),
        sources={name: source for piece in pieces for name, source in piece.sources.items()},
        dependencies=tuple(path for piece in pieces for path in piece.dependencies),
        middle_c_octave=pieces[0].middle_c_octave,
    )
