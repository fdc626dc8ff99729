"""Notes down what a tune's text says while it is read, for the written layer."""

from collections.abc import Mapping
from operator import attrgetter
from typing import Any

from mutui.lang.abc.place import Place
from mutui.lang.abc.reading.voice import Voice
from mutui.lang.abc.scale import STEPS
from mutui.lang.abc.text.lines import Field
from mutui.lang.abc.text.tokens import Token
from mutui.lang.abc.tree import Event, HeadText, Mark
from mutui.lang.reading.builder import Ticks
from mutui.lang.reading.cursor import Cursor
from mutui.lang.score.source import Span
from mutui.lang.score.written import InForce, Spelling, Statement, WrittenBuilder

_TUPLET = attrgetter("notes", "time", "notes_left")


class ReadingLog:
    def __init__(self) -> None:
        # Statements and chord symbols, each with the place of the next event in its voice.
        self._remarks: list[tuple[Statement | Mark, Voice, int]] = []
        # By state, the sources and offsets where it is in force. A state is the fields of a
        # `Place`, after the named channel, the sharps and the transposition.
        self._places: dict[tuple[Any, ...], list[tuple[str, int]]] = {}
        self._seen: set[tuple[str, int]] = set()
        # For each voice a layer of a bar, how many of its events are summed up, and their ticks.
        self._sums: dict[Voice, tuple[list[Event], int, Ticks]] = {}

    def in_force(self, source: str, offset: int, voice: Voice, is_in_tune: bool = True) -> None:
        """Call it in front of whatever changes the state. At one offset, the first call counts."""
        if (where := (source, offset)) in self._seen:
            return
        self._seen.add(where)
        scale, metre, key = voice.scale, voice.metre, voice.settings.get(("key", 0))
        state = (
            voice.channel,
            key.value[0] if key else 0,
            scale.transposition,
            voice.name,
            scale.key,
            tuple(scale.accidentals.items()) if scale.accidentals else (),
            scale.reach,
            voice.unit,
            metre and metre[:2],
            self._filled(voice) if metre else 0,
            bool(voice.last and voice.last.tied),
            tuple(map(_TUPLET, voice.tuplets)) if voice.tuplets else (),
            voice.next_share,
            is_in_tune,
        )
        self._places.setdefault(state, []).append(where)

    def give_states(self, written: WrittenBuilder, channels: Mapping[str, int]) -> None:
        """This waits for the tune's end, when the voices that name no channel have got theirs."""
        for (named, sharps, transposition, *own), places in self._places.items():
            place = Place(*own)
            state = InForce(named or channels.get(place.voice, 1), sharps, transposition, place)
            for source, offset in places:
                written.in_force(source, offset, state)

    def remark(self, remark: Statement | Mark, voice: Voice) -> None:
        self._remarks.append((remark, voice, len(voice.events)))

    def remarks_by_event(self) -> dict[Event | None, list[Statement | Mark]]:
        """What stands in front of each event. The header's statements are under None."""
        found: dict[Event | None, list[Statement | Mark]] = {}
        for remark, voice, place in self._remarks:
            if not voice.name:
                found.setdefault(None, []).append(remark)
            elif place < len(voice.events):
                found.setdefault(voice.events[place], []).append(remark)
        return found

    def _filled(self, voice: Voice) -> Ticks:
        if not (layer := voice.layer):
            return 0
        summed, count, ticks = self._sums.get(voice, (layer, 0, 0))
        if summed is not layer:
            count, ticks = 0, 0
        # A broken rhythm can still change the last note, so that is added anew each time.
        while count < len(layer) - 1 and layer[count] is not voice.last:
            ticks += layer[count].length
            count += 1
        self._sums[voice] = layer, count, ticks
        return ticks + layer[count].length


def keep_token(written: WrittenBuilder, token: Token, cursor: Cursor, meaning: object) -> None:
    """Call it once the token has been read, with all of a chord. The kinds are the pattern's."""
    kind = token.lastgroup or ""
    start = token.start(kind)
    if isinstance(meaning, Event):
        kind = "note" if meaning.heads else "rest"
    if not token.string.startswith("%", start):
        written.token(kind, (cursor.source.name, start, cursor.position), None, meaning)


def keep_field(written: WrittenBuilder, field: Field) -> None:
    """A macro's field is kept up to its `=`. What follows is kept when the macro is used."""
    for number, part in enumerate(field.parts):
        before = part.text[max(0, part.position - 80) : part.position].rstrip(" \t")
        start, end = max(0, part.position - 80) + len(before) - 2, part.end
        if field.letter == "m":
            end = part.position if number else part.text.find("=", start, end) + 1
        written.token("field", part.span(start, end), None, None if number else field)


def head_text(
    note: Token, span: Span, spelling: Spelling, voice: Voice, calls: tuple[Span, ...]
) -> HeadText:
    middle, end = note.start(5), span.end
    pitch = span if middle == end else Span(span.source, span.start, middle)
    length = Span(span.source, middle, end)
    return HeadText(pitch if note[3] in STEPS else None, length, spelling, voice.name, calls)


def set_chord_length(chord: Event, outer: Span) -> None:
    """A chord's length is written after its bracket, or else on its first note."""
    first = chord.heads[0].text if chord.heads else None
    is_inside = first and outer.start == outer.end and first.length.start < first.length.end
    length = first.length if first and is_inside else outer
    for head in chord.heads:
        if head.text:
            head.text.length = length
