"""Gathers the tokens that the reader kept into the slots of a tune's voices."""

import re
from dataclasses import dataclass, field
from fractions import Fraction

from mutui.lang.abc import tree
from mutui.lang.abc.fields.values import multiplier
from mutui.lang.abc.place import Place
from mutui.lang.abc.printer import AbcPrinter, Alteration, alteration_from, place_in, tuplet_ratio
from mutui.lang.abc.rewriting.slots import Bar, Extent, Head, Slot, Tuplet
from mutui.lang.abc.scale import ACCIDENTALS
from mutui.lang.abc.text.lines import Field
from mutui.lang.score.dynamics import DYNAMICS
from mutui.lang.score.ornaments import ornament_in
from mutui.lang.score.source import NOWHERE
from mutui.lang.score.written import Token, beats_of
from mutui.lang.writing.line import Joint
from mutui.lang.writing.song import Song

OWN_VELOCITY = re.compile(r"\[I:MIDI[ =]++vol ++([0-9]++)\]")
_ARTICULATIONS = ("", "staccato", "accent", "sfz", "arpeggio")
_LONG_HALF = re.compile(r"[A-Ga-gz,'\]]/2")
_SIGNS, _DIGITS = "^_=/0123456789", "/0123456789"


@dataclass
class _Voice:
    """What waits for a voice's next slot."""

    bar: Bar = field(default_factory=Bar)
    layer: int = 0
    reach: int = 0
    strain: int = 0
    joint: Joint = Joint.PINNED
    last: Slot | None = None
    tuplet: Tuplet | None = None


class Tune:
    def __init__(self, song: Song) -> None:
        self.song, self.text = song, song.source.text
        # By voice and by layer, in the order of the text. Each macro has a layer of its own.
        self.layers: dict[tuple[str, int], list[Slot]] = {}
        self.heads: dict[int, tuple[Head, Slot]] = {}
        self.fields: list[Field] = []
        self._half = "/2" if _LONG_HALF.search(self.text, *song.extent) else "/"
        # After a `(&`, an overlay need not start at its own bar line.
        self.has_long_overlays = False
        self._voices: dict[str, _Voice] = {}
        self._macro, self._macro_end = _Voice(), 0
        self._parts, self._has_order = 0, False
        self._lead: int | None = None
        self._marks: list[Extent] = []
        self._graces: list[Head] = []
        self._stray: Extent | None = None
        self._has_dynamic = False
        for kind, start, end, _, read in song.tokens:
            if isinstance(read, tree.Event):
                self._add(start, end, read)
            elif kind != "comment":
                self._sign(kind, Extent(start, end), read)

    def place(self, offset: int) -> Place:
        return place_in(self.song.in_force(offset))

    def printer(self, offset: int) -> AbcPrinter:
        printer = AbcPrinter(self.song.in_force(offset))
        printer.half, printer.ratio = self._half, tuplet_ratio(self.place(offset))
        return printer

    def length(self, slot: Slot) -> str:
        return self.text[slot.length[0] : slot.length[1]] if slot.length else ""

    def _voice(self, offset: int, place: Place) -> _Voice:
        if offset < self._macro_end:
            return self._macro
        return self._voices.get(place.voice) or self._voices.setdefault(place.voice, _Voice())

    def _add(self, start: int, end: int, event: tree.Event) -> None:
        place, text = self.place(start), self.text
        voice = self._voice(start, place)
        heads = self._heads(event, start, voice.last)
        tuplet = voice.tuplet if place.tuplets else None
        if voice.last and (tuplet is not voice.last.tuplet or not event.length):
            voice.joint = Joint.PINNED
        elif voice.last and "\n" in text[voice.last.end : start]:
            voice.joint = max(voice.joint, Joint.LOOSE)
        length = start + len(text[start:end].rstrip(_DIGITS)), end
        slot = Slot(
            start=start,
            end=end,
            beats=beats_of(event.length, tree.QUARTER),
            heads=[*heads],
            length=length,
            joint=voice.joint,
            notes=heads,
            place=place,
            bar=voice.bar,
            layer=voice.layer,
            reach=voice.reach,
            strain=voice.strain + self._parts,
            lead=start if self._lead is None else self._lead,
            marks=self._marks,
            graces=self._graces,
            has_dynamic=self._has_dynamic,
            tuplet=tuplet,
        )
        self._graces, self._marks, self._has_dynamic, self._lead = [], [], False, None
        voice.last, voice.joint = slot, Joint.CLOSE if event.length else Joint.PINNED
        if tuplet:
            tuplet.slots.append(slot)
        for head in (*slot.graces, *heads):
            head.home, self.heads[head.text.start] = slot, (head, slot)
        self.layers.setdefault((place.voice, voice.layer), []).append(slot)

    def _heads(self, event: tree.Event, start: int, last: Slot | None) -> list[Head]:
        heads, text, done = [], self.text, start + 1
        for read in event.heads:
            if not (read.span and read.text and read.text.pitch):
                continue
            (_, first, middle), step, place = (
                read.text.pitch,
                read.step,
                self.place(read.span.start),
            )
            name, stray, self._stray = text[first:middle].lstrip(_SIGNS), self._stray, None
            sign = text[first : middle - len(name)] or (
                text[stray.start : stray.end] if stray else ""
            )
            implied = place.key[step % 7]
            if place.accidentals:
                implied = dict(place.accidentals).get(
                    step % 7 if place.reach == "pitch" else step, implied
                )
            plain = alteration_from(implied)
            tied = [one for one in last.notes if one.is_tied and one.step == step] if last else []
            alteration = alteration_of(sign) if sign else tied[0].alteration if tied else plain
            head = Head(name=name, offset=first, step=step, alteration=alteration, sign=sign)
            head.text, head.length, head.stray = (
                Extent(first, middle),
                text[middle : read.span.end],
                stray,
            )
            # A sign that is not needed is there for the eye, and stays.
            head.keeps_sign = bool(sign) and (alteration == plain or bool(tied))
            head.is_tied, head.lead, done = (
                read in event.tied,
                text[done:first].strip(" -"),
                read.span.end,
            )
            heads.append(head)
        return heads

    def _sign(self, kind: str, extent: Extent, read: object) -> None:
        text = self.text[extent.start : extent.end]
        voice, joint = self._voice(extent.start, self.place(extent.start)), Joint.PINNED
        if kind == "tie" and voice.last:
            voice.last.tie, joint = extent, Joint.CLOSE
        elif kind == "broken_rhythm" and voice.last:
            voice.last.broken, joint = extent, Joint.CLOSE
        elif isinstance(read, list):
            self._graces += (
                head for one in read for head in self._heads(one, one.span.start, None)
            )
            joint = self._in_front(extent, is_mark=True)
        elif isinstance(read, tree.Mark) and kind != "quoted":
            self._has_dynamic |= read.text in DYNAMICS
            is_mark = read.text in _ARTICULATIONS or bool(ornament_in([read.text]))
            joint = max(self._in_front(extent, is_mark), Joint.CLOSE if is_mark else Joint.PINNED)
        elif OWN_VELOCITY.fullmatch(text):
            joint = self._in_front(extent, is_mark=True)
        elif kind == "slur":
            joint = self._in_front(extent) if text[-1] == "(" else Joint.LOOSE
        elif kind in ("quoted", "tuplet"):
            self._in_front(extent)
            voice.tuplet = Tuplet(extent) if kind == "tuplet" else voice.tuplet
        elif kind == "stray" and text in ACCIDENTALS:
            self._stray, joint = extent, self._in_front(extent)
        elif isinstance(read, Field):
            self._lead = None
            self._field(read, voice)
        else:
            self._structure(kind, text, extent, voice)
        voice.joint = max(voice.joint, joint)

    def _in_front(self, extent: Extent, is_mark: bool = False) -> Joint:
        self._marks += [extent] * is_mark
        if self._lead is None:
            self._lead = extent.start
        return Joint.CLOSE if is_mark else Joint.LOOSE

    def _field(self, found: Field, voice: _Voice) -> None:
        self.fields.append(found)
        if found.letter == "K":
            voice.reach += 1
        elif found.letter == "P":
            # Parts are only labels unless the header gives their order.
            self._has_order |= all(one.letter != "K" for one in self.fields)
            self._parts += self._has_order
        elif found.letter == "m":
            self._macro, self._macro_end = _Voice(layer=self._macro.layer - 1), found.parts[-1].end

    def _structure(self, kind: str, text: str, extent: Extent, voice: _Voice) -> None:
        if kind == "bar_line":
            voice.bar.line, voice.bar = extent, Bar()
            voice.layer, voice.reach = min(voice.layer, 0), voice.reach + 1
            voice.strain += ":" in text or text[-1].isdigit()
            self._lead, self._marks, self._stray = None, [], None
        elif kind in ("ending", "call"):
            voice.strain += 1
            self._lead, self._marks, self._graces = None, [], []
        elif text == "(&":
            self.has_long_overlays = True
        elif kind == "overlay":
            voice.layer = 0 if text == "&)" else voice.layer + 1
            voice.reach, voice.last = voice.reach + 1, None


def fields_of(song: Song, letter: str) -> list[Token]:
    """The tokens of the tune's `K:` fields, or those of another letter."""
    fields = (token for token in song.tokens if isinstance(token.meaning, Field))
    return [token for token in fields if token.meaning.letter == letter]


def voice_named(field: Token) -> str:
    return "".join(field.meaning.value.split()[:1])


def alteration_of(sign: str) -> Alteration:
    if sign in ACCIDENTALS:
        return ACCIDENTALS[sign]
    return Fraction(multiplier(sign[1:], NOWHERE)) * (1 if sign[0] == "^" else -1)
