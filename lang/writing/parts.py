"""Edits of a part as a whole: adding one, and its name, instrument and output."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

from mutui.lang.reading import registry
from mutui.lang.score.model import CHANNELS, Control, Score
from mutui.lang.score.source import Span
from mutui.lang.writing.draft import Draft
from mutui.lang.writing.edits import AddPart, ChangePart, Refusal, Replacement
from mutui.lang.writing.song import Song
from mutui.lang.writing.text_lines import whole_lines

# Ways to write one change, the best first.
Ways = Iterator[list[Replacement]]


class PartWriter(ABC):
    """A notation's way with parts. Like a rewriter, it only proposes."""

    def __init__(self, song: Song) -> None:
        self.song = song
        self.text = song.source.text

    @abstractmethod
    def added(self, part: AddPart) -> Ways: ...

    @abstractmethod
    def named(self, channel: int, name: str) -> Ways:
        """An empty name takes the old one away."""

    @abstractmethod
    def with_program(self, channel: int, program: int, old: Span | None) -> Ways:
        """`old` is the statement to change, if the part has one."""

    @abstractmethod
    def with_synth(self, channel: int, synth: str) -> Ways:
        """An empty name takes the old one away."""

    def first_rest(self, channel: int) -> Ways:
        """For a part that is set up, but has no rest or note that a new note could go beside."""
        return iter(())

    @property
    def first_bar(self) -> Fraction:
        """The beats of a new part's rest, which must not make the piece longer."""
        score = self.song.score
        bar = score.bars.start_of(2)
        return self.song.beats(min(bar, score.length or bar))

    def channel_statements(self, channel: int) -> list[Span]:
        """Those of the main text that are played, in the order of the text."""
        return sorted(
            {
                one.span
                for one in self.song.written.statements
                if (one.kind, one.value, one.span.source) == ("channel", channel, self.source)
                if one.tick is not None and not one.calls
            }
        )

    @property
    def source(self) -> str:
        return self.song.source.name

    def restated(self, old: re.Match[str], value: str, group: int = 1) -> Replacement:
        """A statement gets this value in place of its `group`. With no value, it goes."""
        if value:
            return Replacement(*old.span(group), value)
        start, end = old.start(), old.end(group)
        has_blank = self.text[start - 1 : start] == " "
        return whole_lines(self.text, start, end) or Replacement(start - has_blank, end, "")

    def paragraph(self, text: str) -> Replacement:
        """At the end, after a blank line."""
        end = len(self.text)
        lacking = 2 - self.text[len(self.text.rstrip()) :].count("\n") if self.text.strip() else 0
        return Replacement(end, end, "\n" * lacking + text)


def part_edited(draft: Draft, edit: AddPart | ChangePart) -> Draft:
    if edit.channel not in CHANNELS or edit.program not in (None, *range(1, 129)):
        raise Refusal("that is beyond the range of MIDI")
    if not (edit.name or "").isprintable():
        raise Refusal("a name is one line of plain text")
    channel, score = edit.channel, draft.song.score
    if isinstance(edit, AddPart):
        if channel in score.parts:
            raise Refusal(f"channel {channel} has a part already")
        wanted = replace(score, names=_with(score.names, channel, edit.name))
        wanted = _with_program(wanted, channel, edit.program, None) if edit.program else wanted
        return _first_right(draft, lambda writer: writer.added(edit), wanted, channel)
    if channel not in score.parts:
        raise Refusal(f"channel {channel} has no part")
    if (program := edit.program) is not None:
        old = _program_at(score, channel, draft.song.ticks(edit.at))
        if old and old.span.source != draft.song.source.name:
            raise Refusal("this instrument is chosen in an included file", old.span)
        span, wanted = old and old.span, _with_program(score, channel, program, old)
        draft = _first_right(
            draft, lambda w: w.with_program(channel, program, span), wanted, channel
        )
    if (name := edit.name) is not None and name != dict(score.names).get(channel, ""):
        wanted = replace(draft.song.score, names=_with(score.names, channel, name))
        draft = _first_right(draft, lambda writer: writer.named(channel, name), wanted, channel)
    if (synth := edit.synth) is not None and synth != dict(score.synths).get(channel, ""):
        wanted = replace(draft.song.score, synths=_with(score.synths, channel, synth))
        draft = _first_right(draft, lambda w: w.with_synth(channel, synth), wanted, channel)
    return draft


def with_room(draft: Draft, channel: int) -> Draft:
    """A part's first note belongs with its settings, so an empty part is given a rest there."""
    score = draft.song.score
    if channel in score.set_up and channel not in score.channels:
        with suppress(Refusal):
            return _first_right(draft, lambda writer: writer.first_rest(channel), score, channel)
    return draft


def _first_right(
    draft: Draft, ways: Callable[[PartWriter], Ways], wanted: Score, channel: int
) -> Draft:
    reasons = []
    for changes in ways(_writer_of(draft.song)):
        try:
            made = draft.rewritten(changes)
        except Refusal as refusal:
            reasons.append(refusal.message)
            continue
        if not (reason := _difference(wanted, made.song.score, channel)):
            return made
        reasons.append(reason)
    raise Refusal(next(iter(reasons), "this part is set up in a macro or an included file"))


def _writer_of(song: Song) -> PartWriter:
    if not (kind := registry.own(song.piece.lang, "part_writer", "PART_WRITER")):
        raise Refusal("only NAMIDI, ABC and MML set up parts; export this as one of them")
    writer: PartWriter = kind(song)
    return writer


def _with(pairs: Iterable[tuple[int, str]], channel: int, text: str) -> tuple[tuple[int, str], ...]:
    return tuple(sorted(one for one in (dict(pairs) | {channel: text}).items() if one[1]))


def _programs(score: Score, channel: int) -> list[Control]:
    return [one for one in score.controls if one.kind == "program" and one.channel == channel]


def _program_at(score: Score, channel: int, tick: int | Fraction) -> Control | None:
    """Before the part's first note, the one that this note has."""
    tick = max(tick, next((note.start for note in score.notes if note.channel == channel), 0))
    return next((one for one in reversed(_programs(score, channel)) if one.tick <= tick), None)


def _with_program(score: Score, channel: int, program: int, old: Control | None) -> Score:
    if not old:
        return replace(score, controls=(Control(0, channel, "program", program), *score.controls))
    same = {one for one in _programs(score, channel) if one.span == old.span}
    controls = (one._replace(value=program) if one in same else one for one in score.controls)
    return replace(score, controls=tuple(controls))


def _difference(wanted: Score, got: Score, channel: int) -> str | None:
    def differ(of: Callable[[Score], object]) -> bool:
        return of(wanted) != of(got)

    if channel not in got.parts or differ(_notes):
        return "that would change other notes too"
    # A metre or a tempo may wait for the first note or rest before it is played.
    if wanted.length and differ(partial(_settings, channel)):
        return "that would change a tempo, a controller or another setting too"
    if differ(partial(_instruments, channel)):
        return "the part would not play that instrument; change it in the text"
    if differ(lambda score: (score.names, score.synths)):
        return "that name cannot be written here as it is"
    return None


def _notes(score: Score) -> object:
    """Two scores may count in different ticks."""
    beats = partial(Fraction, denominator=score.resolution)
    return sorted((*note[2:5], beats(note.start), beats(note.length)) for note in score.notes)


def _settings(channel: int, score: Score) -> object:
    """All but the channel's programs. Within a tick, a new part may change their order."""
    timed: list[Iterable[tuple[Any, ...]]] = [
        [(score.length,)],
        [one[:5] for one in score.controls if (one.channel, one.kind) != (channel, "program")],
        *([one[:2] for one in kind] for kind in (score.markers, score.lyrics, score.sysex)),
        *(score.tempos, score.metres, score.keys),
    ]
    return [sorted((Fraction(one[0], score.resolution), one[1:]) for one in kind) for kind in timed]


def _instruments(channel: int, score: Score) -> list[int | None]:
    """The program of each of the channel's notes, and the one that it ends with."""
    starts = [note.start for note in score.notes if note.channel == channel]
    waiting, program, heard = _programs(score, channel)[::-1], None, []
    for tick in (*starts, score.length):
        while waiting and waiting[-1].tick <= tick:
            program = waiting.pop().value
        heard.append(program)
    return heard
