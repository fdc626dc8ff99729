"""The notes of one voice."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import count

from mutui.lang.musicxml import names
from mutui.lang.musicxml.writing import signs
from mutui.lang.musicxml.writing.markup import decimal, leaf, tag
from mutui.lang.score.model import DEFAULT_VELOCITY
from mutui.lang.score.pitch import key_alterations
from mutui.lang.sheet.model import Event, Head, Losses, Part, Pitch
from mutui.lang.sheet.rhythm import written_beats

_OTHER_DRUMS = ("E4", "F4", "G4", "A4", "B4", "C5", "D5", "E5", "F5", "G5")
# The (id of the event, pitch) of each head that needs an accidental.
Accidentals = set[tuple[int, Pitch]]


@dataclass
class PartContext:
    """What the voices of a part share."""

    part: Part
    id: str
    divisions: int
    losses: Losses
    open_slurs: set[int] = field(default_factory=set)

    def as_read(self, pitch: Pitch) -> Pitch:
        return names.transposed(pitch, *self.part.transposition)


class Voice:
    """Remembers the ties, slurs and words that go on from one note to the next."""

    def __init__(self, context: PartContext, staff: int, number: int) -> None:
        self.tied: set[int] = set()
        self._context = context
        self._staff = staff
        self._number = number
        self._slurs: list[int] = []
        self._verses_in_a_word: set[int] = set()

    def whole_bar_rest(self, beats: Fraction, marks: tuple[str, ...]) -> str:
        self.tied = set()
        notations = signs.notations(marks, self._context.losses)
        return tag(
            "note",
            tag("rest", measure="yes"),
            leaf("duration", int(beats * self._context.divisions)),
            leaf("voice", self._number),
            leaf("staff", self._staff),
            tag("notations", *notations) if notations else "",
        )

    def notes(
        self, event: Event, beams: str, stem: str | None, accidentals: Accidentals
    ) -> Iterator[str]:
        for place, grace in enumerate(event.graces):
            joins = _beam_word(place > 0, place + 1 < len(event.graces))
            beam = leaf("beam", joins, number=1) if grace.beats < 1 else ""
            stolen = {}
            if grace.share:
                side = "following" if grace.share > 0 else "previous"
                stolen[f"steal_time_{side}"] = decimal(100 * abs(grace.share))
            sign = tag("grace", **stolen, slash="yes" if grace.is_slashed else None)
            yield from self._chord(grace, sign, beam, "up", accidentals)
        yield from self._chord(event, "", beams, stem, accidentals)

    def _chord(
        self, event: Event, grace: str, beams: str, stem: str | None, accidentals: Accidentals
    ) -> Iterator[str]:
        context = self._context
        duration = "" if grace else leaf("duration", int(event.beats * context.divisions))
        voice, staff = leaf("voice", self._number), leaf("staff", self._staff)
        kind, ratio = _sign(event)
        notations = self._notations(event)
        if stem == "down" and "fermata" in event.marks:
            # A lower voice has its fermata under the staff.
            notations[notations.index(tag("fermata"))] = tag("fermata", type="inverted")
        lyrics = "".join(self._lyrics(event))
        if not event.heads:
            signs_on_it = tag("notations", *notations) if notations else ""
            shown = "no" if event.is_hidden else None
            content = (duration, voice, kind, ratio, staff, signs_on_it, lyrics)
            yield tag("note", grace, tag("rest"), *content, print_object=shown)
        for place, head in enumerate(event.heads):
            ties = ["stop"] * (head.pitch.midi in self.tied) + ["start"] * head.tied
            own = [tag("tied", type=tie) for tie in ties]
            own += notations if not place else [tag("arpeggiate")] * ("arpeggio" in event.marks)
            pitch, instrument, shape = self._pitch(head)
            needs_sign = (id(event), head.pitch) in accidentals
            accidental = names.ACCIDENTALS.get(context.as_read(head.pitch).alteration)
            loudness = decimal(100 * head.velocity / names.FORTE)
            yield tag(
                "note",
                grace,
                tag("chord") if place else "",
                pitch,
                duration,
                *(tag("tie", type=tie) for tie in ties),
                instrument,
                voice,
                kind,
                leaf("accidental", accidental) if needs_sign else "",
                ratio,
                leaf("stem", stem),
                shape,
                staff,
                "" if place else beams,
                tag("notations", *own) if own else "",
                "" if place else lyrics,
                dynamics=None if head.velocity == DEFAULT_VELOCITY else loudness,
            )
        self.tied = {head.pitch.midi for head in event.heads if head.tied}

    def _pitch(self, head: Head) -> tuple[str, str, str]:
        """The elements for its pitch, its drum and the shape of its head."""
        if not self._context.part.is_drums:
            letter, alteration, octave = self._context.as_read(head.pitch)
            where = leaf("step", letter), leaf("alter", alteration or None), leaf("octave", octave)
            if octave < 0:
                self._context.losses.add("notes below C0 (which some programs refuse)")
            return tag("pitch", *where), "", ""
        key = head.pitch.midi
        place, shape = names.KIT.get(key, (_OTHER_DRUMS[key % len(_OTHER_DRUMS)], "diamond"))
        return (
            tag("unpitched", leaf("display-step", place[0]), leaf("display-octave", place[1])),
            tag("instrument", id=f"{self._context.id}-I{key + 1}"),
            "" if shape == "normal" else leaf("notehead", shape),
        )

    def _notations(self, event: Event) -> list[str]:
        found = []
        taken = self._context.open_slurs
        ended = [self._slurs.pop() for _ in range(min(event.slurs_ended, len(self._slurs)))]
        found += [tag("slur", type="stop", number=number) for number in ended]
        # A slur that begins and ends on one note joins nothing.
        for _ in range(event.slurs_begun - (event.slurs_ended - len(ended))):
            self._slurs.append(next(number for number in count(1) if number not in taken))
            taken.add(self._slurs[-1])
            found.append(tag("slur", type="start", number=self._slurs[-1]))
        taken.difference_update(ended)
        if event.tuplet and event.tuplet.begins:
            found.append(tag("tuplet", type="start"))
        if event.tuplet and event.tuplet.ends:
            found.append(tag("tuplet", type="stop"))
        return found + signs.notations(event.marks, self._context.losses)

    def _lyrics(self, event: Event) -> Iterator[str]:
        for verse, syllable in enumerate(event.lyrics, 1):
            if not syllable:
                continue
            if verse in self._verses_in_a_word:
                kind = "end" if syllable.ends_word else "middle"
            else:
                kind = "single" if syllable.ends_word else "begin"
            self._verses_in_a_word.discard(verse)
            if not syllable.ends_word:
                self._verses_in_a_word.add(verse)
            yield tag("lyric", leaf("syllabic", kind), leaf("text", syllable.text), number=verse)


def beams_of(events: list[Event]) -> Iterator[str]:
    """The <beam> elements of each event."""
    flags = [_flags(event) for event in events]
    # How many beams join each event to the next.
    joins = [
        min(own, following) if event.beamed else 0
        for event, own, following in zip(events, flags, [*flags[1:], 0], strict=True)
    ]
    for own, left, right in zip(flags, [0, *joins], joins, strict=False):
        hook = "backward hook" if left else "forward hook"
        yield "".join(
            leaf("beam", _beam_word(left >= level, right >= level) or hook, number=level)
            for level in range(1, own + 1 if left or right else 0)
        )


def accidentals_in(
    voices: list[list[Event]], tied_in: list[set[int]], sharps: int, context: PartContext
) -> Accidentals:
    """An accidental holds for the rest of the bar, in every voice of its staff."""
    struck = []
    for events, tied in zip(voices, tied_in, strict=True):
        time = Fraction(0)
        for event in events:
            struck += [(time, 0, grace, head) for grace in event.graces for head in grace.heads]
            struck += [(time, 1, event, h) for h in event.heads if h.pitch.midi not in tied]
            tied = {head.pitch.midi for head in event.heads if head.tied}
            time += event.beats
    key = key_alterations(sharps)
    in_force: dict[tuple[str, int], int] = {}
    needed: Accidentals = set()
    for _, _, event, head in sorted(struck, key=lambda row: row[:2]):
        letter, alteration, octave = context.as_read(head.pitch)
        if in_force.get((letter, octave), key[letter]) != alteration:
            needed.add((id(event), head.pitch))
            in_force[letter, octave] = alteration
    return needed


def _beam_word(from_left: bool, to_right: bool) -> str | None:
    if from_left:
        return "continue" if to_right else "end"
    return "begin" if to_right else None


def _flags(event: Event) -> int:
    if not event.heads:
        return 0
    beats = written_beats(event)
    return sum(beats * 2**level < 1 for level in range(8))


def _sign(event: Event) -> tuple[str, str]:
    """The elements for its type with the dots, and for its tuplet's ratio."""
    name, dots = names.sign_of(written_beats(event)) or (None, 0)
    ratio = ""
    if event.tuplet:
        numbers = leaf("actual-notes", event.tuplet.notes), leaf("normal-notes", event.tuplet.usual)
        ratio = tag("time-modification", *numbers)
    return leaf("type", name) + tag("dot") * dots, ratio
