"""One notation's entries so far. Each is read once, and goes on from what the last one left."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise, takewhile
from operator import attrgetter, itemgetter
from typing import NamedTuple

from mutui.lang import Compilation, Diagnostic, Options, Score, Span
from mutui.lang.reading.compilation import Symbol
from mutui.lang.reading.compiler import run
from mutui.lang.reading.job import Job
from mutui.lang.reading.memory import Memory
from mutui.lang.reading.memory import Names as Table
from mutui.lang.reading.reader import Fragment
from mutui.lang.reading.registry import Notation
from mutui.lang.reading.replay import Replay
from mutui.lang.score.model import Control
from mutui.lang.score.parameters import NO_NAMES, Names
from mutui.lang.score.source import Source
from mutui.lang.score.timing import Metre, Tempo
from mutui.lang.score.written import Statement
from mutui.session.files.watching import stamp_of
from mutui.session.repl.lines import phrases
from mutui.session.repl.lines.echo import Spellings, spellings_of
from mutui.session.repl.replies import Place, Reply, place_in, reply

_MOST_DIAGNOSTICS = 5
_TICK = attrgetter("tick")
_LINE = "<line "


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
    fragments: Sequence[Fragment]
    answers: tuple[str, ...]
    # The profile's, when it was entered.
    names: Names

    def typed(self, entry: str) -> str:
        """The entry, with whatever it would lack if it were read with no song."""
        if not any(one.as_if_typed for one in self.fragments):
            return entry
        return "".join(one.text for one in self.fragments if one.is_typed)

    def typed_offset(self, offset: int) -> int | None:
        """Where a place in the text that was read is in `typed`."""
        typed = 0
        for one in self.fragments:
            if offset < len(one.text):
                return typed + offset if one.is_typed else None
            offset, typed = offset - len(one.text), typed + len(one.text) * one.is_typed
        return None

    @property
    def text(self) -> str:
        """All but the heading."""
        whole = "".join(one.text * (one.saved_times or 1) for one in self.fragments)
        return whole.removeprefix(self.heading)


class Ending(NamedTuple):
    """How a transcript stands after some entry."""

    middle_c_octave: int
    # Its length and its last tempo, with no music.
    score: Score = Score()
    # Each channel's last program change.
    programs: tuple[Control, ...] = ()


class Addition(NamedTuple):
    """An entry that has been read. The transcript changes only if it is told to keep it."""

    excerpt: Excerpt
    tables: dict[str, Table]
    ending: Ending
    # What the entry plays, from tick 0.
    phrase: Score
    sets_tempo: bool
    warnings: list[Reply]
    defined: list[Symbol]
    # The program changes that nobody typed, such as the piano of a bare Musicinator phrase.
    implied: frozenset[Control]
    named_channels: list[int]
    # Whether it, or an entry before it, includes a file.
    includes: bool
    replay: Replay | None
    spellings: Spellings
    redefines: bool


class Transcript:
    def __init__(self, notation: Notation) -> None:
        self.notation = notation
        self._memory = Memory()
        self._entries: list[tuple[Excerpt, Ending]] = []

    @property
    def text(self) -> str:
        """A file that plays all the entries."""
        return "".join(excerpt.heading + excerpt.text for excerpt, _ in self._entries)

    @property
    def next_source(self) -> str:
        """The name in the spans of the next entry."""
        return f"{_LINE}{len(self._entries) + 1}>"

    @property
    def ending(self) -> Ending:
        last = self._entries[-1:]
        return last[0][1] if last else Ending(self.notation.reader.middle_c_octave)

    @property
    def symbols(self) -> list[Symbol]:
        """The names that are defined, each once. Any thread may ask."""
        return list(self._memory.names("symbols").copy().values())

    def read(
        self,
        entry: str,
        tempo: int,
        answers: tuple[str, ...] = (),
        metre: Metre | None = None,
        names: Names = NO_NAMES,
    ) -> Addition:
        """The phrase has `tempo` until it sets its own. Raises `Rejected` and `Unanswered`.

        `metre` is the song's, if there is one.
        """
        if any(stamp_of(path) != stamp for path, stamp in self._memory.names("files").items()):
            self._read_again()
        job = self._job(entry, names)
        job.options = replace(job.options, metre=metre and metre[1:])
        fragments = [one for one in self.notation.reader.enter(job) if one.text]
        heading = "" if self._entries else _heading(fragments)
        return self._read(Excerpt(heading, fragments, answers, names), entry, tempo)

    def keep(self, addition: Addition) -> None:
        self._memory.keep(_text_to_read(addition.excerpt), addition.tables)
        self._entries.append((addition.excerpt, addition.ending))

    def undo(self) -> None:
        self._entries.pop()
        self._memory.undo()

    def renewed(self, replay: Replay) -> Replay:
        return replay.renewed(self._memory)

    def _job(self, text: str, names: Names, answers: tuple[str, ...] = ()) -> Job:
        source = Source(self.next_source, text)
        options = Options(interactive=True, inputs=answers, written=True, names=names)
        return Job(source, self.notation.reader, options, self._memory)

    def _read_again(self) -> None:
        """An included file has changed, so what it defines may have too. Raises as `read` does."""
        anew = Transcript(self.notation)
        for excerpt, _ in self._entries:
            anew.keep(anew._read(excerpt, None, Score.tempos[0].microseconds))
        self._memory, self._entries = anew._memory, anew._entries

    def _read(self, excerpt: Excerpt, entry: str | None, tempo: int) -> Addition:
        """`entry` is what was typed, unless this is an earlier entry that is read again."""
        job = self._job(_text_to_read(excerpt), excerpt.names, excerpt.answers)
        old = self.ending.score
        new = run(job, self.notation)
        if new.question is not None:
            raise Unanswered(new.question)
        typed = _Typed(job.source.name, [one for one in excerpt.fragments if not one.saved_times])
        told, symbols, files = map(job.names, ("warnings", "symbols", "files"))
        patterns = job.names("pattern names")
        fresh = new.errors or [found for found in new.diagnostics if found not in told]
        replies = [typed.described(found, entry, new) for found in fresh[:_MOST_DIAGNOSTICS]]
        files.update({path: stamp_of(path) for path in new.dependencies})
        if not new.ok:
            raise Rejected(replies, bool(files))
        defined = [one for one in new.symbols if symbols.get(one[:2]) != one]
        redefines = any(one.kind == "pattern" and one.name.lower() in patterns for one in defined)
        patterns.update({one.name.lower(): None for one in defined if one.kind == "pattern"})
        symbols.update({one[:2]: one for one in defined})
        told.update(dict.fromkeys(fresh))
        phrase, start = phrases.added(old, new.score)
        changes = _tempo_changes(new, old.tempos[-1].microseconds, tempo)
        tempos = {0: tempo}
        for tick, microseconds in changes:
            tempos[min(max(0, tick - start), phrase.length)] = microseconds
        programs = [control for control in phrase.controls if control.kind == "program"]
        return Addition(
            excerpt,
            job.tables,
            _ending(new, [*self.ending.programs, *programs]),
            replace(phrase, tempos=tuple(Tempo(*change) for change in tempos.items())),
            bool(changes),
            replies,
            defined,
            frozenset(control for control in programs if not typed.has(control.span)),
            typed.named_channels(new),
            bool(files),
            job.replay,
            spellings_of(new),
            redefines,
        )


class _Typed(NamedTuple):
    """Tells what was typed from what the reader put in around it, in the source of one entry."""

    source: str
    fragments: list[Fragment]

    def has(self, span: Span) -> bool:
        """False for text that the reader put in, and for an empty span."""
        if span.source != self.source or not span.end:
            return span.start < span.end
        return self._offset(span.end - 1) < self._offset(span.end)

    def named_channels(self, new: Compilation) -> list[int]:
        """The channels that the entry names, itself or through a macro, in the order written."""
        places = [
            (one.calls[0] if one.calls else one.span, one.value)
            for one in _statements(new, "channel")
        ]
        return [
            channel
            for span, channel in sorted(places, key=itemgetter(0))
            if span.source == self.source and self.has(span)
        ]

    def described(self, found: Diagnostic, entry: str | None, new: Compilation) -> Reply:
        source, start, end = found.span
        if source == self.source and entry is not None:
            first = self._offset(start)
            last = max(first, self._offset(end - 1) + (end > start))
            return reply(found.severity, found.message, place_in(entry, first, last))
        line, column = new.sources[source].line(found.line), found.column - 1
        where = "in an earlier line" if source.startswith(_LINE) else f"{source}:{found.line}"
        place = Place(line, column, min(len(line), column + end - start))
        return reply(found.severity, f"{where}: {found.message}", place)

    def _offset(self, offset: int) -> int:
        """Text that the reader put in counts as the end of what was typed before it."""
        typed = 0
        for text, origin, *_ in self.fragments:
            if origin is not None:
                typed = origin + min(max(offset, 0), len(text))
            offset -= len(text)
            if offset < 0:
                break
        return typed


def _text_to_read(excerpt: Excerpt) -> str:
    return "".join(one.text for one in excerpt.fragments if not one.saved_times)


def _ending(piece: Compilation, programs: list[Control]) -> Ending:
    score = piece.score
    tempos = (score.tempos[-1]._replace(tick=0),)
    return Ending(
        piece.middle_c_octave,
        Score(
            resolution=score.resolution,
            length=score.length,
            tempos=tempos,
            tempo_beats=score.tempo_beats,
        ),
        tuple({control.channel: control for control in programs}.values()),
    )


def _tempo_changes(new: Compilation, own: int, in_force: int) -> list[Tempo]:
    """The entry's tempo changes. `own` is the tempo that the transcript had come to.

    `in_force` differs from it after `:tempo`, or a line in another notation. An entry that states
    the transcript's own tempo again is then a change, though its score shows none.
    """
    shown = [tempo for tempo in new.score.tempos if tempo != (0, own)]
    if own == in_force:
        return shown
    stated = {one.tick for one in _statements(new, "tempo") if one.tick is not None}
    # A repeat goes back to the transcript's own tempo, which stands for the one in force.
    meanings = {own: in_force} if stated else {}
    changes = []
    for tick in sorted(stated.union(map(_TICK, shown))):
        value = new.score.tempo_map.tempo_at(tick).microseconds
        if tick in stated:
            meanings.pop(value, None)
        changes.append(Tempo(tick, meanings.get(value, value)))
    if stated and new.lang == "abc":
        returns = _repeats_of_opening(new.score, min(stated))
        changes = sorted(changes + [Tempo(tick, in_force) for tick in returns], key=_TICK)
    return changes


def _repeats_of_opening(score: Score, end: int) -> list[int]:
    """The ticks at which a repeat goes back to music that the entry played before `end`.

    ABC then goes back to that music's tempo too. If the entry has only stated the transcript's own
    tempo again, neither the score nor a statement shows it.
    """
    opening = {note.span for note in score.notes if note.end <= end}
    return [
        note.start
        for earlier, note in pairwise(score.notes)
        if note.start >= end and note.span in opening and earlier.span not in opening
    ]


def _statements(piece: Compilation, kind: str) -> list[Statement]:
    return [one for one in piece.written.statements if one.kind == kind] if piece.written else []


def _heading(fragments: list[Fragment]) -> str:
    added = "".join(
        fragment.text for fragment in takewhile(lambda fragment: fragment.origin is None, fragments)
    )
    return added[: added.rfind("\n") + 1]
