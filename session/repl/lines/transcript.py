"""One notation's entries so far, as a text that is compiled afresh with each new one."""

from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import pairwise, takewhile
from operator import attrgetter, itemgetter
from typing import NamedTuple

from mutui.lang import Compilation, Diagnostic, Options, Score, Span, compile_text
from mutui.lang.reading.compiler import UNNAMED
from mutui.lang.reading.reader import Fragment
from mutui.lang.reading.registry import Notation
from mutui.lang.score.model import Control
from mutui.lang.score.timing import Tempo
from mutui.lang.score.written import Statement
from mutui.session.repl.lines import phrases
from mutui.session.repl.replies import Place, Reply, place_in, reply

_MOST_DIAGNOSTICS = 5
_TICK = attrgetter("tick")


class Rejected(Exception):
    def __init__(self, replies: list[Reply], includes: bool) -> None:
        super().__init__(replies)
        self.replies = replies
        # Whether the text names another file.
        self.includes = includes


class Unanswered(Exception):
    """The entry asks for a value. The message is its prompt."""


class Excerpt(NamedTuple):
    """What one entry added to a transcript. Only the first has a heading, such as ABC's `X:1`."""

    heading: str
    text: str
    answers: tuple[str, ...]


class Addition(NamedTuple):
    transcript: "Transcript"
    excerpt: Excerpt
    # What the entry plays, from tick 0.
    phrase: Score
    sets_tempo: bool
    warnings: list[Reply]
    # The program changes that nobody typed, such as the piano of a bare Musicinator phrase.
    implied: frozenset[Control]
    named_channels: list[int]


@dataclass(frozen=True)
class Transcript:
    notation: Notation
    text: str = ""
    answers: tuple[str, ...] = ()
    compiled: Compilation = field(default_factory=Compilation)

    @property
    def middle_c_octave(self) -> int:
        return (self.compiled if self.text else self.notation.reader).middle_c_octave

    def add(self, entry: str, tempo: int, answers: tuple[str, ...] = ()) -> Addition:
        """The phrase has `tempo` until it sets its own. Raises `Rejected` and `Unanswered`."""
        fragments = self.notation.reader.enter(self.text, entry, self.compiled.score)
        text = self.text + "".join(fragment.text for fragment in fragments)
        grown = self._of(text, self.answers + answers)
        compiled = grown.compiled
        if compiled.question is not None:
            raise Unanswered(compiled.question)
        known = set(self.compiled.diagnostics)
        fresh = compiled.errors or [found for found in compiled.diagnostics if found not in known]
        replies = [
            self._described(found, entry, fragments, compiled)
            for found in fresh[:_MOST_DIAGNOSTICS]
        ]
        if not compiled.ok:
            raise Rejected(replies, bool(compiled.dependencies))
        phrase, start = phrases.added(self.compiled.score, compiled.score)
        if tempo == self.compiled.score.tempos[-1].microseconds:
            changes = self._tempo_changes(compiled.score)
        else:
            changes = self._stated_tempos(compiled, tempo)
        tempos = {0: tempo}
        for tick, microseconds in changes:
            tempos[min(max(0, tick - start), phrase.length)] = microseconds
        phrase = replace(phrase, tempos=tuple(Tempo(*change) for change in tempos.items()))
        implied = frozenset(
            control
            for control in phrase.controls
            if control.kind == "program" and not self._was_typed(control.span, fragments)
        )
        heading = "" if self.text else _heading(fragments)
        excerpt = Excerpt(heading, grown.text[len(self.text + heading) :], answers)
        named = self._named_channels(compiled, fragments)
        return Addition(grown, excerpt, phrase, bool(changes), replies, implied, named)

    def without(self, last: Excerpt) -> "Transcript":
        text = self.text.removesuffix(last.heading + last.text)
        return self._of(text, self.answers[: len(self.answers) - len(last.answers)])

    def _of(self, text: str, answers: tuple[str, ...]) -> "Transcript":
        options = Options(interactive=True, inputs=answers, written=True)
        compiled = compile_text(text, self.notation.name, options=options)
        return Transcript(self.notation, text, answers, compiled)

    def _was_typed(self, span: Span, fragments: list[Fragment]) -> bool:
        """False for text that the reader put in around the entry, and for an empty span."""
        last = span.end - 1 - len(self.text)
        if span.source != UNNAMED or last < 0:
            return span.start < span.end
        return _typed_offset(fragments, last) < _typed_offset(fragments, last + 1)

    def _tempo_changes(self, new: Score) -> list[Tempo]:
        old = self.compiled.score
        known = {(Fraction(tick, old.resolution), value) for tick, value in old.tempos}
        return [
            tempo
            for tempo in new.tempos
            if (Fraction(tempo.tick, new.resolution), tempo.microseconds) not in known
        ]

    def _stated_tempos(self, new: Compilation, in_force: int) -> list[Tempo]:
        """The entry's tempo changes, where `in_force` is not the tempo that this text ends with.

        That is so after `:tempo`, or a line in another notation. An entry that states the text's
        own tempo again is then a change, though its score shows none.
        """
        played = phrases.beyond(_played_tempos(self.compiled), _played_tempos(new))
        stated = {one.tick for one in played if one.tick is not None}
        # A repeat goes back to the text's own tempo, which stands for the one in force.
        meanings = {self.compiled.score.tempos[-1].microseconds: in_force} if stated else {}
        changes = []
        for tick in sorted(stated.union(one.tick for one in self._tempo_changes(new.score))):
            value = new.score.tempo_map.tempo_at(tick).microseconds
            if tick in stated:
                meanings.pop(value, None)
            changes.append(Tempo(tick, meanings.get(value, value)))
        if stated and self.notation.name == "abc":
            returns = self._repeats_of_opening(new.score, min(stated))
            changes = sorted(changes + [Tempo(tick, in_force) for tick in returns], key=_TICK)
        return changes

    def _repeats_of_opening(self, new: Score, end: int) -> list[int]:
        """The ticks at which a repeat goes back to music that the entry played before `end`.

        ABC then goes back to that music's tempo too. If the entry has only stated the text's own
        tempo again, neither the score nor a statement shows it.
        """
        notes = phrases.beyond(self.compiled.score.notes, new.notes)
        opening = {note.span for note in notes if note.end <= end}
        return [
            note.start
            for earlier, note in pairwise(notes)
            if note.start >= end and note.span in opening and earlier.span not in opening
        ]

    def _named_channels(self, new: Compilation, fragments: list[Fragment]) -> list[int]:
        """The channels that the entry names, itself or through a macro, in the order written."""
        places = [
            (one.calls[0] if one.calls else one.span, one.value)
            for one in _statements(new, "channel")
        ]
        return [
            channel
            for span, channel in sorted(places, key=itemgetter(0))
            if span.source == UNNAMED
            and span.start >= len(self.text)
            and self._was_typed(span, fragments)
        ]

    def _described(
        self, found: Diagnostic, entry: str, fragments: list[Fragment], compiled: Compilation
    ) -> Reply:
        source, start, end = found.span
        if source == UNNAMED and start >= len(self.text):
            first = _typed_offset(fragments, start - len(self.text))
            last = max(first, _typed_offset(fragments, end - 1 - len(self.text)) + (end > start))
            return reply(found.severity, found.message, place_in(entry, first, last))
        line, column = compiled.sources[source].line(found.line), found.column - 1
        where = "in an earlier line" if source == UNNAMED else f"{source}:{found.line}"
        place = Place(line, column, min(len(line), column + end - start))
        return reply(found.severity, f"{where}: {found.message}", place)


def _statements(piece: Compilation, kind: str) -> list[Statement]:
    return [one for one in piece.written.statements if one.kind == kind] if piece.written else []


def _played_tempos(piece: Compilation) -> list[Statement]:
    played = (one for one in _statements(piece, "tempo") if one.tick is not None)
    return sorted(played, key=_TICK)


def _heading(fragments: list[Fragment]) -> str:
    added = "".join(
        fragment.text for fragment in takewhile(lambda fragment: fragment.origin is None, fragments)
    )
    return added[: added.rfind("\n") + 1]


def _typed_offset(fragments: list[Fragment], offset: int) -> int:
    """Text that the reader put in counts as the end of what was typed before it."""
    typed = 0
    for text, origin in fragments:
        if origin is not None:
            typed = origin + min(max(offset, 0), len(text))
        offset -= len(text)
        if offset < 0:
            break
    return typed
