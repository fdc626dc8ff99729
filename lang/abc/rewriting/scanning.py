"""Finds the slots of a tune that has been compiled, and so is known to be readable."""

import re
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache

from mutui.lang.abc.decorations import DYNAMICS, SHORTHAND, meaning
from mutui.lang.abc.fields.values import multiplier
from mutui.lang.abc.place import Place
from mutui.lang.abc.playing.microtones import Microtone
from mutui.lang.abc.rewriting.slots import Alteration, Bar, Extent, Head, Mark, Part, Slot, Tuplet
from mutui.lang.abc.scale import ACCIDENTALS, STEPS, octave_steps
from mutui.lang.abc.text.book import book_of
from mutui.lang.abc.text.lines import Field, is_barred_music, is_prose, split_lines, trimmed
from mutui.lang.abc.text.overrun import split_overrun
from mutui.lang.abc.text.tokens import Token, token_pattern
from mutui.lang.abc.tree import WHOLE, exact
from mutui.lang.reading.builder import Ticks
from mutui.lang.reading.cursor import Cursor
from mutui.lang.reading.diagnostics import Mistake
from mutui.lang.score.ornaments import ornament_in
from mutui.lang.score.source import NOWHERE
from mutui.lang.writing.edits import Refusal
from mutui.lang.writing.song import Song

OWN_VELOCITY = re.compile(r"\[I:MIDI[ =]++vol ++([0-9]++)\]")
_ARTICULATIONS = ("staccato", "accent", "sfz", "arpeggio")
_LENGTH = re.compile("[0-9/]*")
_OLD_CHORD = re.compile(r"\+(?:[_^=]*+[A-Ga-g][,'0-9/ -]*+|(?!))++\+")
_MOST_BARS = 1000


@dataclass
class _Voice:
    """What waits for a voice's next slot."""

    bar: Bar = field(default_factory=Bar)
    layer: int = 0
    reach: int = 0
    last: Slot | None = None
    tuplet: Tuplet | None = None
    share: Fraction | int = 1


class ScannedTune:
    def __init__(self, song: Song) -> None:
        self.song = song
        self.cursor = book_of(song.source).cursor
        # By voice and by overlay, in the order of the text. Each macro has a line of its own.
        self.lines: dict[tuple[str, int], list[Slot]] = {}
        self.heads: dict[int, tuple[Head, Slot]] = {}
        self.fields: list[Field] = []
        self.quoted: list[Extent] = []
        self._voices: dict[str, _Voice] = {}
        self._strain = 0
        self._macro = 0
        self._lead: int | None = None
        self._marks: list[Mark] = []
        self._graces: list[Head] = []
        self._stray: Extent | None = None
        self._has_dynamic = self._is_close = self._has_order = False
        try:
            self._scan()
        except Mistake as mistake:
            raise Refusal(f"the tune has an error: {mistake.message}") from None

    def place(self, offset: int) -> Place:
        own = self.song.in_force(offset).own
        return own if isinstance(own, Place) else Place()

    def _scan(self) -> None:
        tune = self.song.piece.tune
        lines = split_lines(self.cursor.window(*tune.span[1:])) if tune else []
        awaits_key = any(isinstance(line, Field) and line.letter == "K" for line in lines)
        awaits_key &= not book_of(self.song.source).is_fragment
        lines.reverse()
        while lines:
            line = lines.pop()
            if isinstance(line, Field):
                if parts := split_overrun(line):
                    line = parts[0]
                    lines.append(parts[1])
                awaits_key &= line.letter != "K"
                self._field(line)
                continue
            text = line.text[line.position : line.end]
            if is_barred_music(text) if awaits_key else (self._macro or not is_prose(text)):
                awaits_key = False
                self._music(line)

    def _field(self, found: Field) -> None:
        self.fields.append(found)
        first = found.parts[0]
        if found.letter == "K":
            self._voice(first.position).reach += 1
        elif found.letter == "P":
            # Parts are only labels unless the header gives their order.
            self._has_order |= all(one.letter != "K" for one in self.fields)
            self._strain += self._has_order
        elif found.letter == "m":
            # What a macro replaces and what it stands for are both notes, which must move alike.
            self._macro += 1
            outer, self._voices = self._voices, {}
            target = first.text.find("=", first.position, first.end)
            for start, end in ((first.position, target), (target + 1, first.end)):
                voice = self._voice(first.position)
                voice.layer, voice.reach = -self._macro, voice.reach + 1
                self._music(first.window(start, max(start, end)))
            self._voices, self._marks, self._lead = outer, [], None

    def _voice(self, offset: int) -> _Voice:
        return self._voice_named(self.place(offset).voice)

    def _voice_named(self, name: str) -> _Voice:
        return self._voices.get(name) or self._voices.setdefault(name, _Voice())

    def _music(self, line: Cursor) -> None:
        self._is_close = False
        match, position = token_pattern().match, line.position
        while position < line.end and (token := match(line.text, position, line.end)):
            kind = token.lastgroup or ""
            start, position = token.start(kind), token.end()
            if kind == "note":
                place = self.place(start)
                head = self._head(token, place)
                self._add(start, position, place, [head], token[5], place.unit)
            elif kind == "rest":
                place = self.place(start)
                self._add(start, position, place, [], token[kind][1:], place.unit)
            elif kind == "bar_rest":
                self._bar_rest(start, position)
            elif kind == "chord" or (kind == "plus_signs" and _is_old_chord(token[kind])):
                position = self._chord(start, line.end)
            elif kind == "graces":
                heads, position = self._group(position, line.end, "}")
                self._graces += heads
                self._mark(Mark(start, position, is_heard=True))
            else:
                self._sign(kind, token, Extent(start, position))

    def _head(self, token: Token, place: Place) -> Head:
        step = STEPS[token[3]] + octave_steps(token[4])
        stray, self._stray = self._stray, None
        sign = token[2] or (self.cursor.text[stray.start : stray.end] if stray else "")
        implied = place.key[step % 7]
        if place.accidentals:
            at = step % 7 if place.reach == "pitch" else step
            implied = dict(place.accidentals).get(at, implied)
        plain = alteration_from(implied)
        alteration = alteration_of(sign) if sign else plain
        if place.is_tied and not sign and (last := self._voice_named(place.voice).last):
            tied = (head.alteration for head in last.heads if head.is_tied and head.step == step)
            alteration = next(tied, alteration)
        text = Extent(token.start(1), token.start(5))
        needs_sign = bool(sign) and alteration != plain
        return Head(step, alteration, sign, needs_sign, text=text, length=token[5], stray=stray)

    def _group(self, position: int, end: int, closer: str) -> tuple[list[Head], int]:
        """The heads up to a closing sign, and the offset after that."""
        text = self.cursor.text
        heads: list[Head] = []
        lead = ""
        while position < end and (token := token_pattern().match(text, position, end)):
            kind = token.lastgroup or ""
            start, position = token.start(kind), token.end()
            if token[kind].startswith(closer) or (closer, token[kind]) == ("]", "+"):
                return heads, start + 1
            if kind == "note":
                heads.append(self._head(token, self.place(start)))
                heads[-1].lead, lead = lead, ""
            elif kind == "tie" and heads:
                heads[-1].is_tied = True
            else:
                lead += self.song.source.text[start:position]
        return heads, end

    def _chord(self, start: int, limit: int) -> int:
        heads, closed = self._group(
            start + 1, limit, "]" if self.cursor.text[start] == "[" else "+"
        )
        length = _LENGTH.match(self.cursor.text, closed, limit)
        assert length
        if heads:
            place = self.place(start)
            unit = _ticks(place.unit, heads[0].length)
            self._add(start, length.end(), place, heads, length[0], unit)
        return length.end()

    def _bar_rest(self, start: int, end: int) -> None:
        place, count = self.place(start), self.cursor.text[start + 1 : end]
        bar = bar_ticks(place) or WHOLE
        slot = self._add(start, end, place, [], count, bar)
        if 1 < (bars := int(count or 1)) <= _MOST_BARS:
            slot.parts = [Part(bar, [], opens_bar=bool(number)) for number in range(bars)]

    def _add(
        self, start: int, end: int, place: Place, heads: list[Head], length: str, unit: Ticks
    ) -> Slot:
        voice, written = self._voice_named(place.voice), _ticks(unit, length)
        lead = start if self._lead is None else self._lead
        slot = Slot(start, end, place, written, heads, voice.bar, voice.reach, self._strain, lead)
        slot.length, slot.share, slot.follows_closely = length, voice.share, self._is_close
        slot.graces, slot.marks, slot.has_dynamic = self._graces, self._marks, self._has_dynamic
        self._graces, self._marks, self._has_dynamic = [], [], False
        self._lead, self._is_close, voice.share, voice.last = None, True, 1, slot
        if place.tuplets and voice.tuplet:
            slot.tuplet = voice.tuplet
            voice.tuplet.slots.append(slot)
        for head in (*slot.graces, *heads):
            assert head.text
            head.home, self.heads[head.text.start] = slot, (head, slot)
        self.lines.setdefault((place.voice, voice.layer), []).append(slot)
        return slot

    def _mark(self, mark: Mark) -> None:
        self._marks.append(mark)
        self._in_front(mark.start)

    def _in_front(self, start: int) -> None:
        self._is_close = False
        if self._lead is None:
            self._lead = start

    def _sign(self, kind: str, token: Token, extent: Extent) -> None:
        text, voice = token[kind], self._voice(extent.start)
        if kind == "tie" and voice.last:
            voice.last.tie = extent
            for head in voice.last.heads:
                head.is_tied = True
        elif kind == "broken_rhythm" and voice.last and voice.share == 1:
            short = Fraction(1, 2 ** min(len(text), 6))
            first, voice.share = (2 - short, short) if text[0] == ">" else (short, 2 - short)
            voice.last.share *= first
            voice.last.broken = extent
        elif kind in ("decoration", "plus_signs", "symbol"):
            self._decoration(text, extent)
        elif kind == "inline_field" and OWN_VELOCITY.fullmatch(text):
            self._mark(Mark(*extent, is_heard=True))
        elif kind in ("quoted", "tuplet") or (kind == "slur" and text[-1] == "("):
            self._in_front(extent.start)
            if kind == "quoted":
                self.quoted.append(extent)
            elif kind == "tuplet":
                voice.tuplet = Tuplet(extent)
        elif kind == "stray" and text in ACCIDENTALS:
            self._stray = extent
            self._in_front(extent.start)
        elif text:
            self._is_close = False
            self._structure(kind, text, extent, voice)

    def _decoration(self, text: str, extent: Extent) -> None:
        name = text[1:-1] or SHORTHAND.get(text, "staccato" if text == "." else "")
        heard = meaning(name)
        self._has_dynamic |= heard in DYNAMICS
        if heard == "" or heard in _ARTICULATIONS or ornament_in([heard or ""]):
            self._mark(Mark(*extent, is_heard=bool(heard)))
        else:
            self._in_front(extent.start)

    def _structure(self, kind: str, text: str, extent: Extent, voice: _Voice) -> None:
        if kind == "inline_field":
            self._lead = None
            self._field(Field(text[1], [trimmed(self.cursor, extent.start + 3, extent.end - 1)]))
        elif kind == "bar_line":
            voice.bar.line, voice.bar = extent, Bar()
            voice.layer, voice.reach = min(voice.layer, 0), voice.reach + 1
            self._strain += ":" in text or text[-1].isdigit()
            self._lead, self._marks, self._stray = None, [], None
        elif kind == "ending":
            self._strain += 1
        elif kind == "overlay" and text != "(&":
            voice.layer = 0 if text == "&)" else voice.layer + 1
            voice.reach, voice.last = voice.reach + 1, None


def bar_ticks(place: Place) -> Ticks:
    """Nothing in free metre."""
    return exact(Fraction(WHOLE * place.metre[0], place.metre[1])) if place.metre else 0


def alteration_of(sign: str) -> Alteration:
    if sign in ACCIDENTALS:
        return ACCIDENTALS[sign]
    return multiplier(sign[1:], NOWHERE) * (1 if sign[0] == "^" else -1)


def alteration_from(read: int) -> Alteration:
    """The reader keeps a microtone as a whole number with a fraction attached."""
    if isinstance(read, Microtone):
        return int(read) + Fraction(read.detune).limit_denominator(1000)
    return read


def _is_old_chord(text: str) -> bool:
    is_decoration = text.islower() and meaning(text[1:-1]) is not None
    return not is_decoration and bool(_OLD_CHORD.fullmatch(text))


@lru_cache(maxsize=256)
def _ticks(unit: Ticks, length: str) -> Ticks:
    return exact(unit * multiplier(length, NOWHERE))
