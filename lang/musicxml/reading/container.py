"""From a file's bytes to its tree of elements. Nothing outside the file is ever read."""

import codecs
import io
import re
from collections.abc import Callable
from contextlib import suppress
from pyexpat import ErrorString, ExpatError, ParserCreate
from xml.etree.ElementTree import Element, ParseError, fromstring

from mutui.lang.reading.decoding import UnreadableFile, decode
from mutui.lang.reading.limits import MAX_SOURCE_BYTES
from mutui.lang.reading.text import quote

_CONTAINER = "META-INF/container.xml"
_DECLARED_ENCODING = re.compile(rb"""\s*<\?xml[^>]{0,80}encoding\s*=\s*["']([\w.-]+)""")
_CAUSES = {
    "no element found": "it ends too soon",
    "unclosed token": "it ends inside a tag",
    "not well-formed (invalid token)": "this character cannot stand here",
    "mismatched tag": "this tag closes an element that is not open",
    "undefined entity": "this entity is not one of XML's own, and no others are resolved",
}
_Warn = Callable[[str], None]


class _PrologueEnded(Exception):
    pass


def score_element(data: bytes, encoding: str | None, warn: _Warn) -> Element:
    """The <score-partwise> or <score-timewise>. Raises `UnreadableFile`."""
    is_packed = data.startswith(b"PK")
    root = _unpacked(data, encoding, warn) if is_packed else _parsed(data, encoding, "", warn)
    if root.tag.startswith("{"):
        for element in root.iter():
            element.tag = element.tag.rpartition("}")[2]
    if root.tag == "opus":
        raise UnreadableFile("this is a MusicXML opus, which only lists other files; open those")
    if root.tag not in ("score-partwise", "score-timewise"):
        raise UnreadableFile(f"this is XML but not MusicXML: it begins with {quote(root.tag)}")
    return root


def _unpacked(data: bytes, encoding: str | None, warn: _Warn) -> Element:
    import zipfile
    import zlib

    def member(name: str) -> bytes:
        # Other methods could unpack any amount in one step, and MusicXML does not allow them.
        if archive.getinfo(name).compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise UnreadableFile(f"{quote(name)} is packed in a way that .mxl does not allow")
        with archive.open(name) as file:
            content = file.read(MAX_SOURCE_BYTES + 1)
        if len(content) > MAX_SOURCE_BYTES:
            limit = MAX_SOURCE_BYTES >> 20
            raise UnreadableFile(f"{quote(name)} unpacks to over {limit} MB, the limit")
        return content

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = archive.namelist()
            named = []
            if _CONTAINER in members:
                roots = _parsed(member(_CONTAINER), None, _CONTAINER, warn).iterfind(
                    ".//{*}rootfile"
                )
                named = [root.get("full-path", "") for root in roots]
            scores = [
                name
                for name in members
                if name.lower().endswith((".xml", ".musicxml"))
                and not name.startswith(("META-INF/", "__MACOSX/"))
            ]
            if named and named[0] in members:
                scores = named
            if not scores:
                raise UnreadableFile("this archive holds no MusicXML score")
            return _parsed(member(scores[0]), encoding, scores[0], warn)
    except RuntimeError:
        raise UnreadableFile("this archive is locked, or of a kind that cannot be read") from None
    except (zipfile.BadZipFile, zlib.error, EOFError, ValueError, OSError, OverflowError) as error:
        cause = "it is cut short" if "not a zip file" in str(error) or not str(error) else error
        raise UnreadableFile(f"this compressed MusicXML file is damaged: {cause}") from None


def _parsed(data: bytes, encoding: str | None, member: str, warn: _Warn) -> Element:
    text = _decoded(data, encoding, warn)
    if not text.strip():
        raise UnreadableFile(f"{quote(member) if member else 'the file'} is empty")
    # XML allows nothing before its declaration, but files that were pasted have blank lines there.
    body = text.lstrip()
    if not body.startswith("<"):
        raise UnreadableFile("this is not MusicXML: it does not begin with a tag")
    try:
        _refuse_entities(body)
        return fromstring(body)
    except ParseError as error:
        line, column = error.position
        line += text.count("\n", 0, len(text) - len(body))
        cause = ErrorString(error.code)
        place = f"line {line}, column {column + 1}" + (f" of {quote(member)}" if member else "")
        raise UnreadableFile(
            f"this MusicXML file is damaged at {place}: {_CAUSES.get(cause, cause)}"
        ) from None


def _decoded(data: bytes, encoding: str | None, warn: _Warn) -> str:
    if not encoding and (declared := _DECLARED_ENCODING.match(data[:200])):
        # Files often declare an encoding that they are not in. Then it is guessed.
        with suppress(LookupError, ValueError):
            name = codecs.lookup(declared[1].decode()).name
            # Accents that are good UTF-8 are never so by chance.
            is_utf_8 = data.decode(errors="ignore").encode() == data
            if not name.startswith(("utf", "iso8859", "cp125") if is_utf_8 else "utf"):
                return data.decode(name).encode().decode()
    if not encoding and b"\0" in data[:2]:
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    decoded = decode(data, encoding)
    if decoded.guessed:
        warn(f"this file {decoded.doubt}; if its letters look wrong, use --encoding")
    return decoded.raw


def _refuse_entities(text: str) -> None:
    """Entities are declared before the first element, so only that much is read here."""

    def refuse(name: str, *_: object) -> None:
        raise UnreadableFile(
            f"line {parser.CurrentLineNumber} declares the entity {quote(name)}, "
            "and entities are not resolved; write its text in place"
        )

    def stop(*_: object) -> None:
        raise _PrologueEnded

    parser = ParserCreate()
    parser.EntityDeclHandler, parser.StartElementHandler = refuse, stop
    with suppress(_PrologueEnded, ExpatError):
        parser.Parse(text, True)
