"""Splits a repeat around one of its passes, and writes out a macro's call."""

import re
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise

from mutui.lang.mml import macros
from mutui.lang.mml.repeats import RepeatText, bare, repeats_in, trimmed
from mutui.lang.reading.cursor import Cursor
from mutui.lang.score.source import Span
from mutui.lang.writing.edits import Refusal, Replacement
from mutui.lang.writing.once import Repeats, Way

_DEPTHS = {"open": 1, "tuplet": 1, "repeat": 1, "close": -1, "tuplet end": -1, "turn": -1}
# A repeat is cut at a blank, if one is within so many characters of its middle.
_GROUP = 8


class MmlRepeats(Repeats):
    opens_for_neighbours = True

    def macro_calls(self, index: int) -> tuple[Span, ...]:
        sources, calls = self.song.piece.sources, self.song.written.notes[index].calls
        are_macros = all(sources[source].text[start] == "$" for source, start, _ in calls)
        return calls if are_macros else ()

    def ways_apart(self, index: int, chosen: Sequence[int]) -> Iterator[Way]:
        written = self.song.written.notes[index]
        for depth, place in enumerate((*written.calls, written.pitch)):
            if not place or place.source != self.song.source.name:
                break
            for repeat in self._around(place.start):
                passes = repeat.times - (place.start > repeat.exit.start)
                if passes > 1:
                    yield [repeat.split(self.pass_of(index, depth, passes))]
                    return
            if depth < len(written.calls) and self.is_shared(index, depth):
                yield self.written_out(place)
                return
        yield from map(self.written_out, self.macro_calls(index)[:1])

    def ways_to_turn(self, index: int) -> list[Way]:
        """`/:4 c d :/` becomes `c /:3 d c :/ d`."""
        song, text = self.song, self.text
        for _, opening, leaving, closing, times in self._around(song.target(index).span.start)[-1:]:
            tokens = song.tokens_in(opening.end, closing.start)
            depths = accumulate(_DEPTHS.get(one.kind, 0) for one in tokens)
            cuts = [
                one.end
                for (one, following), depth in zip(pairwise(tokens), depths, strict=False)
                if not depth and one.kind in ("note", "rest", "close") and following.kind != "tie"
            ]
            if leaving is closing and times > 1 and cuts:
                middle = (opening.end + closing.start) / 2
                cut = min(cuts, key=lambda at: abs(at - middle) + _GROUP * (text[at] != " "))
                head, tail = trimmed(text[opening.end : cut]), trimmed(text[cut : closing.start])
                turned = f"{bare(tail)} {bare(head)}"
                turned = f"/:{times - 1} {turned} :/" if times > 2 else turned
                return [[Replacement(opening.start, closing.end, f"{head} {turned} {tail}")]]
        return []

    def _around(self, offset: int) -> list[RepeatText]:
        """Outermost first."""
        return [
            one for one in repeats_in(self.song) if one.opening.start < offset < one.closing.start
        ]

    def written_out(self, call: Span) -> Way:
        if call.source != self.song.source.name:
            raise Refusal("this note is written in an included file", call)
        name, brace, _ = self.text[call.start + 1 : call.end].partition("{")
        head, body = self._definition(name.strip(), call)
        if brace:
            cursor = Cursor(self.song.source).window(call.start + len(name) + 2, call.end)
            texts = (self.text[one.position : one.end] for one in macros.take_arguments(cursor))
            given = dict(zip(macros.parameters_in(head), texts, strict=False))
            names = "|".join(map(re.escape, sorted(given, key=len, reverse=True)))
            body = re.sub(f"%({names})", lambda found: given[found[1]], body)
        # Without a blank, the text would become part of a name in front of it.
        follows_name = re.search(rf"\${macros.NAME}\Z", self.text[: call.start][-65:])
        return [Replacement(call.start, call.end, " " * bool(follows_name) + body)]

    def _definition(self, name: str, call: Span) -> tuple[str, str]:
        """The head and the body of the last one before the call, or else of an included one."""
        for source in self.song.piece.sources.values():
            end = call.start if source is self.song.source else len(source.text)
            marks = macros.marks(Cursor(source).window(0, end))
            own = [m for m in marks if re.match(rf"\${re.escape(name)}\s*[{{=]", m[0])]
            if own:
                body, _ = macros.take_body(Cursor(source).window(own[-1].end(), len(source.text)))
                return own[-1][0], bare(source.text[body.position : body.end])
        raise Refusal("this note's macro is defined further down; edit the text")


REPEATS = MmlRepeats
