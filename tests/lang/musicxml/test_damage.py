import io
import random
import re
import zipfile
from contextlib import suppress

import pytest

from mutui.lang.musicxml.writer import write
from mutui.lang.reading.decoding import UnreadableFile
from mutui.lang.reading.limits import MAX_SOURCE_BYTES
from mutui.lang.sheet.model import Losses
from support.musicxml import CLOSE, EVERYTHING, document, note, read

SONG = document(note("C4"), note("D4"))


def packed(content):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("song.xml", content)
    return data.getvalue()


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ("", "is empty"),
        ("C D E", "does not begin with a tag"),
        ("<html/>", "XML but not MusicXML"),
        ("<score-partwise/>", "has no bars"),
        (SONG[:-17], r"line 4, column \d+: it ends too soon"),
        (SONG.replace("</step>", "</stop>"), "line 2, .* not open"),
        (SONG.replace(">D<", ">H<"), "bar 2 of Voice: <step> is 'H'"),
        (document(note("C4", "long")), "bar 1 of Voice: <duration> is 'long'"),
        (document(note("C4", -4)), "less than 0"),
        (document(note("C4", 10**9)), "longer than 1,024 beats"),
        (SONG.replace("<divisions>4", "<divisions>0"), "more than 0"),
        (document(note("C4") + CLOSE.replace("/>", ' times="999999999"/>')), "the limit"),
        ('<!DOCTYPE a [<!ENTITY me "Trad.">]>' + SONG, "line 1 declares the entity 'me'"),
        (packed(SONG)[:-30], "cut short"),
        (packed(SONG[:-17]), "line 4, .* of 'song.xml'"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "packed",
)
def test_the_error_names_the_cause(data, cause):
    with pytest.raises(UnreadableFile, match=cause):
        read(data)


def test_the_size_limit_holds_for_what_is_unpacked():
    with pytest.raises(UnreadableFile, match="unpacks to over 16 MB"):
        read(packed(SONG + " " * MAX_SOURCE_BYTES))


def test_a_document_type_is_not_fetched(tmp_path):
    definitions = tmp_path / "song.dtd"
    definitions.write_text('<!ENTITY name "Flute">')
    text = f'<!DOCTYPE score-partwise SYSTEM "{definitions.as_uri()}">{SONG}'
    assert read(text).ok
    with pytest.raises(UnreadableFile, match="entity"):
        read(text.replace("Voice", "&name;"))


@pytest.mark.parametrize("encoding", ["UTF-8", "UTF-16", "UTF-16BE", "Shift_JIS"])
def test_the_declared_encoding_is_read(encoding):
    text = f'<?xml version="1.0" encoding="{encoding}"?>{SONG.replace("Voice", "尺八")}'
    assert read(text.encode(encoding)).sheet.parts[0].name == "尺八"


def test_any_wrong_value_gives_music_or_an_error():
    chance = random.Random(1)
    places = list(re.finditer(r'(?<=>)[^<>\n]+(?=<)|(?<==")[^"]+', EVERYTHING))
    values = ["", "0", "-1", "1", "3", "7", "0.3", "99", "999999", "x", "²", "stop", "start"]
    readable = 0
    for _ in range(300):
        text = EVERYTHING
        for found in sorted(chance.sample(places, 3), key=re.Match.start, reverse=True):
            text = text[: found.start()] + chance.choice(values) + text[found.end() :]
        with suppress(UnreadableFile):
            sheet = read(text).sheet
            readable += 1
            for staff in (staff for part in sheet.parts for staff in part.staves):
                for bar, voices in zip(sheet.bars, staff.bars, strict=True):
                    assert {sum(event.beats for event in voice) for voice in voices} == {bar.beats}
            assert write(sheet, Losses())
    assert readable > 50
