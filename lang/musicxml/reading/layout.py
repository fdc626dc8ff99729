"""Turns a part's timed notes into staves whose voices fill each bar with printable signs."""

from bisect import bisect_right
from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise
from operator import itemgetter

from mutui.lang.musicxml import names
from mutui.lang.musicxml.reading.draft import Measure, Placed, Remark
from mutui.lang.sheet.cutting import tied_pieces
from mutui.lang.sheet.model import Event, Staff, Tuplet
from mutui.lang.sheet.rhythm import odd_part

_UNSET = Fraction(0)
_LONGEST_IN_A_TUPLET = 32


def staves_of(measures: list[Measure], lengths: list[int], quarter: int) -> list[Staff]:
    """`lengths` are those of the sheet's bars, in ticks."""
    used = {staff for measure in measures for staff, _ in measure.voices}
    staves = {number: Staff() for number in sorted(used or {1})}
    # A voice keeps its place from bar to bar, so that its ties and slurs arrive.
    places: dict[int, list[str]] = {number: [] for number in staves}
    waiting: list[Remark] = []
    for measure, length in zip(measures, lengths, strict=True):
        remarks = [*waiting, *measure.remarks]
        waiting = []
        for number, staff in staves.items():
            own = [
                remark
                for remark in remarks
                if remark.staff == number
                or (remark.staff not in staves and number == min(staves) and remark.field != "clef")
            ]
            present = {
                voice: notes for (at, voice), notes in measure.voices.items() if at == number
            }
            places[number] = _seated(places[number], present)
            voices = [
                _filled(present.get(voice, []), length, is_first=not place)
                for place, voice in enumerate(places[number] or [""])
            ]
            if own:
                waiting += _attach(own, voices, length)
            staff.bars.append([_events(voice, quarter) for voice in voices])
    for staff in staves.values():
        first = staff.bars[0][0][0]
        staff.clef, first.clef = first.clef or staff.clef, None
        _settle_trill_lines(staff)
    return list(staves.values())


def _settle_trill_lines(staff: Staff) -> None:
    """A wavy line that does not end before a rest, or the next line, trills only its own note."""
    begun: dict[int, Event] = {}

    def rewrite(event: Event | None, old: str, *new: str) -> None:
        if event:
            event.marks = tuple(dict.fromkeys((*new, *(one for one in event.marks if one != old))))

    for voices in staff.bars:
        for lane, events in enumerate(voices):
            for event in events:
                if begun and (
                    "trill(" in event.marks or not (event.heads or "trill)" in event.marks)
                ):
                    rewrite(begun.pop(lane, None), "trill(", "trill")
                if "trill(" in event.marks:
                    begun[lane] = event
                if "trill)" in event.marks and not begun.pop(lane, None):
                    rewrite(event, "trill)")
    for event in begun.values():
        rewrite(event, "trill(", "trill")


def _seated(before: list[str], present: dict[str, list[Placed]]) -> list[str]:
    """The voices in order. Newcomers take the places of those that have left."""
    seats = [voice if voice in present else "" for voice in before]
    for voice in sorted(present.keys() - before, key=lambda name: (len(name), name)):
        if "" in seats:
            seats[seats.index("")] = voice
        else:
            seats.append(voice)
    while seats and not seats[-1]:
        seats.pop()
    return seats


def _filled(notes: list[Placed], length: int, is_first: bool) -> list[Placed]:
    filled = []
    time = 0
    for note in notes:
        if note.start > time:
            filled.append(Placed(time, note.start - time, Event(_UNSET, is_hidden=not is_first)))
        time = note.start + note.length
        # Only a whole bar's rest can be too long, as it is in a pickup.
        filled.append(note if time <= length else note._replace(length=length - note.start))
    if time < length:
        filled.append(Placed(time, length - time, Event(_UNSET, is_hidden=not is_first)))
    return filled


def _attach(remarks: list[Remark], voices: list[list[Placed]], length: int) -> Iterator[Remark]:
    """Gives each to its event, and yields those that are left for the next bar."""
    for remark in remarks:
        time = remark.time
        if remark.field == "chord_symbol":
            _cut(voices[0], time)
        event = _event_for(remark, voices[:1] if remark.field == "clef" else voices, length)
        if not event:
            yield remark._replace(time=0)
            continue
        if remark.field == "marks":
            event.marks += (str(remark.value),) * (remark.value not in event.marks)
        elif remark.field == "words":
            event.words = f"{event.words} {remark.value}".strip()
        elif remark.field != "chord_symbol" or not event.chord_symbol:
            setattr(event, remark.field, remark.value)


def _event_for(remark: Remark, voices: list[list[Placed]], length: int) -> Event | None:
    """The one that begins nearest, or None if that is in the next bar."""
    time, near = remark.time, []
    for voice in voices:
        place = bisect_right(voice, time - 1, key=itemgetter(0))
        near += voice[max(0, place - 1) : place + 2]
    if remark.field == "clef":
        near = [one for one in near if one.start >= time]
    elif remark.value in ("crescendo)", "diminuendo)"):
        # A hairpin within one note lasts until the next.
        opening = f"{str(remark.value)[:-1]}("
        near = [one for one in near if one.start >= time and opening not in one.event.marks]
    nearest = min(near, key=lambda one: abs(one.start - time), default=None)
    stays = remark.field in ("words", "chord_symbol")
    if nearest and (stays or abs(nearest.start - time) <= length - time):
        return nearest.event
    return voices[0][-1].event if stays else None


def _cut(voice: list[Placed], time: int) -> None:
    """Make an event begin at `time`, by tying a note there."""
    place = bisect_right(voice, time, key=itemgetter(0)) - 1
    start, length, event = voice[place]
    if start < time < start + length:
        first, second = tied_pieces(event, [(_UNSET, event.tuplet)] * 2)
        voice[place : place + 1] = [
            Placed(start, time - start, first),
            Placed(time, start + length - time, second),
        ]


def _events(voice: list[Placed], quarter: int) -> list[Event]:
    events = []
    has_tuplets = False
    for _, length, event in voice:
        ratio, lengths = _signs(length, quarter, event.tuplet and event.tuplet[:2])
        if ratio:
            has_tuplets = True
            if not event.tuplet or event.tuplet[:2] != ratio:
                event.tuplet = Tuplet(*ratio)
        else:
            event.tuplet = None
        if len(lengths) == 1:
            event.beats = lengths[0]
            events.append(event)
        else:
            events += tied_pieces(event, [(beats, event.tuplet) for beats in lengths])
    if has_tuplets:
        _bracket(events)
    return events


@lru_cache(maxsize=1024)
def _signs(
    length: int, quarter: int, ratio: tuple[int, int] | None
) -> tuple[tuple[int, int] | None, tuple[Fraction, ...]]:
    """The tuplet that a length needs, and the signs that add up to it."""
    beats = Fraction(length, quarter)
    if ratio and beats * Fraction(*ratio) > _LONGEST_IN_A_TUPLET:
        # A damaged ratio could ask for millions of signs.
        ratio = None
    scale = Fraction(*ratio) if ratio else Fraction(1)
    if odd_part((beats * scale).denominator) > 1:
        odd = odd_part(beats.denominator)
        scale = Fraction(odd, 2 ** (odd.bit_length() - 1))
        # A piece of a tuplet that was cut may need none.
        ratio = scale.as_integer_ratio() if odd > 1 else None
    left = beats * scale
    signs = []
    while left > min(names.NOTE_TYPES.values()) and not names.sign_of(left):
        signs.append(
            next(sign for sign in names.NOTE_TYPES.values() if sign <= min(left, Fraction(4)))
        )
        left -= signs[-1]
    return ratio, tuple(sign / scale for sign in (*signs, left))


def _bracket(events: list[Event]) -> None:
    """Give every tuplet one beginning and one end, which files often leave out or nest."""
    total: Fraction | None = None
    is_marked = False
    for event, following in pairwise([*events, Event(_UNSET)]):
        if not (tuplet := event.tuplet):
            continue
        begins = total is None
        if begins:
            is_marked = tuplet.begins
        total = (total or 0) + event.beats
        after = following.tuplet
        is_complete = tuplet.ends if is_marked else odd_part(total.denominator) == 1
        if not is_marked and odd_part(tuplet.notes) == 1:
            is_complete = total >= event.beats * tuplet.notes
        ends = is_complete or not after or after.begins or after[:2] != tuplet[:2]
        event.tuplet = Tuplet(tuplet.notes, tuplet.usual, begins, ends)
        if ends:
            total = None
