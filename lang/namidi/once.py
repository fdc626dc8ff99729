"""Sets one play of a pattern apart: it is written out, or a CONTEXT gives it a bar of its own."""

import textwrap
from collections.abc import Iterator, Sequence
from functools import cached_property, partial
from itertools import chain, count

from mutui.lang.namidi import tree
from mutui.lang.namidi.note_text import NoteText, is_named
from mutui.lang.namidi.rewriter.calls import macro_expanded, on_own_lines, played_lines
from mutui.lang.namidi.rewriter.counts import block_lines, counted_call, recounted, whole_span
from mutui.lang.namidi.rewriter.step_map import StepMap, bodies
from mutui.lang.score.source import Span
from mutui.lang.writing.edits import Refusal, Replacement
from mutui.lang.writing.once import Repeats, Way, shortest_first
from mutui.lang.writing.text_lines import indent_at, line_end, line_start

_INDENT = "  "


class NamidiRepeats(Repeats):
    opens_for_neighbours = True

    @cached_property
    def _tree(self) -> tree.Tree:
        parsed: tree.Tree = self.song.written.tree
        return parsed

    @cached_property
    def _expands(self) -> dict[Span, tree.Expand]:
        return {one.calls[-1]: one for one in self._tree.expands}

    def macro_calls(self, index: int) -> tuple[Span, ...]:
        """An include is no macro. A cycle's notes are edited in their quotes."""
        written, sources = self.song.written.notes[index], self.song.piece.sources
        calls: tuple[Span, ...] = ()
        for call in written.calls if written.length else ():
            word = sources[call.source].text[call.start : call.end].lstrip("#").lower()
            calls = () if call in self._expands or word.startswith("include") else (*calls, call)
        return calls

    def is_name(self, index: int) -> bool:
        pitch, calls = self.song.written.notes[index].pitch, self.macro_calls(index)
        is_here = pitch and len(calls) == 1 and pitch.source == self.song.source.name
        return bool(pitch and is_here and is_named(self.text, pitch))

    def plays(self, index: int) -> list[int]:
        written, plays = self.song.written.notes, super().plays(index)
        if not self.is_name(index):
            return plays
        return [at for at in plays if written[at].calls[-1] == written[index].calls[-1]]

    def named(self, index: int) -> Way:
        song, written = self.song, self.song.written.notes[index]
        note = song.score.notes[index]
        if not (written.pitch and written.length and song.is_drum(note)) or self.macro_calls(index):
            return []
        own = NoteText.at(self.text, written.pitch)
        for at, other in enumerate(song.score.notes):
            if (other.pitch, other.channel) == (note.pitch, note.channel) and self.is_name(at):
                model = song.target(at)
                source, start, end = model.written.calls[-1]
                amounts = NoteText.at(self.text, model.span).amounts
                if own.amounts.startswith(amounts):
                    name = song.piece.sources[source].text[start:end]
                    return [Replacement(own.start, own.end, name + own.amounts[len(amounts) :])]
        return []

    def written_out(self, call: Span) -> Way:
        return macro_expanded(self.song, call.start)

    def ways_apart(self, index: int, chosen: Sequence[int]) -> Iterator[Way]:
        calls = self.song.written.notes[index].calls
        for depth, span in enumerate(calls):
            call = self._expands.get(span)
            if not ((call and call.times > 1) or self.is_shared(index, depth)):
                continue
            if span.source != self.song.source.name:
                raise Refusal("this note is played from an included file", span)
            if not call or call.span != span:
                yield self.written_out(call.span if call else span)
                return
            number = self.pass_of(index, depth + 1, call.times)
            ways = [partial(self._split, call, number)]
            if not call.path:
                ways.append(partial(self._as_pattern, call, number))
            elif not any(inner in self._expands for inner in calls[depth + 1 :]):
                ways.append(partial(self._in_context, call, number, index, chosen))
            yield from shortest_first(ways)
            return

    def _split(self, call: tree.Expand, number: int) -> Way:
        return [self._around(call, number, played_lines(self.song, call))]

    def _as_pattern(self, call: tree.Expand, number: int) -> Way:
        """A long REPEAT becomes a pattern, so that its text need not stand three times."""
        name = self._unused("repeated")
        lines = [f"{self._cased('PATTERN', call)} {name}", *block_lines(self.text, call)]
        calls = partial(counted_call, f"{self._cased('EXPAND', call)} {name}")
        lines += *calls(number), *played_lines(self.song, call), *calls(call.times - number - 1)
        return [on_own_lines(self.text, whole_span(call), lines)]

    def _in_context(self, call: tree.Expand, number: int, index: int, chosen: Sequence[int]) -> Way:
        """The bar stands twice in the pattern: for all other calls, and for this one."""
        assert call.pattern
        text, (start, end) = self.text, self._bar_in(call.pattern, index, chosen)
        name = self._unused(f"bar{self._bar_of(index)}")
        others = (one for one in self._tree.expands if one.pattern is call.pattern)
        usual = {
            name for one in others if one is not call or one.times > 1 for name in one.contexts
        }
        indent, bar = indent_at(text, start), textwrap.indent(text[start:end], _INDENT)
        indent = indent[: len(indent_at(text, call.pattern.span.start)) + len(_INDENT)]
        keyword, closing = self._cased("CONTEXT", call), self._cased("END", call)
        blocks = (
            f"{indent}{keyword} {names}\n{bar}\n{indent}{closing}"
            for names in (", ".join(sorted(usual)), name)
        )
        # The call no longer names the contexts that it had, so those take the new name too.
        renamed = (
            Replacement(one.span.end, one.span.end, f", {name}")
            for one in _contexts(call.pattern.body)
            if one.names & call.contexts
        )
        own = f"{self._words(call, 2)} {self._cased('WITH', call)} {name}"
        calls = self._around(call, number, [own])
        return [Replacement(start, end, "\n".join(blocks)), *renamed, calls]

    def _bar_in(self, pattern: tree.Pattern, index: int, chosen: Sequence[int]) -> tuple[int, int]:
        """The pattern's lines that play the bars of the notes that are chosen in this call."""
        song, step_map = self.song, StepMap(self.song)
        notes, written = song.score.notes, song.written.notes
        outer = [call for call in written[index].calls if call in self._expands]
        near = [at for at in chosen if [*written[at].calls[: len(outer)]] == outer]
        numbers = [self._bar_of(at) for at in (index, *near)]
        first, last = (
            song.beats(song.score.bars.start_of(bar)) * step_map.resolution
            for bar in (min(numbers), max(numbers) + 1)
        )
        own = step_map.step_of(song.target(index))
        steps = step_map.steps[notes[index].channel]
        body = [one for one in pattern.body if type(one) is not tree.Place]
        places = {id(one): place for place, one in enumerate(body)}
        if not own or id(own.step) not in places or pattern.span.source != song.source.name:
            raise Refusal("this note's step is not in the pattern's own text")
        ends = []
        for way in (-1, 1):
            at = next(at for at, one in enumerate(steps) if one is own)
            while 0 <= at + way < len(steps) and first <= steps[at + way].start < last:
                here, there = (places.get(id(steps[one].step), -1) for one in (at, at + way))
                between = body[min(here, there) : max(here, there)]
                is_block = any(isinstance(one, tree.Context | tree.Expand) for one in between)
                if there < 0 or (there - here) * way <= 0 or is_block:
                    break
                at += way
            ends.append(steps[at].step.span)
        following = body[places[id(steps[at].step)] + 1 :]
        end = ends[1].end
        for one in following:
            if type(one) is not tree.Note:
                break
            end = one.span.end
        return line_start(self.text, ends[0].start), line_end(self.text, end)

    def _bar_of(self, index: int) -> int:
        return self.song.score.bars.position(self.song.score.notes[index].start)[0]

    def _around(self, call: tree.Expand, number: int, own: list[str]) -> Replacement:
        """One pass gets its `own` lines. Those before and after it stay calls, or repeats."""
        before, after = (recounted(self.song, call, n) for n in (number, call.times - number - 1))
        return on_own_lines(self.text, whole_span(call), [*before, *own, *after])

    def _words(self, call: tree.Expand, count: int) -> str:
        return " ".join(self.text[call.span.start : call.span.end].split()[:count])

    def _cased(self, word: str, call: tree.Expand) -> str:
        return word.lower() if self._words(call, 1).islower() else word

    def _unused(self, name: str) -> str:
        blocks = (one for body in bodies(self._tree) for one in body)
        taken = {name for one in blocks if isinstance(one, tree.Context) for name in one.names}
        taken |= {pattern.name.lower() for pattern in self._tree.patterns}
        names = chain([name], (f"{name}-{number}" for number in count(2)))
        return next(one for one in names if one not in taken)


def _contexts(body: list[tree.Statement]) -> Iterator[tree.Context]:
    for one in body:
        if isinstance(one, tree.Context):
            yield from (one, *_contexts(one.body))


REPEATS = NamidiRepeats
