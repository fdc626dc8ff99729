"""One text that is open in another editor, and its tunes as they are compiled."""

import os
from bisect import bisect_right
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

from mutui.lang import Compilation, Diagnostic, Options, Span
from mutui.lang.reading.compilation import Symbol, Tune
from mutui.lang.reading.compiler import compile_source
from mutui.lang.reading.decoding import with_line_feeds
from mutui.lang.reading.registry import Notation
from mutui.lang.score.source import Source
from mutui.lang.writing.edits import Refusal, Replacement, Transpose
from mutui.session.compiling.score_index import ScoreIndex
from mutui.session.editing.outline import outline
from mutui.session.editing.revisions import Drift, differing_part
from mutui.session.errors import UserError
from mutui.session.faults import fault_message

# A diagnostic, and the text that its span is in.
Problem = tuple[Diagnostic, Source]


def identity(source: Source) -> str:
    """The same for a file by whichever path it is reached."""
    return os.path.realpath(source.path) if source.path else source.name


class Compiled:
    """A piece, and what is worked out from it only when it is asked for."""

    def __init__(self, piece: Compilation) -> None:
        self.piece = piece

    @cached_property
    def index(self) -> ScoreIndex:
        return ScoreIndex(self.piece.score)

    @cached_property
    def source_names(self) -> dict[str, str]:
        """What the piece's spans call each of its texts, by `identity`."""
        return {identity(one): name for name, one in reversed([*self.piece.sources.items()])}


class Song:
    """Compiling may be broken off by an exception at any point, and is then done again later."""

    def __init__(self, source: Source, notation: Notation, options: Callable[[], Options]) -> None:
        self.source = replace(source, text=with_line_feeds(source.text))
        self.identity = identity(source)
        self.notation = notation
        # The real paths of the files that it read, or looked for, when it was last compiled.
        self.includes: frozenset[str] = frozenset()
        self._options = options
        # Of the present text, by tune. A text that is no tune book has just one, under None.
        self._compiled: dict[Tune | None, Compiled] = {}
        # A book's other tunes are only checked. Freeing all their notes would delay each edit.
        self._checked: dict[Tune | None, list[Problem]] = {}
        self._edited_at = 0
        # What was wrong before the last edit. It stands for tunes that have yet to be checked.
        self._earlier: list[Diagnostic] = []

    def edit(self, text: str) -> None:
        text = with_line_feeds(text)
        start, end, new = differing_part(self.source.text, text)
        drift = Drift()
        drift.apply(start, end - start, len(new))
        self.forget()
        self._earlier = [
            replace(one, span=Span(self.source.name, *span))
            for one in self._earlier
            if (span := drift.span_now(*one.span[1:]))
        ]
        self.source, self._edited_at = replace(self.source, text=text), start + len(new)

    def forget(self) -> None:
        """Its text has changed, or a file that it includes."""
        self._earlier = [one for one, source in self.problems() if source is self.source]
        self._compiled, self._checked = {}, {}

    @property
    def is_compiled(self) -> bool:
        """Whether at least the tune that was edited last is."""
        return bool(self._compiled)

    @property
    def is_checked(self) -> bool:
        return self.is_compiled and len(self._checked) >= len(self.tunes)

    @property
    def tunes(self) -> tuple[Tune, ...]:
        return self._first().piece.tunes

    def check_next(self) -> None:
        """Compile one more tune, beginning with the one that was edited last."""
        if not self.is_compiled:
            self._first()
        elif tune := next((one for one in self.tunes if one not in self._checked), None):
            self._note(tune, self._compile(tune.span.start))

    def at(self, offset: int) -> Compiled:
        """The tune at an offset, or the one before it."""
        if not (tunes := self.tunes):
            return self._first()
        tune = tunes[max(0, bisect_right(tunes, offset, key=lambda one: one.span.start) - 1)]
        if tune not in self._compiled:
            self._keep(tune, self._compile(tune.span.start))
        return self._compiled[tune]

    def between(self, start: int, end: int) -> list[Compiled]:
        """Each tune that a stretch of text touches."""
        touched = [one for one in self.tunes if one.span.start <= end and start <= one.span.end]
        return [self.at(tune.span.start) for tune in touched] or [self.at(start)]

    def problems(self) -> list[Problem]:
        """As far as they are known. It compiles nothing."""
        found = [problem for problems in self._checked.values() for problem in problems]
        if not self.is_checked:
            checked = [tune.span for tune in self._checked if tune]
            found += [
                (one, self.source)
                for one in self._earlier
                if not any(span.start <= one.span.start <= span.end for span in checked)
            ]
        return found

    def outline(self) -> list[tuple[Tune | None, list[Symbol]]]:
        if not self.tunes:
            return [(None, outline(self._compile(0, written=True), self.source.name))]
        name = self.source.name
        return [(one, outline(self._compile(one.span.start), name)) for one in self.tunes]

    def transposed(self, start: int, end: int, semitones: int) -> tuple[Replacement, ...]:
        """For the notes in a stretch of text, or with none the whole tune. Raises `UserError`."""
        # Importing this at the start would delay the first diagnostics.
        from mutui.lang.writing.apply import apply_edit

        pieces = self.between(start, end)
        changes: list[Replacement] = []
        try:
            for tune_at in (one.piece.tune.span.start if one.piece.tune else 0 for one in pieces):
                piece = self._compile(tune_at, written=True)
                if not piece.ok:
                    raise Refusal("mend the errors in the text first")
                places = ScoreIndex(piece.score).places_written_at(self.source.name, start, end)
                if places or start == end:
                    edit = Transpose(tuple(places) if start < end else None, semitones, True)
                    options = replace(self._options(), tune_at=tune_at, written=True)
                    changes += apply_edit(piece, options, edit).replacements
            if not changes:
                raise Refusal("no note that can be transposed is written there")
        except Refusal as refusal:
            raise UserError(f"Not changed: {refusal.message}") from None
        return tuple(changes)

    def _first(self) -> Compiled:
        if not self._compiled:
            self.includes, piece = frozenset(), self._compile(self._edited_at)
            self._keep(piece.tune, piece)
        return next(iter(self._compiled.values()))

    def _keep(self, tune: Tune | None, piece: Compilation) -> None:
        self._note(tune, piece)
        self._compiled[tune] = Compiled(piece)

    def _note(self, tune: Tune | None, piece: Compilation) -> None:
        paths = (path for path in piece.dependencies if "\0" not in str(path))
        self.includes |= set(map(os.path.realpath, paths))
        self._checked[tune] = [(one, piece.sources[one.span.source]) for one in piece.diagnostics]

    def _compile(self, tune_at: int, written: bool = False) -> Compilation:
        options = replace(self._options(), tune_at=tune_at, written=written)
        try:
            return compile_source(self.source, self.notation, options)
        except Exception as error:
            # A fault of ours must not end the editing.
            return Compilation.failure(self.source, fault_message("compiling", error))
