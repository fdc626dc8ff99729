"""The <note> elements of a part, each put in its voice at its time."""

from fractions import Fraction
from xml.etree.ElementTree import Element

from mutui.lang.musicxml import names
from mutui.lang.musicxml.reading.attributes import staff_number
from mutui.lang.musicxml.reading.draft import Measure, Placed, Setting
from mutui.lang.musicxml.reading.notations import read_lyric, read_notations
from mutui.lang.musicxml.reading.values import Damage, number, number_or_none, whole, words
from mutui.lang.reading.text import quote
from mutui.lang.score.model import DEFAULT_VELOCITY
from mutui.lang.score.pitch import SEMITONES
from mutui.lang.sheet.model import Event, Head, Pitch, Tuplet, plain_pitch

_DRUM_AT = {
    **{place: key for key, (place, _) in reversed(names.KIT.items())},
    **{place + shape: key for key, (place, shape) in reversed(names.KIT.items())},
}
_SNARE = 38
_UNSET = Fraction(0)


class Notes:
    def __init__(self, setting: Setting, drums: dict[str, int]) -> None:
        self.has_pitched = self.has_unpitched = False
        # By voice, the grace notes that wait for their note.
        self.graces: dict[str, list[Event]] = {}
        self._setting = setting
        self._drums = drums
        self._instruments: set[str | None] = set()
        self._verses: dict[str, int] = {}
        self._pitches: dict[object, Pitch | None] = {}
        # By number and voice, the note where an open slur began.
        self._slurs: dict[str, dict[str, Event]] = {}
        self.begin(Measure())

    def begin(self, measure: Measure) -> None:
        self.time = 0
        self._measure = measure
        # Files round the durations of tuplets, so their own count of time drifts from the true one.
        self._counted = 0
        self._true_times: dict[int, int] = {}
        self._last: Placed | None = None
        self._last_voice = 1, "1"
        # A voice that crosses to another staff stays on the one where it began in this bar.
        self._homes: dict[str, int] = {}

    def move(self, element: Element) -> None:
        """A <backup> or a <forward>."""
        ticks = self.ticks(element.findtext("duration"))
        self._counted = max(0, self._counted + (ticks if element.tag == "forward" else -ticks))
        self.time = self._true_times.get(self._counted, self._counted)
        self._measure.reach = max(self._measure.reach, self.time)
        if element.tag == "backup":
            self._homes.clear()

    def ticks(self, duration: str | None) -> int:
        if duration and len(duration) < 12 and duration.isdecimal():
            return int(duration) * self._setting.division
        if (divisions := number(duration, "duration")) < 0:
            raise Damage("a <duration> is less than 0")
        return round(divisions * self._setting.division)

    def read(self, note: Element) -> None:
        has = {child.tag: child for child in note}
        staff = staff_number(has["staff"].text) if "staff" in has else 1
        voice = (has["voice"].text or "1") if "voice" in has else "1"
        head = None if "cue" in has or "rest" in has else self._head(note, has, staff)
        if "grace" in has:
            event = self._grace(has, voice)
        else:
            event = self._timed(note, has, staff, voice)
            if not head and not event.heads:
                event.is_hidden = "rest" not in has or note.get("print-object") == "no"
        if "cue" in has:
            return
        if head:
            event.heads += (head,)
            event.is_hidden = False
        if "notations" in has:
            for notations in note.findall("notations"):
                read_notations(notations, event, self._setting.doubts)
            self._pair_slurs(note, event, voice)
        if "lyric" in has:
            for lyric in note.findall("lyric"):
                read_lyric(lyric, event, self._verses)
        if "beam" in has and "chord" not in has:
            event.beamed = note.findtext("beam") in ("begin", "continue")

    def _pair_slurs(self, note: Element, event: Event, voice: str) -> None:
        """A slur that ends in another voice, or never, is left out: it would reach too far."""
        for slur in sorted(note.iter("slur"), key=lambda slur: slur.get("type") != "stop"):
            begun = self._slurs.setdefault(slur.get("number", "1"), {})
            if slur.get("type") == "start":
                begun[voice] = event
            elif slur.get("type") == "stop" and voice in begun:
                begun.pop(voice).slurs_begun += 1
                event.slurs_ended += 1
            elif slur.get("type") == "stop":
                begun.clear()

    def _grace(self, has: dict[str, Element], voice: str) -> Event:
        if "chord" in has and (waiting := self.graces.get(self._last_voice[1])):
            return waiting[-1]
        event = Event(names.NOTE_TYPES.get(words(has.get("type")), Fraction(1, 2)))
        event.is_slashed = has["grace"].get("slash") == "yes"
        for side, sign in ("previous", -1), ("following", 1):
            if (percent := number_or_none(has["grace"].get(f"steal-time-{side}"))) and percent > 0:
                event.share = sign * percent / 100
        if has["grace"].get("make-time"):
            self._setting.doubts.add("grace notes add no time, but take it from their note")
        if "cue" not in has and "rest" not in has:
            self.graces.setdefault(voice, []).append(event)
            self._last_voice = self._last_voice[0], voice
        return event

    def _timed(self, note: Element, has: dict[str, Element], staff: int, voice: str) -> Event:
        """The event that the note is part of. Its `beats` are set when the bar is laid out."""
        tuplet = _tuplet(has["time-modification"]) if "time-modification" in has else None
        if "duration" in has or "type" not in has:
            counted = length = self.ticks(note.findtext("duration"))
        else:
            counted = length = self._shown_length(note, tuplet)
        if tuplet:
            shown = self._shown_length(note, tuplet)
            if abs(shown - length) < min(2 * self._setting.division, length // 8):
                length = shown
        measure, last = self._measure, self._last
        if "chord" in has and last:
            if length == last.length or not length:
                return last.event
            start, (staff, voice) = last.start, self._last_voice
        else:
            start = self.time
            staff = self._homes.setdefault(voice, staff)
            self.time += length
            self._counted += counted
            self._true_times[self._counted] = self.time
        placed = Placed(start, length, Event(_UNSET, tuplet=tuplet))
        if "chord" not in has:
            self._last, self._last_voice = placed, (staff, voice)
        if not length:
            if "rest" not in has:
                self._setting.doubts.add("a note with no duration is not played")
            return placed.event
        if self.graces:
            graces = self.graces.pop(voice, ())
            placed.event.graces = tuple(grace for grace in graces if grace.heads)
        # What overlaps in one voice, such as a chord's longer note, becomes another voice.
        while (others := measure.voices.setdefault((staff, voice), [])) and (
            others[-1].start + others[-1].length > start
        ):
            voice += "'"
            if voice.endswith("'" * 32):
                raise Damage("too many notes overlap in one voice")
        others.append(placed)
        if "rest" in has and not start and (has["rest"].get("measure") or "type" not in has):
            measure.reach = max(measure.reach, length)
        elif start + length > measure.end:
            measure.end = start + length
        return placed.event

    def _shown_length(self, note: Element, tuplet: Tuplet | None) -> int:
        beats = names.NOTE_TYPES.get(words(note.find("type")), _UNSET)
        plain = self._setting.quarter * beats.numerator // beats.denominator
        dotted = 2 * plain - (plain >> len(note.findall("dot")))
        return dotted * tuplet.usual // tuplet.notes if tuplet else dotted

    def _head(self, note: Element, has: dict[str, Element], staff: int) -> Head | None:
        if (written := has.get("pitch")) is not None:
            self.has_pitched = True
            if "instrument" in has:
                self._instruments.add(has["instrument"].get("id"))
                if len(self._instruments) > 1:
                    self._setting.doubts.add("a note's own instrument is not played")
            texts = written.findtext("step"), written.findtext("alter"), written.findtext("octave")
            interval = self._setting.interval(staff)
            if not (pitch := self._pitches.get((texts, interval))):
                pitch = self._pitches[texts, interval] = self._pitch(*texts, interval)
        elif "unpitched" in has:
            self.has_unpitched = True
            pitch = self._drum(has)
        else:
            raise Damage("a note has no <pitch>, <unpitched> or <rest>")
        if not pitch:
            return None
        velocity = DEFAULT_VELOCITY
        if (percent := number_or_none(note.get("dynamics"))) is not None and percent >= 0:
            velocity = names.velocity_of(percent)
        if number_or_none(note.get("attack")) or number_or_none(note.get("release")):
            self._setting.doubts.add("a note's own attack and release are not played")
        if note.get("pizzicato") == "yes":
            self._setting.doubts.add("pizzicato on a single note is not played")
        if note.get("time-only"):
            self._setting.doubts.add("a note for only some times through is played every time")
        is_tied = False
        if "tie" in has or "notations" in has:
            ties = note.findall("tie") or [*note.iter("tied")]
            is_tied = bool(ties) and any(tie.get("type") in ("start", "continue") for tie in ties)
        return Head(pitch, velocity, is_tied)

    def _pitch(
        self, step: str | None, alter: str | None, octave: str | None, interval: tuple[int, int]
    ) -> Pitch | None:
        letter = (step or "").strip().upper()
        if letter not in SEMITONES:
            raise Damage(f"<step> is {quote(step or '')}, and must be a letter from A to G")
        alteration = number(alter, "alter") if alter else _UNSET
        if alteration.denominator > 1:
            self._setting.doubts.add("microtones are rounded to semitones")
        # A quarter tone goes towards the natural note.
        semitones = int(alteration) if alteration.denominator == 2 else round(alteration)
        pitch = names.transposed(Pitch(letter, semitones, int(number(octave, "octave"))), *interval)
        if not 0 <= pitch.midi <= 127:
            self._setting.doubts.add("a note beyond MIDI's pitches is left out")
            return None
        return pitch if abs(pitch.alteration) <= 2 else plain_pitch(pitch.midi)

    def _drum(self, has: dict[str, Element]) -> Pitch:
        name = (
            has["instrument"].get("id", "") if "instrument" in has else next(iter(self._drums), "")
        )
        if name in self._drums:
            return plain_pitch(self._drums[name])
        self._setting.doubts.add("no drum is named, so it is guessed from its place on the staff")
        place = "".join(words(child) for child in has["unpitched"])
        shape = words(has.get("notehead")) or "normal"
        return plain_pitch(_DRUM_AT.get(place + shape) or _DRUM_AT.get(place, _SNARE))


def _tuplet(element: Element) -> Tuplet | None:
    notes, usual = whole(element.findtext("actual-notes")), whole(element.findtext("normal-notes"))
    return Tuplet(notes, usual) if notes > 0 and usual > 0 and notes != usual else None
