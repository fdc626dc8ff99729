"""ABC's voices as chunks in time: bars, the fields between them, and whole repeats."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import cached_property

from mutui.lang.abc.printer import bar_beats
from mutui.lang.abc.rewriting.carried_words import CarriedWords, verse_chosen
from mutui.lang.abc.rewriting.tune import Tune
from mutui.lang.abc.rewriting.written_bars import JUMP, Strain, WrittenBar, jump_sign, strains_of
from mutui.lang.abc.text.lines import Field
from mutui.lang.abc.tree import WHOLE
from mutui.lang.writing.bars.joining import Joiner, Use
from mutui.lang.writing.bars.splicer import NO_CUT, Chunk, Splicer, Voice
from mutui.lang.writing.draft import Draft
from mutui.lang.writing.edits import Refusal, Replacement
from mutui.lang.writing.printer import Part
from mutui.lang.writing.song import Song
from mutui.lang.writing.text_lines import line_start, whole_lines

_FINAL_LINES = ("|]", "||")
_TWO_LINES = re.compile(r"(?<![:|])\| ?\|:")


class AbcSplicer(Splicer):
    def __init__(self, song: Song) -> None:
        super().__init__(song)
        self._tune = Tune(song)
        # A dynamic goes with its bar, and so may change the bars after it.
        self.checks_velocities = not any(
            slot.has_dynamic for layer in self._tune.layers.values() for slot in layer
        )

    @cached_property
    def _strains(self) -> dict[str, list[Strain]]:
        return strains_of(self._tune)

    def read_voices(self) -> list[Voice]:
        return [
            Voice(
                self.song.in_force(strains[0].bars[0].chunk.end - 1).channel,
                [chunk for strain in strains for chunk in strain.chunks()],
            )
            for strains in self._strains.values()
            if strains
        ]

    def prepared(
        self, draft: Draft, cuts: Sequence[Fraction]
    ) -> tuple[Draft, Callable[[Draft], Draft]]:
        """Each note has its words with it, and each repeat near the cuts has its own signs."""
        words = CarriedWords(self._tune)
        draft = draft.rewritten(words.taken_in())
        own = AbcSplicer(draft.song)
        if jumps := own._jumps_written_out():
            draft = draft.rewritten(jumps)
            own = AbcSplicer(draft.song)
        finals = {
            name: sign
            for name, strains in self._strains.items()
            if strains and (sign := strains[-1].bars[-1].sign) in _FINAL_LINES
        }
        draft = draft.rewritten(own._with_own_signs(cuts))

        def finished(draft: Draft) -> Draft:
            own = AbcSplicer(draft.song)
            changes = [*words.given_back(own._tune), *own._with_final_lines(finals)]
            if not _TWO_LINES.search(self.text):
                changes += (Replacement(*one.span(), "|:") for one in _TWO_LINES.finditer(own.text))
            return draft.rewritten(changes)

        return draft, finished

    def _jumps_written_out(self) -> list[Replacement]:
        """A D.C. or an order of parts reaches over all of the tune."""
        strains = [one for own in self._strains.values() for one in own if one.jumps]
        changes = [one for strain in strains for one in self._written_out(strain)]
        # A sign after the last bar line belongs to no bar.
        end = max((one.bars[-1].chunk.end for one in strains), default=len(self.text))
        for token in filter(jump_sign, self.song.tokens_in(end, len(self.text))):
            changes.append(whole_lines(self.text, *token[1:3]) or Replacement(*token[1:3], ""))
        for field in self._tune.fields:
            if field.letter == "K":
                break
            if field.letter == "P" and strains:
                start = line_start(self.text, field.span.start)
                changes.append(Replacement(start, self.text.index("\n", start) + 1, ""))
        return changes

    def _with_own_signs(self, cuts: Sequence[Fraction]) -> Iterator[Replacement]:
        opening = "|:" + self.gap(0)
        for strains in self._strains.values():
            for before, strain in zip([None, *strains], strains, strict=False):
                last = before and before.bars[-1]
                first, is_near = strain.bars[0], strain.until >= cuts[0]
                if strain.is_repeat and is_near and not first.has_opening:
                    if last and last.line and last.sign.endswith(":"):
                        closing = ":|" if last.sign.startswith(":") else "|"
                        is_beside = "\n" not in self.text[last.line.end : first.music_start]
                        yield Replacement(*last.line, closing + " |:" * is_beside)
                        if not is_beside:
                            yield Replacement(first.music_start, first.music_start, opening)
                    elif any(":" in bar.sign for bar in strain.bars):
                        yield Replacement(first.music_start, first.music_start, opening)
                if strain.is_repeat and strain.time >= cuts[-1]:
                    break
            for bar in (strain.bars[-1] for strain in strains[-1:]):
                if not bar.line:
                    yield Replacement(bar.chunk.end, bar.chunk.end, self.gap(bar.chunk.end) + "|")
                elif bar.sign in _FINAL_LINES and not strains[-1].is_repeat:
                    yield Replacement(*bar.line, "|")

    def _with_final_lines(self, finals: dict[str, str]) -> Iterator[Replacement]:
        for name, sign in finals.items():
            for strain in self._strains.get(name, [])[-1:]:
                if (bar := strain.bars[-1]).line and bar.sign == "|":
                    yield Replacement(*bar.line, sign)

    def gap(self, offset: int) -> str:
        text = self.text[slice(*self.song.extent)]
        return " " * (2 * len(re.findall(r" :?\|", text)) >= len(re.findall(r"\|+", text)))

    def settings_between(self, left: int, right: int) -> dict[str, str]:
        old, new, settings = self._tune.place(left), self._tune.place(right), {}
        if old.metre != new.metre:
            settings["M"] = "[M:{}/{}]".format(*new.metre) if new.metre else "[M:none]"
        if old.unit != new.unit:
            settings["L"] = f"[L:{Fraction(new.unit, WHOLE)}]"
        if old.key != new.key:
            settings["K"] = f"[K:{self._key_field(right).value}]"
        return settings

    def _key_field(self, offset: int) -> Field:
        """The voice's last one before the offset, or else the header's."""
        keys, place = [one for one in self._tune.fields if one.letter == "K"], self._tune.place
        own = (one for one in keys if one.span.start < offset)
        return [keys[0], *(k for k in own if place(k.span.start).voice == place(offset).voice)][-1]

    def silence(self, voice: Voice, bars: Sequence[Fraction], offset: int) -> str:
        printer, gap = self._tune.printer(offset), self.gap(offset)
        return gap.join(f"{printer.text([Part(beats)])}{gap}|" for beats in bars)

    def padded(self, voice: Voice, bars: Sequence[Fraction]) -> list[Replacement] | None:
        """A last bar that is short is filled first."""
        chunk = voice.chunks[-1]
        last: WrittenBar = chunk.meaning.bars[-1]
        place = self._tune.place(last.line[0] if last.line else chunk.end)
        if (
            not bar_beats(place)
            or bars[0] >= bar_beats(place)
            or not last.chunk.beats % bar_beats(place)
        ):
            return None
        if chunk.kind == "call":
            return self.written_out(chunk)
        end = last.slots[-1].tie[1] if last.slots[-1].tie else last.slots[-1].end
        return [Replacement(end, end, " " + self._tune.printer(end).text([Part(bars[0])]))]

    def end_of(self, index: int) -> Fraction:
        return self.song.beats(self.song.score.notes[index].end)

    def written_out(self, chunk: Chunk) -> list[Replacement]:
        return self._written_out(chunk.meaning)

    def _written_out(self, strain: Strain) -> list[Replacement]:
        if len({bar for bar, _ in strain.plays}) < len(strain.bars):
            raise Refusal("some bars here are never played, and would be lost")
        order, played, counts = [], Counter[WrittenBar](), Counter(bar for bar, _ in strain.plays)
        # A part's label is a marker only the first time that it is reached in that part.
        labelled: set[WrittenBar] = set()
        for number, (bar, begins_part) in enumerate(strain.plays, 1):
            labelled = set() if begins_part else labelled
            for field in bar.fields if bar is not strain.bars[0] or strain.jumps else ():
                is_due = bar not in labelled if field.sets == "P" else field.time or not played[bar]
                if is_due and field.sets != JUMP:
                    order.append(Use(field))
            verse = played[bar] if counts[bar] > 1 else played[strain.bars[0]] - 1
            changes = [*bar.without_signs(is_last=number == len(strain.plays))]
            changes += (Replacement(*label, "") for label in bar.labels if bar in labelled)
            labelled.add(bar)
            changes += verse_chosen(self.text, bar.chunk, verse, counts[bar])
            order.append(Use(bar.chunk, changes))
            played[bar] += 1
        chunks = [one for bar in strain.bars for one in (*bar.fields, bar.chunk)]
        chunks = chunks[0 if strain.jumps else len(strain.bars[0].fields) :]
        return list(Joiner(self, Voice(0, chunks), is_sparing=False).in_order(order))

    def divided(self, chunk: Chunk, cut: Fraction) -> list[Replacement]:
        """Of single bars, only a rest of several can be divided."""
        if chunk.kind == "call":
            return self.written_out(chunk)
        slot, *others = chunk.meaning.bars[0].slots
        bar, gap = bar_beats(slot.place), self.gap(chunk.start)
        if others or slot.heads or not bar or (cut - chunk.time) % bar:
            raise Refusal(f"a bar of the text goes on over it, so {NO_CUT}")
        rest = self.text[slot.start].upper()
        counts = (cut - chunk.time) / bar, (chunk.until - cut) / bar
        text = f"{gap}|{gap}".join(rest + str(count) * (count != 1) for count in counts)
        return [Replacement(slot.start, slot.end, text)]


SPLICER = AbcSplicer
