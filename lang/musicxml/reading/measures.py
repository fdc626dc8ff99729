"""The bars of one part."""

import re
from dataclasses import replace
from itertools import chain
from xml.etree.ElementTree import Element

from mutui.lang.musicxml.harmony import chord_symbol
from mutui.lang.musicxml.reading.attributes import read_attributes, staff_number
from mutui.lang.musicxml.reading.directions import REPEAT_AFTER_JUMP, Directions
from mutui.lang.musicxml.reading.draft import Doubts, Measure, Remark, Setting
from mutui.lang.musicxml.reading.notes import Notes
from mutui.lang.musicxml.reading.values import Damage, whole, words
from mutui.lang.reading.decoding import UnreadableFile
from mutui.lang.reading.limits import MAX_NOTES
from mutui.lang.score.model import DRUM_CHANNEL
from mutui.lang.sheet.model import Jump, Part

_LONGEST_BAR = 1024


class PartReader:
    def __init__(self, part: Part, drums: dict[str, int], quarter: int, doubts: Doubts) -> None:
        self._part = part
        self._setting = Setting(doubts, quarter, division=quarter)
        self._notes = Notes(self._setting, drums)
        self._directions = Directions(self._setting, part.program)
        self._measures: list[Measure] = []
        self._copied = 0
        self._has_divisions = False
        # What a bar line has said about the bar after it.
        self._ending: tuple[int, ...] = ()
        self._opens_repeat = False
        self._signs: list[Jump] = []

    def read(self, title: str, elements: list[Element]) -> list[Measure]:
        """Also tells the part its transposition, and whether it is drums."""
        doubts, part, notes = self._setting.doubts, self._part, self._notes
        for count, element in enumerate(elements, 1):
            doubts.place = f"bar {element.get('number', str(count))[:20]} of {title}"
            try:
                self._read_measure(element, Measure())
            except Damage as damage:
                raise UnreadableFile(
                    f"this MusicXML file is damaged in {doubts.place}: {damage}"
                ) from None
            if count == 1:
                letters, semitones = self._setting.interval(1)
                part.transposition = -letters, -semitones
        if notes.graces:
            doubts.add("grace notes with no note after them are not played")
        is_kit = part.channel == DRUM_CHANNEL and "percussion" in self._setting.clefs.values()
        part.is_drums = is_kit or (notes.has_unpitched and not notes.has_pitched)
        if notes.has_unpitched and not part.is_drums:
            doubts.place = title
            doubts.add("drums in a part that also has pitches are played as pitches")
        return self._measures

    def _read_measure(self, element: Element, measure: Measure) -> None:
        notes, setting = self._notes, self._setting
        measure.ending, measure.opens_repeat = self._ending, self._opens_repeat
        self._opens_repeat = False
        self._measures.append(measure)
        notes.begin(measure)
        repeat_times = []
        for child in element:
            name = child.tag
            if name == "note":
                notes.read(child)
            elif name in ("backup", "forward"):
                notes.move(child)
            elif name in ("direction", "sound"):
                self._directions.read(child, notes.time, measure)
            elif name == "attributes":
                self._has_divisions |= child.find("divisions") is not None
                read_attributes(child, notes.time, measure, setting)
            elif name == "harmony":
                staff = staff_number(child.findtext("staff"))
                time = max(0, notes.time + whole(child.findtext("offset")) * setting.division)
                if symbol := chord_symbol(child, setting.interval(staff)):
                    measure.remarks.append(Remark(time, staff, "chord_symbol", symbol))
            elif name == "barline":
                self._bar_line(child, measure)
                if child.get("location") == "middle" and child.find("repeat") is not None:
                    repeat_times.append(notes.time)
        self._settle_signs(measure)
        if setting.bars_repeated:
            self._repeat_bar(measure)
        if any(0 < time < measure.end for time in repeat_times):
            setting.doubts.add("a repeat sign inside a bar is moved to the bar line")
        if max(measure.end, measure.reach) > _LONGEST_BAR * setting.quarter:
            if not self._has_divisions:
                raise Damage("no <divisions> says how long its notes are")
            raise Damage(f"the bar is longer than {_LONGEST_BAR:,} beats, the limit")

    def _repeat_bar(self, measure: Measure) -> None:
        """Some editors write rests under a bar-repeat sign, and not the notes again."""
        repeated = self._setting.bars_repeated
        sounding = {
            staff
            for (staff, _), notes in measure.voices.items()
            if any(one.event.heads for one in notes)
        }
        for staves, count in [*repeated.items()]:
            if not 0 < count < len(self._measures) or staves in sounding:
                del repeated[staves]
                continue
            model = self._measures[-1 - count]
            copies = {
                (staff, voice): [one._replace(event=replace(one.event, lyrics=())) for one in notes]
                for (staff, voice), notes in model.voices.items()
                if staves in (0, staff) and staff not in sounding
            }
            if not copies:
                del repeated[staves]
                continue
            self._copied += sum(len(one.event.heads) + 1 for one in chain(*copies.values()))
            if self._copied > MAX_NOTES // 4:
                raise Damage(f"bar-repeat signs make over {MAX_NOTES // 4:,} notes, the limit")
            filled = {staff for staff, _ in copies}
            kept = {at: notes for at, notes in measure.voices.items() if at[0] not in filled}
            measure.voices, measure.end = kept | copies, max(measure.end, model.end)

    def _settle_signs(self, measure: Measure) -> None:
        """A segno or a coda after a bar's last note marks the start of the next."""
        signs, measure.jumps = measure.jumps, [(0, sign) for sign in self._signs]
        self._signs = []
        for time, sign in signs:
            if sign in ("segno", "coda") and time >= measure.end > 0:
                self._signs.append(sign)
                continue
            measure.jumps.append((time, sign))
            if sign in ("segno", "coda", "fine") and 0 < time < measure.end:
                side = "end" if sign == "fine" else "start"
                self._setting.doubts.add(f"a {sign} inside a bar is taken to be at its {side}")

    def _bar_line(self, element: Element, measure: Measure) -> None:
        side = element.get("location", "right")
        time = 0 if side == "left" else self._notes.time
        # The bar that ends at this line.
        closed = self._measures[-2] if side == "left" and len(self._measures) > 1 else measure
        if words(element.find("bar-style")) == "light-light":
            closed.is_doubled = True
        if element.find("segno") is not None or element.get("segno"):
            measure.jumps.append((time, "segno"))
        if element.find("coda") is not None or element.get("coda"):
            measure.jumps.append((time, "coda" if side == "left" else "dacoda"))
        for ending in element.iterfind("ending"):
            numbers = _times_through(ending.get("number", "")) or _times_through(words(ending))
            if ending.get("type") == "start":
                measure.ending = self._ending = numbers
                if not numbers:
                    self._setting.doubts.add("an ending with no number is played every time")
            else:
                measure.ending, self._ending = measure.ending or numbers, ()
        for repeat in element.iterfind("repeat"):
            if repeat.get("direction") == "backward":
                closed.closes_repeat = max(1, whole(repeat.get("times"), 2))
                if closed is measure:
                    self._ending = ()
                if repeat.get("after-jump") == "yes":
                    self._setting.doubts.add(REPEAT_AFTER_JUMP)
            elif side == "right" and self._notes.time:
                self._opens_repeat = True
            else:
                measure.opens_repeat = True


def _times_through(text: str) -> tuple[int, ...]:
    ranges = re.findall(r"([1-9][0-9]?)(?:\.?\s*[-–]\s*([1-9][0-9]?))?", text[:200])
    return tuple(sorted({n for low, high in ranges for n in range(int(low), int(high or low) + 1)}))
