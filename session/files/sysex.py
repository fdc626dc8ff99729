"""SysEx messages as the user gives them: typed in hexadecimal, or in a .syx file."""

import os
import re
from pathlib import Path

from mutui.lang.reading.decoding import UnreadableFile, decode, read_bytes
from mutui.lang.reading.text import quote
from mutui.midi.messages import END_OF_SYSEX, SYSEX
from mutui.session.errors import UserError

_LONGEST_TYPED = 4096
_HEX = re.compile(r"(?:0x|\$)?((?:[0-9a-f]{2})+|[0-9a-f])h?", re.IGNORECASE)
_MESSAGE = re.compile(rb"\xf0[\x00-\x7f]*\xf7")
_INSIDE = re.compile(rb"[\x00-\x7f]*")
# A dump that was recorded from a synth may hold its clock and active sensing.
_REAL_TIME = bytes(range(0xF8, 0x100))


def names_a_file(text: str) -> bool:
    is_hexadecimal = all(map(_HEX.fullmatch, _words(text)))
    return not is_hexadecimal and bool(re.search(r"[./\\]", text) or os.path.lexists(text.strip()))


def typed_sysex(text: str) -> list[bytes]:
    """The first F0 and the last F7 may be left out."""
    data = _hexadecimal(text).removeprefix(bytes([SYSEX])).removesuffix(bytes([END_OF_SYSEX]))
    bodies = data.split(bytes([END_OF_SYSEX, SYSEX]))
    if wrong := [byte for body in bodies for byte in body if byte > 0x7F]:
        raise UserError(f"{wrong[0]:02X} cannot be inside a SysEx message; its bytes are 00 to 7F")
    if not all(bodies) or len(data) > _LONGEST_TYPED:
        raise UserError(f"a SysEx message has 1 to {_LONGEST_TYPED:,} bytes between F0 and F7")
    return [bytes([SYSEX, *body, END_OF_SYSEX]) for body in bodies]


def read_sysex(path: Path) -> list[bytes]:
    """The messages of a file of bytes, or of hexadecimal text. A damaged one gives none at all."""
    try:
        data = read_bytes(path)
        if SYSEX not in data and (words := _words(decode(data).text)):
            is_text = all(map(_HEX.fullmatch, words))
            data = _hexadecimal(" ".join(words)) if is_text else data
    except UnreadableFile as error:
        raise UserError(f"{path}: {error}") from None
    if not data.lstrip(_REAL_TIME).startswith(bytes([SYSEX])):
        raise UserError(f"{path}: this is not a SysEx file: it does not begin with F0")
    # Disk and tape tools pad a file's end.
    data = data.translate(None, _REAL_TIME).rstrip(b"\0\x1a\r\n ")
    found: list[bytes] = []
    at = 0
    while at < len(data):
        if not (message := _MESSAGE.match(data, at)):
            raise UserError(
                f"{path}: message {len(found) + 1:,} {_fault(data, at)}; nothing was sent"
            )
        found.append(message[0])
        at = message.end()
    return found


def _fault(data: bytes, start: int) -> str:
    if data[start] != SYSEX:
        return f"begins with {data[start]:02X}, not F0"
    inside = _INSIDE.match(data, start + 1)
    assert inside
    end = inside.end()
    return "is cut short" if end == len(data) else f"holds {data[end]:02X} before its F7"


def _words(text: str) -> list[str]:
    return text.replace(",", " ").split()


def _hexadecimal(text: str) -> bytes:
    data = bytearray()
    for word in _words(text):
        if not (found := _HEX.fullmatch(word)):
            raise UserError(
                f"{quote(word)} is not hexadecimal; write bytes as in F0 7E 7F 09 01 F7"
            )
        data += bytes.fromhex(found[1].zfill(2))
    return bytes(data)
