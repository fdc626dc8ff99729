"""What a notation's package provides, as `READER` in its `reader` module."""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterable
from importlib import import_module
from typing import TYPE_CHECKING, NamedTuple

from mutui.lang.reading.compilation import Compilation
from mutui.lang.reading.job import Job

if TYPE_CHECKING:
    from mutui.lang.reading.lexing import LineLexer
    from mutui.lang.sheet.model import Losses, Sheet


class Fragment(NamedTuple):
    """Text for a REPL's transcript. `origin` is its offset in what was typed, if it was typed."""

    text: str
    origin: int | None = None
    # If set, the saved file has the text so many times, and the REPL does not read it at all.
    saved_times: int = 0
    # It comes from the song and not from the lines, so a set must keep it with what was typed.
    as_if_typed: bool = False

    @property
    def is_typed(self) -> bool:
        return self.origin is not None or self.as_if_typed


def spliced(typed: str, additions: Iterable[tuple[int, Fragment]]) -> list[Fragment]:
    """A typed line, with more text put in at some rising offsets."""
    fragments, done = [], 0
    for offset, addition in (*additions, (len(typed), Fragment("\n"))):
        fragments += [Fragment(typed[done:offset], done), addition]
        done = offset
    return fragments


class Offer(NamedTuple):
    """The only names that fit at some place, and what has been typed of one."""

    begun: str
    names: Iterable[str]
    kind: str


class Reader(ABC):
    # The octave number that the notation gives MIDI pitch 60.
    middle_c_octave = 4
    # What ♭ stands for.
    flat_sign = "b"
    # What opens and closes a one-line comment, if the notation has comments.
    comment: tuple[str, str] | None = None
    # Whether a file with zero bytes in it can be a song.
    allows_binary = False
    # A regular expression for one name or keyword, for completion and go to definition.
    word = r"\w+"
    keywords: tuple[str, ...] = ()
    # A regular expression for what a program's number follows, and the number of the piano.
    before_program = ""
    first_program = 1
    # The class in the package's `lexer` module.
    lexer_name: str
    # The playable text of a new file, and one line to try in the REPL.
    template: str
    sample_entry: str

    @abstractmethod
    def read(self, job: Job) -> None:
        """Play `job.source` into `job.builder`, and report every mistake to `job`."""

    @abstractmethod
    def likeness(self, text: str) -> float:
        """How surely the start of a file is in this notation: 0 to 1, and 0.5 is enough."""

    def lexer(self) -> "LineLexer":
        """It is imported only here, so that compiling does not load Pygments."""
        module = import_module(self.__module__.removesuffix("reader") + "lexer")
        lexer: LineLexer = getattr(module, self.lexer_name)()
        return lexer

    def sheet(self, piece: Compilation, losses: "Losses") -> "Sheet | None":
        """The music as it is written, if the notation has bars and repeats of its own."""
        return None

    def legacy_encoding(self, data: bytes) -> str | None:
        """The encoding of a file that is not Unicode, if the file or the notation settles it."""
        return None

    def refusal(self, data: bytes) -> str | None:
        """Why a file cannot be read as text, if it is in a binary form that the notation has."""
        return None

    def program_text(self, program: int) -> str:
        """How a General MIDI program (from 1) is written, where `takes_program` says one fits."""
        return str(program - 1 + self.first_program)

    def takes_program(self, line: str) -> bool:
        """Whether a program's number can come after this start of a line."""
        return bool(self.before_program and re.search(rf"{self.before_program}\Z", line))

    def offer(self, line: str) -> Offer | None:
        """For a place where no keyword fits, such as within quotes. `line` ends there."""
        return None

    def is_unfinished(self, entry: str) -> bool:
        """Whether a REPL entry leaves a block open, so that more lines must follow."""
        return False

    def enter(self, entry: Job, /) -> list[Fragment]:
        """What to add to a REPL's transcript so that the job's text plays after all before it."""
        return spliced(entry.source.text, ())
