"""What could be typed next, for the editor and the REPL."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from mutui.lang.reading.compilation import Symbol
from mutui.lang.reading.reader import Reader
from mutui.lang.reading.registry import Notation
from mutui.lang.score.general_midi import PROGRAMS
from mutui.lang.score.parameters import NO_NAMES, Names

KEYWORD = "keyword"
INSTRUMENT = "instrument"

# A line may be hundreds of kilobytes long, and only its end matters.
_CONTEXT = 200
_LONGEST_INSTRUMENT = max(map(len, PROGRAMS.values()))
_WORD_START = re.compile(r"\b[a-zA-Z]")


class Completion(NamedTuple):
    """`text` takes the place of the `replaced` characters before the cursor."""

    label: str
    text: str
    replaced: int
    # `KEYWORD`, `INSTRUMENT`, or the kind of a name, such as "pattern" or "drum".
    kind: str


def completions(
    notation: Notation,
    symbols: Iterable[Symbol],
    line_before_cursor: str,
    *,
    everything: bool = False,
    names: Names = NO_NAMES,
) -> list[Completion]:
    """The piece's names, instruments and keywords that go on from the text, in any letter case.

    Where no word has been begun, names and keywords are offered only with `everything`.
    """
    reader = notation.reader
    line = line_before_cursor[-_CONTEXT:]
    offer = reader.offer(line)
    begun = offer.begun if offer else _begun_word(reader, line)

    def matching(words: Iterable[tuple[str, str]]) -> list[Completion]:
        return sorted(
            Completion(word, word, len(begun), kind)
            for word, kind in (words if begun or everything else ())
            if word != begun and word.lower().startswith(begun.lower())
        )

    if offer and offer.kind == "controller":
        # A chart's names are long, so any part of one will do.
        own = (name for name in names.parameters if begun.lower() in name[1:])
        first = matching((name, offer.kind) for name in names.all_parameters)
        rest = (Completion(name, name, len(begun), offer.kind) for name in own if begun)
        return list(dict.fromkeys([*first, *rest]))
    if offer:
        drums = names.notes if offer.kind == "drum" and offer.names else ()
        return matching((name, offer.kind) for name in {*drums, *offer.names})
    found: dict[str, Completion] = {}
    for completion in (
        *matching((symbol.name, symbol.kind) for symbol in symbols),
        *_instruments(reader, line),
        *matching((keyword, KEYWORD) for keyword in reader.keywords),
    ):
        found.setdefault(completion.label, completion)
    return list(found.values())


def word_at(notation: Notation, text: str, offset: int) -> str:
    """The name or keyword that touches an offset, if any."""
    words = re.compile(notation.reader.word)
    start = max(text.rfind("\n", 0, offset) + 1, offset - _CONTEXT)
    for found in words.finditer(text, start, offset + _CONTEXT):
        if found.start() <= offset <= found.end():
            return found.group()
    return ""


def _begun_word(reader: Reader, line: str) -> str:
    last = [found for found in re.finditer(reader.word, line) if found.end() == len(line)]
    return last[0].group() if last else ""


def _instruments(reader: Reader, line: str) -> Iterator[Completion]:
    """Programs whose names have a word that begins as typed. Names may be several words long."""
    starts = _WORD_START.finditer(line, max(0, len(line) - _LONGEST_INSTRUMENT))
    places = [found.start() for found in starts]
    if not line[-1:].isalnum():
        places.append(len(line))
    for place in places:
        if not reader.takes_program(line[:place]):
            continue
        typed = line[place:].lower()
        for program, name in PROGRAMS.items():
            if f" {typed}" in f" {name.lower()}":
                yield Completion(name, reader.program_text(program), len(typed), INSTRUMENT)
