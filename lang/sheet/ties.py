"""Ties that leave their voice, which ABC cannot say and engravers draw wrongly."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import accumulate
from typing import NamedTuple

from mutui.lang.sheet.model import Bar, Event, Head, Part, Sheet

# A staff's place in the part, and a voice's place on it.
_Voice = tuple[int, int]
_MOST_VOICES = 8
# The marks of a chord that change how each of its notes sounds.
_TOUCHES = {"staccato", "wedge", "accent", "marcato", "sfz", "arpeggio", "fermata"}


class _Link(NamedTuple):
    """One of the notes that ties join."""

    voice: _Voice
    bar: int
    offset: Fraction
    event: Event
    head: Head


def with_ties_in_voices(sheet: Sheet) -> Sheet:
    """A copy, with each run of tied notes in one voice, and no ties that lead nowhere."""
    sheet = sheet.with_events(lambda event: [replace(event)])
    for part in sheet.parts:
        _keep_in_voices(part, sheet.bars)
    return sheet


def _keep_in_voices(part: Part, bars: list[Bar]) -> None:
    for chain in list(_chains(part, bars)):
        last = chain[-1]
        # Where the music may go on elsewhere, the next note on the page says nothing.
        turns = last.offset + last.event.beats == bars[last.bar].beats and _turns(bars, last.bar)
        if len({link.voice for link in chain}) > 1:
            staff = chain[0].voice[0]
            others = ((staff, place) for place in range(_MOST_VOICES))
            voices = (chain[0].voice, last.voice, *others)
            if home := next((one for one in voices if _has_room(part, one, chain)), None):
                chain = [_moved(part, link, home) for link in chain]
        for link, following in zip(chain, [*chain[1:], None], strict=True):
            if not (following.voice == link.voice if following else turns):
                link.event.heads = tuple(
                    head._replace(tied=False) if head == link.head else head
                    for head in link.event.heads
                )


def _turns(bars: list[Bar], place: int) -> bool:
    after = bars[place + 1].ending if place + 1 < len(bars) else ()
    return bool(after) and after != bars[place].ending


def _chains(part: Part, bars: list[Bar]) -> Iterator[list[_Link]]:
    starts = list(accumulate((bar.beats for bar in bars), initial=Fraction(0)))
    beginning: defaultdict[tuple[Fraction, int], list[_Link]] = defaultdict(list)
    has_ties = False
    for place, start in enumerate(starts[:-1]):
        had_ties = has_ties
        voices = [staff.bars[place] for staff in part.staves]
        has_ties = any(h.tied for staff in voices for one in staff for e in one for h in e.heads)
        for staff, lanes in enumerate(voices if has_ties or had_ties else ()):
            for lane, events in enumerate(lanes):
                for offset, event in _timed(events):
                    for head in event.heads:
                        link = _Link((staff, lane), place, offset, event, head)
                        beginning[start + offset, head.pitch.midi].append(link)
    tied = [link for key in sorted(beginning) for link in beginning[key] if link.head.tied]
    following: dict[int, _Link] = {}
    for own_voice_only in (True, False):
        for link in tied:
            free = beginning[
                starts[link.bar] + link.offset + link.event.beats, link.head.pitch.midi
            ]
            found = [one for one in free if one.voice == link.voice or not own_voice_only]
            if found and id(link) not in following:
                following[id(link)] = found[0]
                free[:] = [one for one in free if one is not found[0]]
    continuations = {id(link) for link in following.values()}
    for link in tied:
        if id(link) not in continuations:
            chain = [link]
            while id(chain[-1]) in following:
                chain.append(following[id(chain[-1])])
            yield chain


def _has_room(part: Part, voice: _Voice, chain: list[_Link]) -> bool:
    for link in chain:
        events = _events(part, voice, link.bar)
        if link.voice == voice or _partner(events, link):
            continue
        # After the first link, the voice has a note that ends where the next begins.
        since = Fraction(0) if link is chain[0] else link.offset
        if not all(_is_blank(one) for at, one in _timed(events) if at + one.beats > since):
            return False
    return True


def _partner(events: list[Event], link: _Link) -> Event | None:
    """The rest or the chord that the link's note can be put in, since it sounds alike."""
    for offset, event in _timed(events):
        if (offset, event.beats) == (link.offset, link.event.beats):
            is_unison = any(head.pitch.midi == link.head.pitch.midi for head in event.heads)
            is_alike = _TOUCHES & set(event.marks) == _TOUCHES & set(link.event.marks)
            return event if not event.heads or (is_alike and not is_unison) else None
    return None


def _moved(part: Part, link: _Link, home: _Voice) -> _Link:
    if link.voice == home:
        return link
    lanes = part.staves[home[0]].bars[link.bar]
    source, old = _events(part, link.voice, link.bar), link.event
    while len(lanes) <= home[1]:
        lanes.append([Event(sum((one.beats for one in source), Fraction(0)), is_hidden=True)])
    if not (new := _partner(lanes[home[1]], link)):
        # From there on the voice takes the rhythm of the one that the note comes from.
        timed = _timed(lanes[home[1]])
        kept = [one for at, one in timed if at + one.beats <= link.offset]
        since = link.offset if sum(one.beats for one in kept) == link.offset else 0
        rests = [
            Event(one.beats, tuplet=one.tuplet, is_hidden=True)
            for at, one in _timed(source)
            if at >= since
        ]
        lanes[home[1]] = kept * bool(since) + rests
        new = _partner(lanes[home[1]], link)
        assert new
    old.heads = tuple(head for head in old.heads if head is not link.head)
    if not new.heads:
        new.marks += tuple(mark for mark in old.marks if mark in _TOUCHES - set(new.marks))
    new.heads = tuple(sorted((*new.heads, link.head), key=lambda head: head.pitch.midi))
    new.is_hidden = False
    if not old.heads:
        new.graces, new.lyrics = new.graces or old.graces, new.lyrics or old.lyrics
        old.graces, old.lyrics, old.is_hidden, old.beamed = (), (), True, False
    return link._replace(voice=home, event=new)


def _events(part: Part, voice: _Voice, bar: int) -> list[Event]:
    lanes = part.staves[voice[0]].bars[bar]
    return lanes[voice[1]] if voice[1] < len(lanes) else []


def _timed(events: list[Event]) -> Iterator[tuple[Fraction, Event]]:
    return zip(accumulate((one.beats for one in events), initial=Fraction(0)), events, strict=False)


def _is_blank(event: Event) -> bool:
    return replace(event, tuplet=None, is_hidden=False) == Event(event.beats)
