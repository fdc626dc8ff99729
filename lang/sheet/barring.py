"""Cuts a voice into the events of each bar."""

from collections.abc import Iterator, Sequence

from mutui.lang.sheet.model import Change, Event, Head, Losses
from mutui.lang.sheet.rhythm import beam, signs_of
from mutui.lang.sheet.time import Measure, beats_in
from mutui.lang.sheet.tones import GATE, ROUNDED, TOO_SHORT, Tone

# An event, when it begins, and whether it strikes a note.
Placed = tuple[int, Event, bool]


def bars_of(
    voice: Sequence[Tone], measures: Sequence[Measure], placed: list[Placed], losses: Losses
) -> Iterator[list[Event]]:
    """Each event is added to `placed` too."""
    coming = 0
    sounding: dict[int, Tone] = {}
    # The last head that shows each tone, which is tied if another follows.
    shown: dict[Tone, tuple[Event, int]] = {}
    for measure in measures:
        first = coming
        while coming < len(voice) and voice[coming].start < measure.end:
            coming += 1
        held = [tone for tone in sounding.values() if tone.end > measure.start]
        chords = _chords([*held, *voice[first:coming]], measure, losses)
        origin = measure.start - measure.missing
        cuts = tuple(time - origin for time in (*chords, measure.end))
        rests = frozenset(time - origin for time, chord in chords.items() if not chord)
        events, time = [], measure.start
        signs = signs_of(cuts, rests, measure.metre)
        for source, length, tuplet in signs:
            tones = chords[origin + source]
            heads = tuple([Head(tone.pitch, tone.velocity) for tone in tones])
            event = Event(beats_in(length), heads, tuplet)
            strikes = False
            for tone in tones:
                if tone in shown:
                    _tie(*shown[tone])
                else:
                    strikes = True
                    if time != tone.start:
                        losses.add(ROUNDED, Change.TIMES)
                    if tone.is_staccato and tone.end == time + length:
                        event.marks = ("staccato",)
                    elif tone.is_staccato:
                        losses.add(GATE, Change.LENGTHS)
            shown = {tone: (event, place) for place, tone in enumerate(tones)}
            sounding = {tone.key: tone for tone in tones}
            events.append(event)
            placed.append((time, event, strikes))
            time += length
        if len({sign.source for sign in signs}) < len(chords):
            losses.add(TOO_SHORT, Change.NOTES)
        beam(events, measure)
        yield events


def _chords(tones: list[Tone], measure: Measure, losses: Losses) -> dict[int, list[Tone]]:
    """What sounds from each time at which that changes, in order."""
    struck: dict[int, list[Tone]] = {measure.start: []}
    for tone in tones:
        struck.setdefault(max(tone.start, measure.start), []).append(tone)
        if tone.end < measure.end:
            struck.setdefault(tone.end, [])
    chords: dict[int, list[Tone]] = {}
    sounding: dict[int, Tone] = {}
    for time in sorted(struck):
        sounding = {key: tone for key, tone in sounding.items() if tone.end > time}
        for tone in struck[time]:
            if tone.key in sounding:
                losses.add("notes that double one which is already sounding", Change.NOTES)
            sounding[tone.key] = tone
        chords[time] = [sounding[key] for key in sorted(sounding)]
    return chords


def _tie(event: Event, place: int) -> None:
    heads = event.heads
    event.heads = (*heads[:place], heads[place]._replace(tied=True), *heads[place + 1 :])
