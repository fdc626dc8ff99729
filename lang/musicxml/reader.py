"""A MusicXML file as a piece."""

from math import lcm
from pathlib import Path
from xml.etree.ElementTree import Element

from mutui.lang import Compilation, Diagnostic, Span
from mutui.lang.musicxml.reading.attributes import supply_divisions
from mutui.lang.musicxml.reading.bars import bars_of
from mutui.lang.musicxml.reading.container import score_element
from mutui.lang.musicxml.reading.credits import titled
from mutui.lang.musicxml.reading.draft import Doubts, Measure
from mutui.lang.musicxml.reading.instruments import assign_channels, drum_keys, listed_part
from mutui.lang.musicxml.reading.layout import staves_of
from mutui.lang.musicxml.reading.measures import PartReader
from mutui.lang.musicxml.reading.values import number_or_none
from mutui.lang.reading.compiler import collector_paused
from mutui.lang.reading.decoding import UnreadableFile
from mutui.lang.reading.diagnostics import LimitExceeded
from mutui.lang.reading.limits import MAX_BEATS, MAX_NOTES
from mutui.lang.reading.registry import DEFAULT
from mutui.lang.score.source import Source
from mutui.lang.sheet.model import Sheet
from mutui.lang.sheet.order import with_parts_laid_out
from mutui.lang.sheet.performing import perform

# Every note sign, with its dots, is a whole number of these parts of a quarter note.
_FINEST_SIGN = 4096
_MOST_TICKS = 10**40


def read_musicxml(data: bytes, path: Path, encoding: str | None = None) -> Compilation:
    """The piece, whose notes have no text behind them. Raises `UnreadableFile`."""
    source = Source(str(path), "", path)
    span = Span(source.name, 0, 0)
    doubts = Doubts()
    problems: list[str] = []
    with collector_paused():
        sheet = _sheet(score_element(data, encoding, problems.append), doubts)
        try:
            score, of_playing = perform(sheet, span)
        except LimitExceeded as limit:
            raise UnreadableFile(limit.message) from None
    messages = [*problems, *doubts.messages(), *of_playing]
    if not score.notes:
        messages.append("this file has no notes")
    warnings = tuple(Diagnostic.at(source, span, "warning", message) for message in messages)
    return Compilation(score, warnings, DEFAULT.name, {source.name: source}, sheet=sheet)


def _sheet(root: Element, doubts: Doubts) -> Sheet:
    sheet = titled(root)
    sheet.is_performed = True
    entries = {entry.get("id"): entry for entry in root.iterfind("part-list/score-part")}
    music = _measures_by_part(root)
    count = max((len(elements) for _, elements in music), default=0)
    if not count:
        raise UnreadableFile("this MusicXML file has no bars")
    if count * len(music) > MAX_NOTES // 4:
        raise UnreadableFile(f"its parts have over {MAX_NOTES // 4:,} bars in all, the limit")
    for place, (_, elements) in enumerate(music):
        if divisions := supply_divisions(elements, root):
            doubts.place = f"part {place + 1}"
            doubts.add(f"<divisions> is missing, and is taken to be {divisions}")
    quarter = _ticks_a_quarter(root)
    parts = []
    for place, (name, elements) in enumerate(music):
        # A part with no id is taken to be the one at its place in the list.
        entry = entries.get(name) if name else next(iter([*entries.values()][place:]), None)
        entry = Element("score-part") if entry is None else entry
        part = listed_part(entry)
        title = part.name[:40] or f"part {place + 1}"
        measures = PartReader(part, drum_keys(entry), quarter, doubts).read(title, elements)
        parts.append(measures + [Measure() for _ in range(count - len(measures))])
        sheet.parts.append(part)
    # A horn's or a drum's part often has no key signature, whatever the piece's key.
    keyed, _ = min(
        zip(parts, sheet.parts, strict=True),
        key=lambda pair: (pair[1].is_drums, pair[1].transposition[1] % 12 != 0),
    )
    sheet.bars = bars_of(parts, keyed, quarter)
    lengths = [int(bar.beats * quarter) for bar in sheet.bars]
    staves = sum(len({at for bar in part for at, _ in bar.voices}) or 1 for part in parts)
    if sum(max(4 * quarter, length) for length in lengths) * staves > MAX_BEATS * quarter:
        raise UnreadableFile(f"its staves have over {MAX_BEATS:,} beats in all, the limit")
    for part, measures in zip(sheet.parts, parts, strict=True):
        part.staves = staves_of(measures, lengths, quarter)
    assign_channels(sheet.parts, doubts)
    return with_parts_laid_out(sheet)


def _ticks_a_quarter(root: Element) -> int:
    """So many that every time in the file is a whole number, which keeps the sums quick."""
    ticks = 1
    for name in ("divisions", "actual-notes"):
        factor = 1
        for text in {element.text for element in root.iter(name)}:
            if found := number_or_none(text):
                factor = lcm(factor, found.numerator)
            if factor > _MOST_TICKS:
                raise UnreadableFile(f"this MusicXML file has too many different <{name}>")
        ticks *= factor
    return ticks * _FINEST_SIGN


def _measures_by_part(root: Element) -> list[tuple[str | None, list[Element]]]:
    """(id, the elements that hold each bar's notes)"""
    if root.tag == "score-partwise":
        return [(part.get("id"), part.findall("measure")) for part in root.iterfind("part")]
    parts: dict[str | None, list[Element]] = {}
    measures = root.findall("measure")
    for place, measure in enumerate(measures):
        for content in measure.iterfind("part"):
            content.set("number", measure.get("number", str(place + 1)))
            earlier = parts.setdefault(content.get("id"), [])
            earlier += [Element("part")] * (place - len(earlier)) + [content]
        if len(parts) * len(measures) > MAX_NOTES:
            break
    return list(parts.items())
