"""The one step from a file's bytes to text, for songs, includes and configuration."""

import codecs
import re
import stat
from collections.abc import Callable
from itertools import filterfalse
from pathlib import Path
from typing import NamedTuple

from mutui.lang.reading.limits import MAX_SOURCE_BYTES
from mutui.lang.reading.text import quote
from mutui.lang.score.source import Source

# UTF-32 comes first because its little-endian mark begins with UTF-16's.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_GUESSES = ("cp1252", "cp437")
# The patterns here are compiled on first use, since most files are UTF-8 and need none.
# Signs and letters outside ASCII, each in a place where people put it.
_LIKELY_SIGN = (
    r"(?m)(?<!\w)[‘“„«¿¡](?=\w)|(?<=\S)[’”»…](?!\w)|(?<=[a-zA-Z])’(?=(?:[sdtm]|ll|re|ve)\b)"
    r"|(?<=\b[dlOLD])’| [–—] |(?<=[0-9])[–°]|£(?=[0-9])|©|[─-▓](?=[─-▓])"
    r"|(?<![a-zA-Z])\xa0|\xa0(?![a-z]|['\";]?$)"
)
_LIKELY_LETTER = (
    r"(?<![a-z])[ÀÁÂÃÄÅÆÇÈÉÊÍÑÓÔÕÖØÚÜ]|(?<![0-9])[àâãäåæçèéêëìíîïñòóôõöøúûüß]"
    r"|(?<![aeouöü])(?<!ei)á|ù\b|[Œœ](?=u)"
)
_WORD = r"\w+"
# A line of CP437's box drawing, and words between non-breaking spaces, in the other encoding.
_UNLIKELY_WORD = r"([À-Þ])\1|á[^á]*+á"
_STRAY = r"[\udc80-\udcff]"
# Latin, Greek and Cyrillic letters, and signs of three bytes or more. CP437's boxes make the rest.
_SURELY_UTF8 = (
    r"[\xa0-\u012f\u0140-\u017f\u0218-\u021b\u0391-\u045f\u1e00-\ud7ff\U00010000-\U0001ffff]"
)
_SAMPLE = 65_536
# Windows' form of Shift-JIS, which is the one that files are in.
SHIFT_JIS = "cp932"
_OUTSIDE_ASCII = r"[^\x00-\x7f]+"
_KANA = r"[ぁ-んァ-ヶ]"
# Box drawing in CP437 reads as these too, but it repeats itself or is shading.
_NARROW_KANA = r"(?!.*(.)\1\1|[ｰｱｲﾛ]+$)[｡-ﾟ]{3,}"
# The first bytes of punctuation, kana and the everyday kanji.
_COMMON_LEADS = {*range(0x81, 0x84), *range(0x88, 0x99)}
# First bytes that seldom begin a Western word of two letters.
_RARE_IN_THE_WEST = range(0x88, 0x90)
_WESTERN_PUNCTUATION = set(range(0x91, 0x98))


class UnreadableFile(Exception):
    """The message names the cause, to follow the file's name."""


class Decoded(NamedTuple):
    """`raw` is the text with the file's own line ends, which saving needs."""

    raw: str
    encoding: str = "utf-8"
    byte_order_mark: bytes = b""
    guessed: bool = False
    # In UTF-8 that has stray bytes, the line of the first.
    stray_line: int = 0

    @property
    def doubt(self) -> str:
        """What was guessed, to follow a file's name."""
        if self.stray_line:
            return f"is UTF-8 but for a stray byte in line {self.stray_line}"
        return f"is not UTF-8 and was read as {self.encoding}"

    @property
    def text(self) -> str:
        return with_line_feeds(self.raw)

    def source(self, path: Path) -> Source:
        return Source(str(path), self.text, path, self.encoding if self.guessed else None)


def with_line_feeds(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def read_bytes(path: Path) -> bytes:
    try:
        mode = path.stat().st_mode
        if stat.S_ISDIR(mode):
            raise UnreadableFile("this is a folder, not a file")
        with path.open("rb") as file:
            data = file.read(MAX_SOURCE_BYTES + 1)
    except FileNotFoundError:
        raise UnreadableFile("there is no such file") from None
    except OSError as error:
        raise UnreadableFile(f"cannot be read: {(error.strerror or str(error)).lower()}") from None
    except ValueError:
        raise UnreadableFile("this is not a valid file name") from None
    if len(data) > MAX_SOURCE_BYTES:
        raise UnreadableFile(f"the file is larger than {MAX_SOURCE_BYTES >> 20} MB, the limit")
    return data


def decode(
    data: bytes,
    encoding: str | None = None,
    legacy_encoding: Callable[[bytes], str | None] | None = None,
) -> Decoded:
    """Go by the byte-order mark, `encoding`, Unicode that fits, `legacy_encoding`, or a guess."""
    for mark, marked in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return Decoded(_decode_as(data[len(mark) :], marked), marked, mark)
    if encoding:
        return Decoded(_decode_as(data, encoding), encoding)
    for unicode in filter(None, (_unmarked_utf16(data), "utf-8")):
        if (text := _try(data, unicode)) is not None:
            return Decoded(text, unicode)
    if legacy_encoding and (declared := legacy_encoding(data)):
        return Decoded(_decode_as(data, declared), declared)
    if is_shift_jis(data):
        return Decoded(data.decode(SHIFT_JIS), SHIFT_JIS, guessed=True)
    if mended := _utf8_with_strays(data):
        return mended
    readings = {guess: text for guess in _GUESSES if (text := _try(data, guess)) is not None}
    best = max(readings, key=lambda guess: _plausibility(readings[guess][:_SAMPLE]))
    return Decoded(readings[best], best, guessed=True)


def is_shift_jis(data: bytes) -> bool:
    """Western text is often valid Shift-JIS, but gives lone, rare signs in the middle of words."""
    text = (_try(data, SHIFT_JIS) or "")[:_SAMPLE]
    balance = 0
    for run in re.finditer(_OUTSIDE_ASCII, text):
        neighbours = text[max(0, run.start() - 1) : run.start()] + text[run.end() : run.end() + 1]
        is_likely = _is_japanese(run[0], in_word=any(map(str.isalpha, neighbours)))
        balance += len(run[0]) if is_likely else -len(run[0])
    return balance > 0


def has_kana(text: str) -> bool:
    return bool(re.search(_KANA, text))


def refuse_binary(text: str) -> None:
    if "\0" in text.rstrip("\0\x1a"):
        raise UnreadableFile("this is a binary file, not text")


def _decode_as(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = with_line_feeds(data[: error.start].decode(encoding, "replace")).count("\n") + 1
        raise UnreadableFile(
            f"line {line} is not valid {encoding}; name the right encoding with --encoding"
        ) from None
    except (LookupError, ValueError):
        raise UnreadableFile(f"{quote(encoding)} is not a text encoding; try utf-8") from None


def _try(data: bytes, encoding: str) -> str | None:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        return None


def _utf8_with_strays(data: bytes) -> Decoded | None:
    """A letter that was pasted in from an older file should not garble all the others."""
    text = data.decode("utf-8", "surrogateescape")
    strays = re.findall(_STRAY, text)
    sound = len(re.findall(_SURELY_UTF8, text))
    if sound < len(strays):
        return None
    line = with_line_feeds(text[: text.index(strays[0])]).count("\n") + 1
    letters = {ord(one): bytes([ord(one) & 0xFF]).decode("cp1252", "replace") for one in strays}
    return Decoded(text.translate(letters), guessed=True, stray_line=line)


def _unmarked_utf16(data: bytes) -> str | None:
    """Mostly ASCII text in UTF-16 has a zero in every other byte."""
    even, odd = data[:_SAMPLE:2], data[1:_SAMPLE:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > 0.6 * len(high) and low.count(0) < 0.05 * len(low):
            return encoding
    return None


def _is_japanese(run: str, in_word: bool) -> bool:
    if re.fullmatch(_NARROW_KANA, run):
        return not in_word
    codes = [sign.encode(SHIFT_JIS, "replace") for sign in run]
    common = [code for code in codes if len(code) == 2 and code[0] in _COMMON_LEADS]
    # An accented letter and the plain one after it make a pair whose second byte is ASCII.
    telling = [code for code in common if code[1] >= 0x80 and set(code) - _WESTERN_PUNCTUATION]
    if 2 * len(common) < len(codes):
        return False
    if in_word:
        return len(common) > 2 or (len(common) == 2 and bool(telling))
    return len(codes) > 1 or bool(telling) or codes[0][0] in _RARE_IN_THE_WEST


def _plausibility(text: str) -> int:
    words = filterfalse(re.compile(_UNLIKELY_WORD).search, re.findall(_WORD, text))
    return len(re.findall(_LIKELY_LETTER, " ".join(words))) + len(re.findall(_LIKELY_SIGN, text))
