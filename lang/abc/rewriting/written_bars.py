"""The text of each voice's bars, and when they are played."""

import re
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction

from mutui.lang.abc.decorations import JUMP_SIGNS, JUMPS
from mutui.lang.abc.rewriting.slots import Extent, Slot
from mutui.lang.abc.rewriting.tune import Tune
from mutui.lang.abc.text.lines import Field
from mutui.lang.abc.tree import QUARTER, Mark
from mutui.lang.score.words import sign_in
from mutui.lang.score.written import Token
from mutui.lang.writing.bars.splicer import Chunk
from mutui.lang.writing.edits import Replacement

_BLANKS = re.compile(" *")
_SPACE = re.compile(r"\s*")
# What a field such as `P:Fine` sets.
JUMP = "jump"


@dataclass(eq=False)
class WrittenBar:
    """Its chunk ends with its bar line, and has the time of its first play."""

    chunk: Chunk
    # Those on lines of their own above it.
    fields: list[Chunk]
    slots: list[Slot] = field(default_factory=list)
    line: Extent | None = None
    sign: str = ""
    # Repeat signs and endings in front of its notes, and signs such as Fine, with their blanks.
    signs: list[Extent] = field(default_factory=list)
    # The `P:` fields within it.
    labels: list[Extent] = field(default_factory=list)
    has_opening: bool = False
    has_ending: bool = False
    # Where its text begins, after any plain bar line or field.
    music_start: int = -1

    def without_signs(self, is_last: bool) -> Iterator[Replacement]:
        """As it is written where nothing is repeated."""
        yield from (Replacement(*sign, "") for sign in self.signs)
        plain = self.sign if self.sign in ("||", "|]") else "||" if ":" in self.sign else "|"
        if is_last and self.sign.endswith(":"):
            plain = "|:"
        end = self.chunk.end
        is_kept = is_last or self.sign == "||"
        yield Replacement(*(self.line or (end, end)), plain if is_kept else "|")


@dataclass(eq=False)
class Strain:
    """Bars that are played together and at no other time: one bar, or a repeat with its endings."""

    bars: list[WrittenBar]
    # In the order of playing, each with whether a part of the tune begins there.
    plays: list[tuple[WrittenBar, bool]]
    time: Fraction
    until: Fraction
    # Whether a D.C. or an order of parts decides that order.
    jumps: bool = False

    @property
    def is_repeat(self) -> bool:
        return len(self.plays) > 1

    def chunks(self) -> Iterator[Chunk]:
        first, last = self.bars[0], self.bars[-1]
        yield from (replace(one, time=self.time) for one in first.fields)
        yield replace(
            first.chunk,
            end=last.chunk.end,
            time=self.time,
            beats=self.until - self.time,
            kind="call" if self.is_repeat else "plain",
            untied=last.chunk.untied,
            meaning=self,
        )


def strains_of(tune: Tune) -> dict[str, list[Strain]]:
    """By voice. The voices that are not played have none."""
    voices = _voices(tune)
    written = {name: voice.bars for name, voice in voices.items()}
    plays = dict[str, list[tuple[int, bool, Fraction, Fraction]]]()
    held, lines = tune.song.written.tree
    for time, bars in lines:
        name, begins_part = None, True
        for bar in bars:
            start, time = time, time + bar.length
            event = next((one for one in bar.layers[0] if one.length), None)
            if event:
                offset = (event.call or event.span).start
                name = tune.place(offset).voice
                place = bisect_right(written[name], offset, key=lambda one: one.chunk.start) - 1
            if name is None or not bar.length:
                continue
            own, until = plays.setdefault(name, []), Fraction(held(time), QUARTER)
            if event:
                own.append((place, begins_part, Fraction(held(start), QUARTER), until))
            else:
                own[-1] = (*own[-1][:3], until)
            begins_part = False
    jumps = any(voice.has_jump for voice in voices.values()) or _has_order(tune)
    return {name: list(_strains(written[name], own, jumps)) for name, own in plays.items()}


def jump_sign(token: Token) -> str:
    """Its name if it is a D.C., a Fine or the like, and else nothing."""
    read = token.meaning
    sign = sign_in(read.value) if isinstance(read, Field) and read.letter == "P" else ""
    sign = read.text if isinstance(read, Mark) and read.kind != "quoted" else sign
    return sign if sign in JUMP_SIGNS else ""


def _has_order(tune: Tune) -> bool:
    letters = [one.letter for one in tune.fields]
    return "K" in letters and "P" in letters[: letters.index("K")] and letters.count("P") > 1


def _strains(
    bars: list[WrittenBar], plays: list[tuple[int, bool, Fraction, Fraction]], jumps: bool
) -> Iterator[Strain]:
    lowest_later, lowest = [], len(bars)
    for place, _, start, until in reversed(plays):
        lowest_later.append(lowest)
        lowest = min(lowest, place)
        bars[place].chunk.time, bars[place].chunk.beats = start, until - start
        for one in bars[place].fields:
            one.time = start
    first = done = highest = 0
    for number, (place, _, _, until) in enumerate(plays, 1):
        highest = max(highest, place)
        is_over = lowest_later.pop() > highest and not jumps
        # The last ending is played only once, but its number belongs to the repeat.
        if number == len(plays) or (is_over and not bars[plays[number][0]].has_ending):
            own = plays[done:number]
            last = len(bars) if jumps else highest + 1
            order = [(bars[at], begins) for at, begins, _, _ in own]
            yield Strain(bars[first:last], order, own[0][2], until, jumps)
            first, done = last, number


def _voices(tune: Tune) -> dict[str, "_Voice"]:
    slots = {slot.start: slot for layer in tune.layers.values() for slot in layer}
    voices: dict[str, _Voice] = {}
    is_in_body = not any(one.letter == "K" for one in tune.fields)
    for token in tune.song.tokens:
        letter = token.meaning.letter if isinstance(token.meaning, Field) else ""
        if not is_in_body or token.kind == "comment" or letter in ("V", "W", "m", "U"):
            is_in_body |= letter == "K"
            continue
        # What is in force at the first note of a tune with no V: has no voice's name yet.
        name = tune.place(token.end).voice
        voices.setdefault(name, _Voice(tune.text)).add(token, letter, slots.get(token.start))
    if "" in voices and len(voices) > 1:
        first = next(voice for name, voice in voices.items() if name)
        first.bars[0].fields[:0] = voices.pop("").fields if first.bars else []
    for voice in voices.values():
        for bar in voice.bars:
            bar.chunk.untied = list(_untied(tune.text, bar))
    return voices


def _untied(text: str, bar: WrittenBar) -> Iterator[Replacement]:
    for slot in {slot.layer: slot for slot in bar.slots}.values():
        inside = (at for at in range(slot.start, slot.end) if text[at] == "-")
        yield from (Replacement(at, at + 1, "") for at in inside)
        if slot.tie and slot.tie[1] <= bar.chunk.end:
            yield Replacement(*slot.tie, "")


class _Voice:
    def __init__(self, text: str) -> None:
        self._text = text
        self.bars: list[WrittenBar] = []
        self.fields: list[Chunk] = []
        self._open: WrittenBar | None = None
        self._has_time = self.has_jump = False

    def add(self, token: Token, letter: str, slot: Slot | None) -> None:
        kind, start, end, *_ = token
        text, last = self._text[start:end], self.bars[-1] if self.bars else None
        is_beside = last and not self._open and not self._text[last.chunk.end : start].strip(" ")
        if last and is_beside and (text == "\\" or (kind == "bar_line" and text[-1] in "|]")):
            last.chunk.end = end
            if kind == "bar_line":
                last.line = Extent(last.line[0] if last.line else start, end)
                last.sign = self._text[slice(*last.line)]
            return
        is_jump = bool(sign := jump_sign(token))
        self.has_jump |= sign in JUMPS
        if kind == "field" and not self._open:
            mark = letter == "P"
            self.fields.append(Chunk(start, end, Fraction(0), kind="mark" if mark else "setting"))
            self.fields[-1].sets = JUMP if is_jump else letter
            return
        if kind == "ending" and self._has_time:
            self._open, self._has_time = None, False
        if not (bar := self._open):
            bar = self._open = WrittenBar(Chunk(start, end, Fraction(0), kind="plain"), self.fields)
            self.fields = []
            # In `:|2`, the ending's number is a part of the bar line before it.
            bar.has_ending = bool(last and last.sign[-1:].isdigit())
        bar.chunk.end = end
        if letter and not self._has_time:
            bar.chunk.sets += f" {letter}"
        if bar.music_start < 0 and kind not in ("bar_line", "inline_field"):
            bar.music_start = start
        blanks = (_SPACE if kind == "field" or bar.music_start < 0 else _BLANKS).match(
            self._text, end
        )
        extent = Extent(start, blanks.end() if blanks else end)
        if kind == "bar_line" and self._has_time:
            bar.line, bar.sign = Extent(start, end), text
            self._open, self._has_time = None, False
        elif is_jump or kind == "ending" or (kind == "bar_line" and text != "|"):
            bar.signs.append(extent)
            bar.has_opening |= text.endswith(":")
            bar.has_ending |= kind == "ending"
        elif letter == "P":
            bar.labels.append(extent)
        elif slot or kind == "call":
            bar.slots += [slot] if slot else []
            if not self._has_time and (not slot or slot.beats):
                self._has_time = True
                self.bars.append(bar)
