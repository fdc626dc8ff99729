"""What goes into the compiler beside the text, and what comes out."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from mutui.lang.reading.diagnostics import Diagnostic
from mutui.lang.score.model import Score
from mutui.lang.score.parameters import Names
from mutui.lang.score.source import Source, Span
from mutui.lang.score.written import Written

if TYPE_CHECKING:
    from mutui.lang.sheet.model import Sheet


@dataclass(frozen=True, kw_only=True)
class Options:
    """A notation ignores the options that it has no use for."""

    # The encoding of files that have no byte-order mark.
    encoding: str | None = None
    # Musicinator's configuration, in place of the .aux file beside the song.
    aux: Path | None = None
    # Answers to the piece's questions, in order; `ask(prompt)` is called when they run out.
    inputs: tuple[str, ...] = ()
    ask: Callable[[str], str | None] | None = None
    # The tune of a book: by its number, or else by an offset in its text, or else the first.
    tune: int | None = None
    tune_at: int | None = None
    # Whether chord symbols are played.
    accompany: bool = False
    # The text is a REPL's transcript so far, and need not be a whole piece yet.
    interactive: bool = False
    # In a REPL, the metre of the song that a line plays along with.
    metre: tuple[int, int] | None = None
    # Whether to keep what was written, for an editor. It makes compiling slower.
    written: bool = False
    # What the synth's profile calls its parameters and notes.
    names: Names = field(default_factory=Names)
    # By their real paths, texts that an editor has open. They count in place of the files.
    open_files: Mapping[str, str] = field(default_factory=dict, hash=False)


class Symbol(NamedTuple):
    """A name that the piece defines, such as a pattern or a variable, and where."""

    name: str
    kind: str
    span: Span


class Tune(NamedTuple):
    """One of the pieces in a tune book, and all of its text."""

    number: int
    title: str
    span: Span


@dataclass(frozen=True)
class Compilation:
    """With errors, `score` holds what could be made of the rest and is not fit to play."""

    score: Score = field(default_factory=Score)
    diagnostics: tuple[Diagnostic, ...] = ()
    # The `--lang` name; empty if the file could not be read or recognised.
    lang: str = ""
    # Every text that was read, by the name in its spans. The main one is first.
    sources: Mapping[str, Source] = field(default_factory=dict)
    # Other files that the result depends on, including any that were looked for in vain.
    dependencies: tuple[Path, ...] = ()
    symbols: tuple[Symbol, ...] = ()
    # Where the score's markers are written.
    markers: tuple[Symbol, ...] = ()
    # A book's tunes, and the one that `score` is.
    tunes: tuple[Tune, ...] = ()
    tune: Tune | None = None
    # The prompt of the first question that nobody answered.
    question: str | None = None
    # None unless `Options.written` asked for it.
    written: Written | None = None
    # The octave number that this text gives MIDI pitch 60.
    middle_c_octave: int = 4
    # The written music that `score` was played from, if the source is MusicXML.
    sheet: "Sheet | None" = None

    @property
    def errors(self) -> tuple[Diagnostic, ...]:
        return tuple(found for found in self.diagnostics if found.severity == "error")

    @property
    def ok(self) -> bool:
        return not self.errors

    @classmethod
    def failure(cls, source: Source, message: str) -> "Compilation":
        """The result for a source that could not be read at all."""
        diagnostic = Diagnostic.at(source, Span(source.name, 0, 0), "error", message)
        return cls(diagnostics=(diagnostic,), sources={source.name: source})
