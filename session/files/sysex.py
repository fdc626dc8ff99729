"""SysEx messages as the user gives them: typed in hexadecimal, or in a .syx file."""

import os
import re
from pathlib import Path
from typing import NamedTuple

from mutui.lang.reading.decoding import UnreadableFile, decode, read_bytes
from mutui.lang.reading.text import counted, quote
from mutui.midi.messages import END_OF_SYSEX, SYSEX
from mutui.session.errors import UserError

_LONGEST_TYPED = 4096
_HEX = re.compile(r"(?:0x|\$)?((?:[0-9a-f]{2})+|[0-9a-f])h?", re.IGNORECASE)
_MESSAGE = re.compile(rb"\xf0[\x00-\x7f]*\xf7")
_INSIDE = re.compile(rb"[\x00-\x7f]*")
# A dump that was recorded from a synth may hold its clock and active sensing.
_REAL_TIME = bytes(range(0xF8, 0x100))


class Bank(NamedTuple):
    messages: list[bytes]
    # What else the file holds, in words for the user.
    skipped: list[str]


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


def read_sysex(path: Path, longest: int | None = None) -> Bank:
    """The whole messages of a file of bytes, or of hexadecimal text.

    It gives none at all if the file is damaged between them, or one is over `longest` bytes.
    """
    try:
        data = read_bytes(path)
        if SYSEX not in data and (words := _words(decode(data).text)):
            is_text = all(map(_HEX.fullmatch, words))
            data = _hexadecimal(" ".join(words)) if is_text else data
    except UnreadableFile as error:
        raise UserError(f"{path}: {error}") from None
    if data.startswith(b"MThd"):
        raise UserError(f"{path}: this is a MIDI file; :load it, and :play sends its SysEx")
    header, start, rest = data.partition(bytes([SYSEX]))
    if not start:
        raise UserError(f"{path}: this is not a SysEx file: it has no F0")
    bank = Bank([], [])
    if header.strip(_REAL_TIME):
        bank.skipped.append(f"{counted(len(header), 'byte')} before the first F0")
    # Disk and tape tools pad a file's end.
    data = (start + rest).translate(None, _REAL_TIME).rstrip(b"\0\x1a\r\n ")
    at = 0
    while message := _MESSAGE.match(data, at):
        bank.messages.append(message[0])
        at = message.end()
    if rest := data[at:]:
        number = len(bank.messages) + 1
        if not bank.messages or _MESSAGE.search(rest):
            raise UserError(f"{path}: message {number:,} {_fault(data, at)}; nothing was sent")
        bank.skipped.append(
            f"message {number:,}, which {_fault(data, at)}"
            if rest[0] == SYSEX
            else f"{counted(len(rest), 'byte')} after the last F7"
        )
    for number, whole in enumerate(bank.messages, 1):
        if longest and len(whole) > longest:
            raise UserError(
                f"{path}: message {number:,} has {len(whole):,} bytes, and this port takes "
                f"at most {longest:,} in one message; nothing was sent"
            )
    return bank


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
