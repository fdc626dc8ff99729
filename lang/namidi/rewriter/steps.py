"""A channel's steps as lines of slots, and the text for those that an edit has changed."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from mutui.lang.namidi import tree
from mutui.lang.namidi.note_text import NoteText, own_part, usual_length
from mutui.lang.namidi.printer import NamidiPrinter
from mutui.lang.namidi.rewriter.step_map import bodies
from mutui.lang.score.written import beats_of
from mutui.lang.writing.edits import Replacement
from mutui.lang.writing.layout import Filling, by_pitch
from mutui.lang.writing.line import Joint, Slot
from mutui.lang.writing.printer import Head, Part
from mutui.lang.writing.song import Song
from mutui.lang.writing.text_lines import indent_at, line_end, line_start

IN_A_MACRO = "a macro writes these steps; expand its call first"
# The words after which a new step would no longer follow the last one.
_BREAKS = ("end", "expand", "channel", "context", "pattern", "define", "repeat")


@dataclass(slots=True, eq=False)
class _Run:
    """Steps of one channel that play one after another, each with its notes."""

    steps: list[tuple[tree.Step, list[tree.Note], Joint]] = field(default_factory=list)
    slots: list[Slot] = field(default_factory=list)
    joint: Joint = Joint.PINNED


class Steps:
    def __init__(self, song: Song) -> None:
        self._song, self._text = song, song.source.text
        self.notes: dict[int, tree.Note] = {}
        # By the offsets of their steps and notes.
        self._runs: dict[int, _Run] = {}
        parsed: tree.Tree = song.written.tree
        blocks = [body for body in bodies(parsed) if body is not parsed.root.body]
        self._calls_switch = any(type(one) is tree.Channel for body in blocks for one in body)
        for body in blocks:
            self._gather(body)
        # Those with which their channels end.
        self.last_runs = self._gather(parsed.root.body)

    def line_at(self, offset: int) -> Sequence[Slot]:
        run = self._runs.get(offset)
        if run and not run.slots:
            run.slots = [self._slot(*step) for step in run.steps]
        return run.slots if run else ()

    def ends_channel(self, slot: Slot) -> bool:
        return self._runs[slot.start] in self.last_runs.values()

    def digits(self, step: tree.Step) -> tuple[int, int] | None:
        """Its number, or the name that stands for it. None if a macro writes the whole step."""
        source, start, end = step.span
        if source != self._song.source.name:
            return None
        if step.digits and step.digits.start == start:
            return step.digits[1:]
        return (start, end) if self._text.startswith(":", end) else None

    def _gather(self, body: list[tree.Statement]) -> dict[int, _Run]:
        runs: dict[int, _Run] = {}
        run, channel = None, 0
        for one in body:
            if type(one) is tree.Note:
                if run and one.span.source == self._song.source.name:
                    run.steps[-1][1].append(one)
                    self._runs[one.span.start], self.notes[one.span.start] = run, one
            elif type(one) is tree.Step:
                channel = channel or self._song.in_force(one.span.start).channel
                run = runs.setdefault(channel, _Run()) if one.ticks and self.digits(one) else None
                if run:
                    run.steps.append((one, [], run.joint))
                    self._runs[one.span.start], run.joint = run, Joint.CLOSE
                elif one.ticks:
                    runs.pop(channel, None)
                elif channel in runs:
                    runs[channel].joint = Joint.PINNED
            elif type(one) is tree.Expand or type(one) is tree.Context:
                runs.pop(channel, None)
                runs, run = {} if self._calls_switch else runs, None
                channel = 0 if type(one) is tree.Context else channel
            elif type(one) is not tree.Place and type(one) is not tree.Stated:
                if run and (
                    getattr(one, "on_step", False) or isinstance(one, tree.Then | tree.Release)
                ):
                    run.steps[-1] = (*run.steps[-1][:2], Joint.FIXED)
                if channel in runs:
                    runs[channel].joint = Joint.PINNED
                if type(one) is tree.Channel:
                    run, channel = None, one.number
        return runs

    def _slot(self, step: tree.Step, notes: list[tree.Note], joint: Joint) -> Slot:
        """A comment or a blank line above it is taken for a bar line."""
        _, start, end = step.span
        resolution, _, touch = own_part(self._song.in_force(start))
        above = self._text[
            line_start(self._text, max(0, line_start(self._text, start) - 1)) : start
        ]
        if not joint and "\n" in above and not above.lstrip(" \t")[:1].isalnum():
            joint = Joint.PINNED
        heads = []
        for note in notes:
            length = usual_length(step.ticks, touch) if note.gatetime is None else note.gatetime
            ticks = max(1, length - touch.gatetime.ticks * touch.gatetime.plus_step)
            heads.append(Head(beats=beats_of(ticks, resolution), offset=note.span.start))
        return Slot(start, end, beats_of(step.ticks, resolution), heads, self.digits(step), joint)

    def text_of(self, offset: int) -> NoteText:
        return NoteText.at(self._text, self.notes[offset].span)

    def reprinted(
        self, slot: Slot, filling: Filling, printer: NamidiPrinter
    ) -> Iterator[Replacement]:
        (before, part, after), text, end = filling, self._text, self.end_of(slot)
        first, last = line_start(text, slot.start), line_end(text, slot.start)
        if before:
            gap = " " if text[first : slot.start].strip() else "\n" + indent_at(text, slot.start)
            yield Replacement(slot.start, slot.start, gap.join([*printer.words(before), ""]))
        if not part:
            is_alone = not (text[first : slot.start] + text[end:last]).strip()
            blanks = len(text[end:last]) - len(text[end:last].lstrip())
            yield Replacement(
                *(
                    (first - 1, last)
                    if is_alone and first
                    else (slot.start, end + blanks + is_alone)
                ),
                "",
            )
            return
        yield from self._refilled(slot, part, printer)
        added: list[Head] = []
        for head in by_pitch(part.heads):
            if head.offset is None:
                added.append(head)
            elif added and self._states_octave(head.offset):
                notes = printer.sound(Part(part.beats, added)).partition(": ")[2]
                yield Replacement(head.offset, head.offset, f"{notes} ")
                added = []
        yield Replacement(end, end, printer.sound(Part(part.beats, added)).partition(":")[2])
        if after:
            yield self.steps_after(end, slot.start, printer.words(after))

    def _states_octave(self, offset: int) -> bool:
        """Only then can a note go in front of it. A macro's name may stand for several."""
        note = self.notes[offset]
        return note.name.octave is not None and not (note.text and note.text.calls)

    def _refilled(self, slot: Slot, part: Part, printer: NamidiPrinter) -> Iterator[Replacement]:
        kept, step = {head.offset: head for head in part.heads}, printer.ticks(part.beats)
        if part.beats != slot.beats and slot.length:
            yield Replacement(*slot.length, str(step))
        for old in slot.heads:
            assert old.offset is not None
            own, new = self.text_of(old.offset), kept.get(old.offset)
            is_hidden = self.notes[old.offset].gatetime is not None and not own.has_gatetime
            follows_step = printer.touch.gatetime.plus_step and not is_hidden
            if not new:
                yield own.removal(self._text)
            elif new.beats != old.beats or (part.beats != slot.beats and follows_step):
                length = printer.gatetime(new) or step
                own = (
                    own.with_gatetime(length)
                    if is_hidden
                    else own.lasting(length, step, printer.touch)
                )
                yield own.replacement()

    def end_of(self, slot: Slot) -> int:
        """Where the step's last note ends, or else its colon."""
        ends = [self._text.index(":", slot.start) + 1]
        for note in (self.notes[head.offset] for head in slot.heads if head.offset is not None):
            calls = note.text.calls if note.text else ()
            ends.append(NoteText.at(self._text, calls[0] if calls else note.span).end)
        return max(ends)

    def steps_after(self, offset: int, like: int, steps: list[str]) -> Replacement:
        """On lines of their own, indented `like` that offset's, unless the line goes on."""
        text, last = self._text, line_end(self._text, offset)
        for kind, start, end, *_ in self._song.tokens_in(offset, last):
            is_open = kind == "comment" and text.rfind("/*", start, end) > text.rfind(
                "*/", start, end
            )
            goes_on = (
                is_open or text[start:end].lower() in (*_BREAKS, "\\") or text[end : end + 1] == ":"
            )
            if kind == "step" or goes_on:
                return Replacement(start, start, "".join(f"{step} " for step in steps))
        gap = "\n" + indent_at(text, like)
        return Replacement(last, last, "".join(gap + step for step in steps))
