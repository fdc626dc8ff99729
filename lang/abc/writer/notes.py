"""The text of one bar of one voice."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

from mutui.lang.abc.decorations import meaning
from mutui.lang.abc.printer import AbcPrinter
from mutui.lang.abc.writer.fields import quoted
from mutui.lang.score.chords import transposed_symbol
from mutui.lang.score.pitch import LETTERS, key_alterations
from mutui.lang.score.written import InForce
from mutui.lang.sheet.model import Event, Losses
from mutui.lang.sheet.rhythm import written_beats
from mutui.lang.sheet.spelling import moved
from mutui.lang.writing.printer import Head, Part

_SHORTHAND = {
    "staccato": ".",
    "roll": "~",
    "trill": "T",
    "fermata": "H",
    "upbow": "u",
    "downbow": "v",
}


def grace_sign(count: int) -> Fraction:
    """How grace notes with no length are printed: one as an eighth, and several as sixteenths."""
    return Fraction(1, 2 if count == 1 else 4)


class NoteWriter:
    """Follows one voice through its bars."""

    def __init__(self, unit: Fraction, losses: Losses) -> None:
        # From what sounds to what is written: (steps on the line of fifths, semitones).
        self.shift = 0, 0
        self._unit = unit
        self._losses = losses
        self._sharps = 0
        self._printer = AbcPrinter(InForce())
        self._printer.unit, self._printer.reach = unit, "both"

    def begin_bar(self, sharps: int) -> None:
        self._sharps, self._printer.key = sharps, [key_alterations(sharps)[one] for one in LETTERS]
        self._printer.begin_bar()

    def events(self, events: Sequence[Event], before: Mapping[int, str], pulse: Fraction) -> str:
        """`before` has what must stand in front of some events, by their places."""
        words: list[str] = []
        lengths = [written_beats(event) for event in events]
        tuplets = _tuplet_signs(events)
        is_shortened = False
        is_compound = pulse == Fraction(3, 2) and not sum(event.beats for event in events) % pulse
        offset = Fraction(0)
        for place, event in enumerate(events):
            length, joint = lengths[place], "" if event.beamed else " "
            offset, symbol = offset + event.beats, event.chord_symbol
            # A jig is written in its beats, as in `A2B c2d`.
            if is_compound and offset % pulse and max(lengths[place : place + 2]) >= 1:
                joint = ""
            if is_shortened:
                length, is_shortened = self._unit, False
            elif place + 1 not in before and (sign := self._broken(events[place : place + 2])):
                length, joint, is_shortened = self._unit, sign, True
            words += (
                before.get(place, ""),
                quoted(transposed_symbol(symbol, self.shift[0], self._sharps)) if symbol else "",
                quoted(f"^{event.words}") if event.words else "",
                tuplets.get(place, ""),
                "(" * event.slurs_begun,
                self._graces(event.graces) if event.graces else "",
                # abc2midi wants a sign such as the staccato's dot last.
                *sorted(map(self._decoration, event.marks), key=lambda text: len(text) == 1),
                self._sound(event, length),
                ")" * event.slurs_ended,
                joint,
            )
        return "".join(words).rstrip()

    def _broken(self, pair: Sequence[Event]) -> str:
        """The sign that makes two notes of the unit length a dotted pair."""
        if len(pair) < 2 or not pair[0].beamed or pair[0].beats == pair[1].beats:
            return ""
        if any(len(one.heads) != 1 or one.heads[0].tied or one.tuplet for one in pair):
            return ""
        is_plain = not (pair[1].graces or self._printer.tied)
        return self._printer.broken_sign(pair[0].beats, pair[1].beats) if is_plain else ""

    def _decoration(self, mark: str) -> str:
        if meaning(mark) is None:
            self._losses.add(f"the mark {mark}")
            return ""
        if mark.startswith("/"):
            self._losses.add("the sound of tremolos")
        return _SHORTHAND.get(mark, f"!{mark}!")

    def _graces(self, graces: Sequence[Event]) -> str:
        scale, tied = self._unit / grace_sign(len(graces)), self._printer.tied
        notes = "".join(self._sound(one, one.beats * scale) for one in graces if one.heads)
        self._printer.tied = tied
        return "{" + "/" * graces[0].is_slashed + notes + "}"

    def _sound(self, event: Event, beats: Fraction) -> str:
        heads = event.heads
        if self.shift != (0, 0):
            heads = tuple(head._replace(pitch=moved(head.pitch, *self.shift)) for head in heads)
        self._printer.rest = "x" if event.is_hidden else "z"
        return self._printer.sound(Part(beats, [Head.of(head) for head in heads]))


def _tuplet_signs(events: Sequence[Event]) -> dict[int, str]:
    groups: list[tuple[int, tuple[int, int], list[Event]]] = []
    for place, event in enumerate(events):
        if tuplet := event.tuplet:
            before = events[place - 1].tuplet if place else None
            if tuplet.begins or not before or before.ends or before[:2] != tuplet[:2]:
                groups.append((place, tuplet[:2], []))
            groups[-1][2].append(event)
    return {
        place: f"({notes}"
        if len(members) == notes and (notes, usual) in ((3, 2), (2, 3), (4, 3))
        else f"({notes}:{usual}:{len(members)}"
        for place, (notes, usual), members in groups
    }
