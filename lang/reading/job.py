"""One run of one notation's reader: all that it reads from and reports to."""

import os
from collections.abc import Iterator, MutableMapping
from contextlib import contextmanager
from contextvars import ContextVar
from copy import copy
from dataclasses import replace
from pathlib import Path
from typing import Any, Protocol

from mutui.lang.reading import limits
from mutui.lang.reading.builder import ScoreBuilder
from mutui.lang.reading.compilation import Compilation, Options, Symbol, Tune
from mutui.lang.reading.cursor import Cursor
from mutui.lang.reading.decoding import UnreadableFile, decode, read_bytes, refuse_binary
from mutui.lang.reading.diagnostics import (
    Complaint,
    Diagnostic,
    LimitExceeded,
    Mistake,
    NoAnswer,
    Severity,
    UnreadableInclude,
)
from mutui.lang.reading.memory import Memory, Names
from mutui.lang.reading.replay import Replay
from mutui.lang.reading.text import quote
from mutui.lang.score.source import Source, Span

_STEPS_AN_ERROR = 50
_reads_files = ContextVar("reads_files", default=True)


@contextmanager
def without_other_files() -> Iterator[None]:
    """No job on this thread reads a file meanwhile, not even those that a reader makes itself."""
    token = _reads_files.set(False)
    try:
        yield
    finally:
        _reads_files.reset(token)


class NotationTraits(Protocol):
    """What a job needs to know of a notation's `Reader`."""

    middle_c_octave: int
    flat_sign: str

    def legacy_encoding(self, data: bytes) -> str | None: ...


class Job:
    """With a `memory`, the source is one line of a REPL, and goes on from the lines before it."""

    def __init__(
        self, source: Source, reader: NotationTraits, options: Options, memory: Memory | None = None
    ) -> None:
        self.source = source
        self.memory = memory
        # The memory's tables with this line's changes, for `Memory.keep`.
        self.tables: dict[str, Names] = {}
        self.options = options
        self.builder = ScoreBuilder(self.error, options.written)
        # For a REPL's line, if its notation has one.
        self.replay: Replay | None = None
        self.tunes: list[Tune] = []
        self.tune: Tune | None = None
        self.error_count = 0
        self.middle_c_octave = reader.middle_c_octave
        self._reader = reader
        self._sources = {source.name: source}
        self._files: dict[Path, Source | None] = {}
        self._including = [_identity(source.path)]
        self._includes = 0
        self._included_characters = 0
        self._diagnostics: dict[tuple[Span, Severity], Diagnostic] = {}
        self._symbols: dict[Span, Symbol] = {}
        self._steps = 0
        self._expanded = 0
        self._held = 0
        self._answers = iter(options.inputs)
        self._question: str | None = None
        self._earlier_sources = self.names("sources")
        self._states = self.names("states")
        self._carried: dict[str, tuple[object, tuple[str, ...]]] = {}
        self.carry("score", self.builder, "resolution", "end", "last_time")
        self.carry("credits", self.builder, "title", "author", "description")

    @property
    def previous_line(self) -> str:
        """The text that was read last in the REPL, or nothing before its first line."""
        return self.memory.last_text if self.memory else ""

    def names(self, table: str) -> MutableMapping[Any, Any]:
        """A table for definitions. It is empty, unless earlier lines of a REPL have filled it."""
        if not self.memory:
            return {}
        self.tables[table] = self.memory.names(table)
        return self.tables[table]

    def carry(self, label: str, owner: object, *attributes: str) -> None:
        """In a REPL, give these attributes the values that the last line left under `label`.

        They are copied for every line, so whatever can grow belongs in `names` instead.
        """
        if self.memory:
            self._carried[label] = owner, attributes
            for name, value in zip(attributes, self._states.get(label, ()), strict=False):
                setattr(owner, name, copy(value))

    def leave(self, *labels: str) -> None:
        """Leave what is carried to the next line as it is now, and not as it is at `finish`."""
        for label in self._carried.keys() & labels:
            owner, attributes = self._carried.pop(label)
            self._states[label] = [copy(getattr(owner, name)) for name in attributes]

    def trial(self, text: str) -> "Job":
        """A job for trying out another text in the place of this one's."""
        source = Source(self.source.name, text)
        return Job(
            source, self._reader, Options(interactive=True, names=self.options.names), self.memory
        )

    def cursor(self, source: Source | None = None) -> Cursor:
        return Cursor(source or self.source, self._reader.flat_sign)

    def error(self, span: Span, message: str) -> None:
        self.report(Mistake(span, message))

    def report(self, mistake: Mistake) -> None:
        """Report an error, once for each span however often its text is played."""
        self._add("error", mistake)
        # Giving up here must not take this error's place.
        before = mistake.span._replace(end=mistake.span.start)
        self.spend(_STEPS_AN_ERROR, before)
        if self.error_count >= limits.MAX_DIAGNOSTICS:
            raise LimitExceeded(
                before, f"gave up after {limits.MAX_DIAGNOSTICS:,} errors; is --lang right?"
            )

    def warning(self, span: Span, message: str) -> None:
        if len(self._diagnostics) < limits.MAX_DIAGNOSTICS:
            self._add("warning", Complaint(span, message))

    def give_up(self, stop: Complaint) -> None:
        """Record why the reader stopped early."""
        self._diagnostics.pop((stop.span, "error"), None)
        self._add("error", stop)

    def choose_synth(self, channel: int, name: str, span: Span) -> None:
        """A channel has one synth for the whole piece, so a second replaces the first."""
        earlier = self.builder.synths.get(channel, name)
        if earlier != name and not self.options.interactive:
            message = f"this replaces {quote(earlier)} for the whole piece; use another channel"
            self.warning(span, message)
        self.builder.synths[channel] = name

    def define(self, name: str, kind: str, span: Span) -> None:
        """Offer a name to the editor, for completion and go to definition."""
        self._symbols[span] = Symbol(name, kind, span)

    def spend(self, steps: int, span: Span) -> None:
        """Count work that the text's size does not bound. A step is about a microsecond."""
        self._steps += steps
        if self._steps > limits.MAX_STEPS:
            raise LimitExceeded(
                span, f"playing this takes more than {limits.MAX_STEPS:,} steps, the limit"
            )

    def hold(self, size: int, span: Span) -> None:
        """Count the bytes, roughly, that some text takes until the score is made.

        They are reckoned and not measured, so that every machine accepts the same pieces.
        """
        self._held += size
        if self._held > limits.MAX_HELD_BYTES:
            raise LimitExceeded(span, "reading this far takes about 1 GB of memory, the limit")

    def expand(self, tokens: int, span: Span) -> None:
        """Count what a macro adds to the text."""
        self._expanded += tokens
        if self._expanded > limits.MAX_MACRO_EXPANSION:
            raise LimitExceeded(
                span, f"macros expand to more than {limits.MAX_MACRO_EXPANSION:,} tokens, the limit"
            )

    def check_nesting(self, depth: int, span: Span) -> None:
        if depth > limits.MAX_NESTING:
            raise LimitExceeded(
                span, f"this is nested more than {limits.MAX_NESTING} deep, the limit"
            )

    def ask(self, prompt: str, span: Span) -> str:
        """The user's next answer. Raises `Mistake` if there is nobody to ask."""
        answer = next(self._answers, None)
        if answer is None and self.options.ask and self._question is None:
            answer = self.options.ask(prompt)
        if answer is None:
            if self._question is None:
                self._question = prompt
            raise NoAnswer(span, "this asks for a value; give one with --input", prompt)
        return answer

    def load(self, path: Path) -> Source:
        """Read another file that the piece depends on. Raises `UnreadableFile`."""
        if source := self._files.setdefault(path, None):
            return source
        if not _reads_files.get():
            raise UnreadableFile("no other file is read here")
        source = self._files[path] = self._sources.setdefault(str(path), self._read(path))
        return source

    def _read(self, path: Path) -> Source:
        if (text := self.options.open_files.get(_identity(path) or "")) is not None:
            return Source(str(path), text, path)
        # A pipe or a device could keep the compiler waiting for ever.
        if os.path.exists(path) and not (path.is_file() or path.is_dir()):  # noqa: PTH110
            raise UnreadableFile("this is not an ordinary file")
        decoded = decode(read_bytes(path), self.options.encoding, self._reader.legacy_encoding)
        refuse_binary(decoded.raw)
        return decoded.source(path)

    @contextmanager
    def including(self, name: str, span: Span) -> Iterator[Source]:
        """The file that `span` names, while it is being read. Raises `Mistake`."""
        naming = self._source_of(span).path
        path = (naming.parent if naming else Path()) / _file_name(name)
        try:
            source = self.load(path)
        except UnreadableFile as error:
            message = f"cannot include {quote(name)}: {error}"
            raise UnreadableInclude(span, message, str(path)) from None
        if (identity := _identity(path)) in self._including:
            raise Mistake(span, f"{quote(name)} includes itself; remove this include")
        self._count_include(source, span)
        self._including.append(identity)
        try:
            yield source
        finally:
            self._including.pop()

    def finish(self, lang: str) -> Compilation:
        self.leave(*self._carried)
        self._earlier_sources.update(self._sources)
        score = self.builder.finish()
        texts = [self.builder.title, self.builder.author, score.copyright, score.description]
        texts += [marker.text for marker in score.markers] + [sung.text for sung in score.lyrics]
        self._warn_of_guessed_encoding(texts)
        order = {name: place for place, name in enumerate(self._sources)}
        diagnostics = sorted(
            self._diagnostics.values(), key=lambda found: (order[found.span.source], found.span)
        )
        return Compilation(
            score=score,
            diagnostics=tuple(diagnostics),
            lang=lang,
            sources=self._sources,
            dependencies=tuple(self._files),
            symbols=tuple(self._symbols.values()),
            markers=tuple(
                Symbol(text, "marker", span) for (_, text), span in self.builder.markers.items()
            ),
            tunes=tuple(self.tunes),
            tune=self.tune,
            question=self._question,
            written=self.builder.finish_written(score),
            middle_c_octave=self.middle_c_octave,
        )

    def _source_of(self, span: Span) -> Source:
        if span.source not in self._sources:
            self._sources[span.source] = self._earlier_sources[span.source]
        return self._sources[span.source]

    def _add(self, severity: Severity, said: Complaint) -> None:
        if (key := (said.span, severity)) not in self._diagnostics:
            placed = Diagnostic.at(self._source_of(said.span), said.span, severity, said.message)
            self._diagnostics[key] = replace(placed, kind=said.kind, subject=said.subject)
            self.error_count += severity == "error"

    def _count_include(self, source: Source, span: Span) -> None:
        self._includes += 1
        self._included_characters += len(source.text)
        if len(self._including) > limits.MAX_INCLUDE_DEPTH:
            excess = f"files are included more than {limits.MAX_INCLUDE_DEPTH} deep"
        elif self._includes > limits.MAX_INCLUDES:
            excess = f"files are included more than {limits.MAX_INCLUDES:,} times"
        elif self._included_characters > limits.MAX_SOURCE_BYTES:
            excess = f"the included text is more than {limits.MAX_SOURCE_BYTES >> 20} MB"
        else:
            return
        raise LimitExceeded(span, f"{excess}, the limit")

    def _warn_of_guessed_encoding(self, texts: list[str]) -> None:
        for source in self._sources.values():
            if source.guessed_encoding and (found := _first_beyond_ascii(texts, source)):
                text, span = found
                message = (
                    f"this file is not UTF-8, so {quote(text)} is a guess "
                    f"({source.guessed_encoding}); if it is wrong, use --encoding"
                )
                if source.guessed_encoding == "utf-8":
                    message = "this file has a byte that is not UTF-8, which is read as cp1252"
                    message += f"; check {quote(text)}"
                self.warning(span, message)


def _first_beyond_ascii(texts: list[str], source: Source) -> tuple[str, Span] | None:
    """Such a text from this source, and its place: one word's, if it is not just as written."""
    for text in texts:
        for part in (text, *text.split()):
            if not part.isascii() and (start := source.text.find(part)) >= 0:
                return text, Span(source.name, start, start + len(part))
    return None


def _file_name(written: str) -> str:
    name = written.replace("\\", "/")
    try:
        os.fsencode(name)
    except UnicodeEncodeError:
        # The locale lacks these letters, and the disk most likely has them in UTF-8.
        return os.fsdecode(name.encode(errors="replace"))
    return name


def _identity(path: Path | None) -> str | None:
    # No file has a zero byte in its name, and asking for one would raise.
    return os.path.realpath(path) if path and "\0" not in str(path) else None
