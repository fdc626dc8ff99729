"""Prints notes as ABC, with the accidentals and bar lines that they need."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction

from mutui.lang.abc.place import Place
from mutui.lang.abc.playing.microtones import Microtone
from mutui.lang.abc.scale import ACCIDENTALS, Scale, step_name
from mutui.lang.abc.tree import QUARTER
from mutui.lang.score.pitch import LETTERS, MIDDLE_C
from mutui.lang.score.written import InForce
from mutui.lang.writing.printer import Head, Part, Printer, divided
from mutui.lang.writing.spelling import height, other_names, spell_in_key

# A fraction for a microtone.
Alteration = int | Fraction
Key = Sequence[Alteration]

natural_pitch = Scale().pitch
_SIGNS: dict[Alteration, str] = {semitones: sign for sign, semitones in ACCIDENTALS.items()}


@dataclass(slots=True, eq=False)
class AbcHead(Head):
    """A head whose place on the staff is settled. A step is a letter's distance from middle C."""

    step: int = 0
    alteration: Alteration = 0
    # Its accidental as it is written, and whether that is printed even where it is not needed.
    sign: str = ""
    keeps_sign: bool = False
    # The marks in front of it within a chord, and those that go with it to another place.
    lead: str = ""
    marks: str = ""


class AbcPrinter(Printer):
    tie, chords = "-", "block"
    rest = "z"
    half = "/"
    # Whether a chord's length is written on each note, as in `[C2E2]`.
    is_inside = False
    # The beats after which a bar line is printed, or 0 for none.
    bar = Fraction(0)
    # The fewest whole bars of rest that are printed as `Z`.
    fewest_bars = 2
    # Whether notes get no blanks between them, as the one that they replace has none after it.
    is_tight = False
    # What a tuplet leaves of a written length.
    ratio = Fraction(1)

    def __init__(self, state: InForce) -> None:
        super().__init__(state)
        place = place_in(state)
        self.unit, self.filled = Fraction(place.unit, QUARTER), Fraction(place.filled, QUARTER)
        # Programs disagree on whether an accidental reaches other octaves. "both" suits them all.
        self.reach = place.reach
        self._beam = Fraction(3, 2) if bar_beats(place) * 2 % 3 == 0 else Fraction(2)
        self.key: Key = key_of(place)
        signs = {at: alteration_from(one) for at, one in place.accidentals}
        self._by_letter, self._by_step = dict(signs), signs
        # The steps and alterations of the notes that are tied on to the next.
        self.tied: set[tuple[int, Alteration]] = set()

    def begin_bar(self) -> None:
        self._by_letter, self._by_step, self.filled = {}, {}, Fraction(0)

    def values(self, beats: Fraction, is_rest: bool) -> list[Fraction]:
        """Only a plain, dotted or double-dotted length can be engraved as one note."""
        above, below = (beats / self.ratio).as_integer_ratio()
        if (
            above // (above & -above) in (1, 3, 7)
            or below.bit_count() > 1
            or (is_rest and beats > 4)
        ):
            return [beats]
        first = (above >> above.bit_length() - 2) << above.bit_length() - 2
        return [beats * first / above, *self.values(beats * (above - first) / above, is_rest)]

    def length(self, beats: Fraction) -> str:
        above, below = (beats / self.ratio / self.unit).as_integer_ratio()
        text = f"{above}" * (above > 1) + f"/{below}" * (below > 1)
        return self.half if text == "/2" else text

    def on_staff(self, head: Head) -> AbcHead:
        """With no spelling of its own, it takes one that needs no accidental if there is one."""
        if isinstance(head, AbcHead):
            return head
        pitch = head.pitch - self.state.transposition
        names = [head.spelling]
        if not head.spelling or (pitch - height(head.spelling)) % 12:
            usual = spell_in_key(pitch, self.state.sharps)
            names = [usual, *other_names(usual)]
        places = [
            (
                LETTERS.index(name.letter) + 7 * ((pitch - height(name) - MIDDLE_C) // 12),
                name.alteration,
            )
            for name in filter(None, names)
        ]
        step, alteration = next(
            (at for at in places if self._readings(at[0]) == {at[1]}), places[0]
        )
        return AbcHead(head.pitch, is_tied=head.is_tied, step=step, alteration=alteration)

    def name(self, head: Head) -> str:
        head = self.on_staff(head)
        step, alteration = head.step, head.alteration
        is_added = head.is_continued and head.offset is None
        if self._readings(step) == {alteration} and (is_added or not head.keeps_sign):
            return head.name or step_name(step)
        self._by_letter[step % 7] = self._by_step[step] = alteration
        return (head.sign or sign_of(alteration)) + (head.name or step_name(step))

    def chord(self, heads: Sequence[Head], beats: Fraction, length: str) -> str:
        if any(head.offset is None for head in heads) and any(head.offset for head in heads):
            is_falling = heads[1].offset is not None and heads[0].pitch > heads[1].pitch
            heads = sorted(heads, key=lambda head: head.pitch, reverse=is_falling)
        notes, marks, tied = [], "", set()
        for head in map(self.on_staff, heads):
            notes.append(head.lead + self.name(head))
            marks += "" if head.is_continued or head.offset is not None else head.marks
            tied |= {(head.step, head.alteration)} if head.is_tied else set()
        self.tied = tied
        if len(notes) < 2:
            return marks + (notes[0] if notes else self.rest) + length
        ties = ["-" * (head.is_tied and not all(h.is_tied for h in heads)) for head in heads]
        if self.is_inside or any(ties):
            return f"{marks}[{''.join(n + length + t for n, t in zip(notes, ties, strict=True))}]"
        return f"{marks}[{''.join(notes)}]{length}"

    def sound(self, part: Part, length: str | None = None) -> str:
        text = self.chord(
            part.heads, part.beats, self.length(part.beats) if length is None else length
        )
        self.filled += part.beats
        return text + "-" * (bool(part.heads) and all(head.is_tied for head in part.heads))

    def text(self, parts: Iterable[Part], after: Fraction | None = None) -> str:
        """`after` is the length of a note that the text goes straight on from."""
        text = ""
        for part in parts:
            while part.beats:
                if self.bar and self.filled >= self.bar:
                    text, after = text + " | ", None
                    self.begin_bar()
                bars = part.beats // self.bar if self.bar and not (part.heads or self.filled) else 0
                if bars >= self.fewest_bars:
                    text += self.rest.upper() + str(bars) * (bars > 1)
                    part, self.filled = Part(part.beats - bars * self.bar), self.bar
                    continue
                first, part = part, Part(Fraction(0))
                if self.bar and first.beats > self.bar - self.filled:
                    first, part = divided(first, self.bar - self.filled)
                for piece in self.split(first):
                    text += self.joint(after, piece.beats) + self.sound(piece)
                    after = piece.beats
        return text

    def joint(self, first: Fraction | None, second: Fraction) -> str:
        """Short notes are beamed, up to a half note's worth or in a jig a beat's."""
        return " " * (
            first is not None
            and not self.is_tight
            and (max(first, second) >= 1 or not self.filled % self._beam)
        )

    def broken_sign(self, first: Fraction, second: Fraction) -> str:
        """The sign that gives two notes of the unit length these beats, if there is one."""
        is_dotted = first + second == 2 * self.unit and 2 * min(first, second) == self.unit
        return "<>"[first > second] * is_dotted

    def _readings(self, step: int) -> set[Alteration]:
        """What a letter with no accidental would be taken for. A tie carries its own along."""
        usual, tied = self.key[step % 7], {one for at, one in self.tied if at == step}
        by_letter, by_step = self._by_letter.get(step % 7, usual), self._by_step.get(step, usual)
        if self.reach == "both":
            return {by_letter, by_step, *tied}
        return tied or {{"pitch": by_letter, "octave": by_step}.get(self.reach, usual)}


def place_in(state: InForce) -> Place:
    return state.own if isinstance(state.own, Place) else Place()


def bar_beats(place: Place) -> Fraction:
    """Nothing in free metre."""
    return Fraction(4 * place.metre[0], place.metre[1]) if place.metre else Fraction(0)


def tuplet_ratio(place: Place) -> Fraction:
    ratio = Fraction(1)
    for notes, time, _ in place.tuplets:
        ratio *= Fraction(time, notes)
    return ratio


def key_of(place: Place) -> Key:
    return [alteration_from(one) for one in place.key]


def sign_of(alteration: Alteration) -> str:
    if alteration in _SIGNS:
        return _SIGNS[alteration]
    above, below = alteration.as_integer_ratio()
    return f"{'^' if alteration > 0 else '_'}{abs(above)}/{below}"


def alteration_from(read: int) -> Alteration:
    """The reader keeps a microtone as a whole number with a fraction attached."""
    if isinstance(read, Microtone):
        return int(read) + Fraction(read.detune).limit_denominator(1000)
    return read
