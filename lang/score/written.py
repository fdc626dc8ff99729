"""What a piece's text says, kept beside the score if `Options.written` asks for it."""

import pickle
import re
from array import array
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property, lru_cache, partial
from operator import attrgetter
from typing import Any, Literal, NamedTuple

from mutui.lang.score.source import Source, Span

Ticks = int | Fraction
# An ornament's notes share the text of the note that they decorate. A backing note comes from a
# chord symbol, a drum pattern or a drone.
Role = Literal["note", "grace", "ornament", "backing"]


class Spelling(NamedTuple):
    """A letter from A to G, and the semitones that its accidental or the key adds to it."""

    letter: str
    alteration: int


class WrittenNote(NamedTuple):
    """How one played note came about."""

    # Where its pitch is written: the letter with its accidental and octave. None if it is computed.
    pitch: Span | None
    # Where its length is written. If it takes the default, an empty span where one could be
    # written. None if it is computed.
    length: Span | None
    # Its written length in quarter notes, with any tied notes, and before any staccato or gate.
    beats: Fraction
    # As it is written, before any transposition. None if the text gives only a number.
    spelling: Spelling | None
    voice: str
    # The pattern, macro or function calls that led to it, outermost first.
    calls: tuple[Span, ...] = ()
    role: Role = "note"
    # The pitches of the notes that are tied on to it.
    ties: tuple[Span, ...] = ()
    # The number that gives this note a velocity of its own, if it has one.
    velocity: Span | None = None


@lru_cache(maxsize=1024)
def beats_of(ticks: Ticks, resolution: int) -> Fraction:
    """Equal lengths share one fraction, as fractions are slow to make and to pickle."""
    return Fraction(ticks, resolution)


@lru_cache(maxsize=128)
def spelling_of(letter: str, alteration: int) -> Spelling:
    return Spelling(letter.upper(), alteration)


class Statement(NamedTuple):
    """Text that sets the tempo (a quarter note's microseconds), key (sharps) or channel.

    It is kept even if it changes nothing. It is there once for each time that it is played, or
    else once with no tick. Where a macro supplies a part of it, its span is that of the value.
    """

    kind: Literal["tempo", "key", "channel"]
    value: int
    span: Span
    tick: int | None
    # The macro calls and includes that brought its text to where it is read, outermost first.
    calls: tuple[Span, ...] = ()


class ChordSymbol(NamedTuple):
    tick: int
    text: str
    span: Span


class InForce(NamedTuple):
    """What decides how a note would be read at some place in the text."""

    channel: int = 1
    sharps: int = 0
    transposition: int = 0
    # Whatever else the notation needs, such as the octave, the default length or the bar so far.
    own: Hashable = None


class Token(NamedTuple):
    """A piece of the text, as the reader understood it. Each notation adds kinds of its own.

    All have "space", and "comment" for whatever else the reader passed over.
    """

    kind: str
    start: int
    end: int
    # Where its length or other value is written, or could be.
    value: tuple[int, int] | None = None
    # What the reader made of it, such as a note's length.
    meaning: Any = None


_PASSED_OVER = re.compile(r"(?P<space>\s+)|(?P<comment>.+)")
# By its span, each token's kind, value and meaning. A `Token` is made only when it is asked for.
_Tokens = dict[tuple[str, int, int], tuple[str, tuple[int, int] | None, Any]]


class _Parts(NamedTuple):
    notes: Sequence[WrittenNote] = ()
    statements: Sequence[Statement] = ()
    chords: Sequence[ChordSymbol] = ()


class _Places(NamedTuple):
    """For one source: rising offsets, and for each a place in `Written.states`."""

    offsets: "array[int]"
    states: "array[int]"


@dataclass(frozen=True)
class Written:
    """Lyrics are in the score, since they are played too. Their spans are there."""

    # The bulk is unpickled only when it is asked for, so that it crosses processes in no time.
    _parts: _Parts | bytes = field(default_factory=_Parts)
    _places: dict[str, _Places] = field(default_factory=dict)
    _states: Sequence[InForce] = ()
    # These two are for edits, which are made where the text was compiled, so they are not pickled.
    # Neither are the spans of the notes' pitches, lengths, ties and velocities.
    _tokens: _Tokens = field(default_factory=dict, compare=False)
    # Whatever else of the parser's the notation's edits need, such as its tree.
    tree: Any = field(default=None, compare=False)

    def __reduce__(self) -> tuple[object, ...]:
        parts = self._parts if isinstance(self._parts, bytes) else _pickled(self._parts)
        return Written, (parts, self._places, self._states)

    @property
    def notes(self) -> Sequence[WrittenNote]:
        """One for each of the score's notes, in the same order."""
        return self._unpacked.notes

    @property
    def statements(self) -> Sequence[Statement]:
        return self._unpacked.statements

    @property
    def chords(self) -> Sequence[ChordSymbol]:
        return self._unpacked.chords

    def in_force(self, source: str, offset: int) -> InForce | None:
        """For text that is played several times, as it is the first time."""
        if not (places := self._places.get(source)):
            return None
        index = min(bisect_left(places.offsets, offset), len(places.offsets) - 1)
        return self._states[places.states[index]]

    def tokens(
        self, source: Source, done: int = 0, end: int | None = None, with_spaces: bool = True
    ) -> list[Token]:
        """A text, or its part from `done` to `end`, in order. Joined, they are that text again."""
        text, tokens = source.text, list[Token]()
        end = len(text) if end is None else end
        # Of several that start together, the first counts.
        kept = {
            start: Token(kind, start, stop, value, meaning)
            for (name, start, stop), (kind, value, meaning) in reversed(self._tokens.items())
            if done <= start < end and start < stop and name == source.name
        }
        for start in (*sorted(kept), end):
            if done < start and (with_spaces or not text[done:start].isspace()):
                for found in _PASSED_OVER.finditer(text, done, start):
                    if with_spaces or found["comment"]:
                        tokens.append(Token(found.lastgroup or "", *found.span()))
            if start < end:
                tokens.append(token := kept[start])
                done = token.end
        return tokens

    @cached_property
    def _unpacked(self) -> _Parts:
        return _unpickled(self._parts) if isinstance(self._parts, bytes) else self._parts


def _pickled(parts: _Parts) -> bytes:
    """The notes go as columns of plain values, which is several times faster than named tuples."""
    names = "beats", "spelling", "voice", "calls", "role"
    columns = [list(map(attrgetter(name), parts.notes)) for name in names]
    return pickle.dumps((columns, parts.statements, parts.chords))


def _unpickled(data: bytes) -> _Parts:
    columns, statements, chords = pickle.loads(data)
    return _Parts(list(map(partial(WrittenNote, None, None), *columns)), statements, chords)


class WrittenBuilder:
    """Collects the written layer. `ScoreBuilder` adds the notes, tempos and keys itself."""

    def __init__(self) -> None:
        self.notes: list[WrittenNote] = []
        self._statements: list[tuple[Statement, Ticks | None]] = []
        self._chords: list[tuple[Ticks, str, Span]] = []
        self._places: defaultdict[str, dict[int, int]] = defaultdict(dict)
        self._states: dict[InForce, int] = {}
        self._tokens: _Tokens = {}
        self.tree: Any = None

    def token(
        self,
        kind: str,
        span: tuple[str, int, int],
        value: tuple[int, int] | None = None,
        meaning: Any = None,
    ) -> None:
        """Text that is read several times, as a macro's is, keeps its first token."""
        self._tokens.setdefault(span, (kind, value, meaning))

    def statement(
        self,
        kind: Literal["tempo", "key", "channel"],
        value: int,
        span: Span,
        tick: Ticks | None,
        calls: tuple[Span, ...] = (),
    ) -> None:
        """One with no tick is dropped if it is played too, so a parser may give them all."""
        self._statements.append((Statement(kind, value, span, None, calls), tick))

    def chord(self, tick: Ticks, text: str, span: Span) -> None:
        self._chords.append((tick, text, span))

    def in_force(self, source: str, offset: int, state: InForce, replace: bool = False) -> None:
        """`state` holds from the last offset that was given, up to and at this one.

        So call it in front of whatever changes the state, and where a block or a text ends.
        The first state that an offset is given stays, unless a later one is to `replace` it.
        """
        places = self._places[source]
        if replace or offset not in places:
            places[offset] = self._states.setdefault(state, len(self._states))

    def so_far(self) -> Written:
        """Only the tokens and what is in force, as far as they have been given."""
        return Written(_Parts(), self._sorted_places(), list(self._states), self._tokens)

    def finish(self, order: Sequence[int], whole: Callable[[Ticks], int]) -> Written:
        """`order` sorts the notes as the score's are, and `whole` gives the score's ticks."""
        timed = (one._replace(tick=whole(at)) for one, at in self._statements if at is not None)
        parts = _Parts(
            [self.notes[index] for index in order],
            [*timed, *self._unplayed()],
            sorted(ChordSymbol(whole(tick), text, span) for tick, text, span in self._chords),
        )
        return Written(parts, self._sorted_places(), list(self._states), self._tokens, self.tree)

    def _unplayed(self) -> list[Statement]:
        """Each once. A macro's own text is left out if a call has brought it somewhere."""
        played = {one for one, at in self._statements if at is not None}
        called = {one._replace(calls=()) for one, _ in self._statements if one.calls}
        stated = dict.fromkeys(one for one, _ in self._statements)
        return [one for one in stated if one not in played and one not in called]

    def _sorted_places(self) -> dict[str, _Places]:
        return {
            source: _Places(array("I", offsets), array("I", [found[at] for at in offsets]))
            for source, found in self._places.items()
            for offsets in [sorted(found)]
        }
