"""A sheet as MusicXML 4.0, plain or compressed."""

import io
import re
import zipfile
from dataclasses import replace
from fractions import Fraction
from itertools import groupby

from mutui.lang.musicxml.writing.markup import leaf, lines, tag
from mutui.lang.musicxml.writing.parts import PartWriter
from mutui.lang.sheet.grouping import with_parts_joined
from mutui.lang.sheet.model import Bar, Event, Losses, Part, Sheet, Staff
from mutui.lang.sheet.order import with_parts_once
from mutui.lang.sheet.ties import with_ties_in_voices

_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'
_MEDIA_TYPE = "application/vnd.recordare.musicxml"
_LOST_DETAILS = {"T": "subtitles", "W": "the verses below the tune"}
_SCORE = "score.musicxml"


def write(sheet: Sheet, losses: Losses) -> str:
    if not (sheet.parts and sheet.bars):
        # MusicXML needs a part, and a bar in it.
        silence = Staff(bars=[[[Event(Fraction(4))]]])
        sheet = replace(sheet, bars=[Bar(Fraction(4))], parts=[Part(staves=[silence])])
    if sheet.is_performed:
        sheet = with_ties_in_voices(sheet)
    sheet, order = with_parts_once(with_parts_joined(sheet, _sound_alike))
    if order:
        voices = sheet.parts[0].staves[0].bars
        (first, *rest), *others = voices[0]
        voices[0] = [[replace(first, words=f"{order}. {first.words}".strip()), *rest], *others]
        losses.add("the order of parts for other programs, as only words can give it")
    if any(part.joins for part in sheet.parts):
        losses.add("the grouping of voices on staves, as each has its own channel")
    parts = [
        PartWriter(sheet.bars, part, number, losses) for number, part in enumerate(sheet.parts, 1)
    ]
    for letter, _ in sheet.details:
        if letter in _LOST_DETAILS:
            losses.add(_LOST_DETAILS[letter])
    description = leaf("miscellaneous-field", sheet.description, name="description")
    about = [
        leaf("creator", sheet.author or None, type="composer"),
        leaf("rights", sheet.copyright or None),
        tag("encoding", leaf("software", "mutui")),
        tag("miscellaneous", description) if sheet.description else "",
    ]
    listing = []
    # A bracket joins parts of one staff each. A piano has its own brace, and stands apart.
    for is_single, group in groupby(zip(sheet.parts, parts, strict=True), _has_one_staff):
        members = [part for _, part in group]
        entries = [part.listing(is_one_of_many=len(parts) > 2) for part in members]
        if is_single and len(entries) > 1:
            # Bar lines that joined singers' staves would run through their words.
            joins = leaf("group-barline", "no" if any(one.is_sung for one in members) else "yes")
            symbol = leaf("group-symbol", "bracket")
            bracket = tag("part-group", symbol, joins, type="start", number=1)
            entries = [bracket, *entries, tag("part-group", type="stop", number=1)]
        listing += entries
    content = [
        tag("work", leaf("work-title", sheet.title)) if sheet.title else "",
        lines("identification", about),
        lines("part-list", listing),
        *(part.music() for part in parts),
    ]
    return document("score-partwise", "4.0", lines("score-partwise", content, version="4.0"))


def document(root: str, version: str, text: str) -> str:
    kind = root.removeprefix("score-")
    version = version if re.fullmatch(r"[0-9]\.[0-9]", version) else "4.0"
    return (
        f'{_DECLARATION}<!DOCTYPE {root} PUBLIC "-//Recordare//DTD MusicXML {version} '
        f'{kind.title()}//EN" "http://www.musicxml.org/dtds/{kind}.dtd">\n{text}\n'
    )


def _has_one_staff(pair: tuple[Part, PartWriter]) -> bool:
    return len(pair[0].staves) == 1


def _sound_alike(one: Part, other: Part) -> bool:
    return one.channel == other.channel and other.program in (None, one.program)


def write_compressed(sheet: Sheet, losses: Losses) -> bytes:
    return compressed(write(sheet, losses))


def compressed(score: str) -> bytes:
    """An .mxl file. Its members have no date, so the same music gives the same bytes."""
    root = tag("rootfile", full_path=_SCORE, media_type=f"{_MEDIA_TYPE}+xml")
    members = {
        "META-INF/container.xml": _DECLARATION + tag("container", tag("rootfiles", root)),
        _SCORE: score,
    }
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr(zipfile.ZipInfo("mimetype"), _MEDIA_TYPE)
        for name, text in members.items():
            archive.writestr(zipfile.ZipInfo(name), text, zipfile.ZIP_DEFLATED)
    return packed.getvalue()
