"""The words in a MIDI file: their encoding, a karaoke file's heading, and lyrics."""

import re
from collections.abc import Callable, Iterable
from typing import NamedTuple

from mutui.lang.reading.decoding import (
    SHIFT_JIS,
    UnreadableFile,
    decode,
    has_kana,
    is_shift_jis,
    with_line_feeds,
)
from mutui.lang.reading.text import quote
from mutui.midi.files import events as smf

# A text's tick and bytes.
Text = tuple[int, bytes]

_KARAOKE_NAME = b"soft karaoke"
# The kind of file, its version, language, information, and title, author or copyright.
_KARAOKE_TAG = re.compile(rb"@[KVLIT]")
# Karaoke files begin a line with / and a verse with a backslash.
_LINE_STARTS = (b"/", b"\\")
_SYLLABLE = re.compile(r"([\s/\\]*)(.*)", re.DOTALL)


class TextDecoder:
    """A syllable is too short to show its encoding, so all of a file's texts are judged at once."""

    def __init__(
        self, texts: Iterable[bytes], encoding: str | None, doubt: Callable[[str], None]
    ) -> None:
        self._named = encoding
        self._doubt = doubt
        legacy = [text.rstrip(b"\0") for text in texts if not _fits(text, "utf-8")]
        # Old sequencers cut a name off at a fixed length, even in the middle of a sign.
        whole = [text for text in legacy if _fits(text, SHIFT_JIS)]
        sample = b"".join(whole)
        if 2 * len(whole) >= len(legacy) and is_shift_jis(sample):
            self._guess, self._is_sure = SHIFT_JIS, has_kana(sample.decode(SHIFT_JIS))
        else:
            self._guess, self._is_sure = decode(b"\n" + b"\n".join(legacy)).encoding, False

    def __call__(self, data: bytes) -> str:
        data = data.rstrip(b"\0")
        try:
            decoded = decode(data, self._named)
        except UnreadableFile:
            cited = quote(data.decode("latin-1"))
            message = f"cannot decode the text {cited}; name the right encoding with --encoding"
            raise UnreadableFile(message) from None
        if not decoded.guessed:
            return decoded.raw
        text = data.decode(self._guess, "replace")
        if not self._is_sure:
            self._is_sure = True
            guess = f"{quote(text)} is a guess ({self._guess})"
            self._doubt(
                f"this file's text is not UTF-8, so {guess}; if it is wrong, use --encoding"
            )
        return text


class Karaoke(NamedTuple):
    """`titles` are the title, author and copyright, as far as they are given."""

    titles: list[bytes]
    information: list[bytes]
    syllables: list[Text]
    # The tracks without all that.
    tracks: list[list[smf.Event]]


def take_karaoke(tracks: list[list[smf.Event]], by_name: bool) -> Karaoke:
    """A karaoke file keeps its words in plain text events. `by_name` says that it ends in .kar."""
    texts = [texts_of(track, smf.TEXT) for track in tracks]
    tags = [data for track in texts for _, data in track if _KARAOKE_TAG.match(data)]
    words = max(map(_sung, texts), key=len, default=[])
    has_lines = any(data.startswith(_LINE_STARTS) for _, data in words)
    is_tagged = any(tag.startswith((b"@K", b"@T")) for tag in tags)
    if not (is_tagged or (has_lines and (by_name or len({tick for tick, _ in words}) > 2))):
        return Karaoke([], [], [], tracks)
    words = words if has_lines or any(tick for tick, _ in words) else []
    sung = set(words)

    def is_taken(tick: int, status: int, data: bytes) -> bool:
        if status != smf.META:
            return False
        if data[0] == smf.TRACK_NAME:
            return data[1:].strip().lower() in (_KARAOKE_NAME, b"words")
        return data[0] == smf.TEXT and bool(_KARAOKE_TAG.match(data, 1) or (tick, data[1:]) in sung)

    titles, information = ([tag[2:] for tag in tags if tag[1] == letter] for letter in b"TI")
    rest = [[event for event in track if not is_taken(*event)] for track in tracks]
    return Karaoke(titles, information, words, rest)


def texts_of(events: Iterable[smf.Event], *kinds: int) -> list[Text]:
    return [
        (at, data[1:]) for at, status, data in events if status == smf.META and data[0] in kinds
    ]


def as_lyrics(syllables: Iterable[tuple[int, str]]) -> list[tuple[int, str]]:
    """Files put a space or a new line before a syllable, or on its own. A `Lyric` ends with it."""
    lyrics: list[tuple[int, str]] = []
    for tick, text in syllables:
        parts = _SYLLABLE.match(with_line_feeds(text))
        assert parts
        gap, syllable = parts.groups()
        if gap and lyrics and not lyrics[-1][1].endswith("\n"):
            at, before = lyrics[-1]
            lyrics[-1] = at, before.rstrip(" ") + ("\n" if set(gap) & set("/\\\n") else " ")
        if syllable:
            lyrics.append((tick, syllable))
    return lyrics


def _sung(texts: list[Text]) -> list[Text]:
    """What comes before the first tag at the start of a track is a remark."""
    tags = (at for at, (tick, data) in enumerate(texts) if not tick and _KARAOKE_TAG.match(data))
    return [text for text in texts[next(tags, 0) :] if not _KARAOKE_TAG.match(text[1])]


def _fits(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True
