"""A TOML file as a list of settings, each with its line, so that one mistake spoils no others."""

import re
import tomllib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from mutui.lang.reading.decoding import UnreadableFile, decode, read_bytes, refuse_binary
from mutui.lang.reading.text import printable, quote

_LARGEST_FILE = 256 * 1024
_MOST_LINES_IN_A_VALUE = 50
_MOST_PROBLEMS = 20
_PLACE_IN_MESSAGE = re.compile(r" \(at [^()]*\)$")
_UNQUOTED_TEXT = re.compile(r"[^=]+=\s*[^\s\"'\[{]")


class Setting(NamedTuple):
    """`names` leads through the tables to the key. An empty table's value is `{}`."""

    names: tuple[str, ...]
    value: object
    line: int

    def text(self) -> str:
        if not isinstance(self.value, str) or not self.value.strip():
            raise BadSetting(f"{quote(self.names[-1])} takes a name in quotes")
        return self.value

    def number(self, lowest: int, highest: int) -> int:
        if type(self.value) is not int or not lowest <= self.value <= highest:
            raise BadSetting(
                f"{quote(self.names[-1])} takes a number from {lowest} to {highest}, without quotes"
            )
        return self.value


class BadSetting(Exception):
    """The message is for the user, and will be given its place."""


def read_settings(
    path: Path, take: Callable[[Setting], None], warn: Callable[[str], None] | None = None
) -> list[str]:
    """Hand each setting to `take`, which may raise `BadSetting`. Returns the mistakes.

    A doubt about the encoding goes to `warn`, or else comes first among the mistakes.
    """
    problems: list[str] = []
    try:
        text = read_text(path, warn or problems.append)
    except UnreadableFile as error:
        return [printable(f"{path}: {error}")]
    seen: dict[tuple[str, ...], int] = {}
    for setting in _settings(text.split("\n")):
        try:
            if isinstance(setting.value, BadSetting):
                raise setting.value
            if (first := seen.setdefault(setting.names, setting.line)) != setting.line:
                raise BadSetting(f"{quote(setting.names[-1])} is already on line {first}")
            take(setting)
        except BadSetting as mistake:
            problems.append(printable(f"{path}:{setting.line}: {mistake}"))
            if len(problems) >= _MOST_PROBLEMS:
                return [*problems, printable(f"{path}: too many mistakes; the rest is ignored")]
    return problems


def read_text(path: Path, warn: Callable[[str], None]) -> str:
    """Raises `UnreadableFile`. `warn` is told if a name may have been read wrongly."""
    data = read_bytes(path)
    if len(data) > _LARGEST_FILE:
        raise UnreadableFile(f"the file is larger than {_LARGEST_FILE >> 10} KB, the limit")
    decoded = decode(data)
    refuse_binary(decoded.raw)
    if decoded.guessed and (doubt := _first_foreign_name(decoded.text)):
        line, name = doubt
        warn(
            printable(
                f"{path}:{line}: the file is not UTF-8, so {quote(name)} is a guess "
                f"({decoded.encoding}); save it as UTF-8"
            )
        )
    return decoded.text


def _first_foreign_name(text: str) -> tuple[int, str] | None:
    """The first key or value with letters outside ASCII. Those in comments do no harm."""
    lines = text.split("\n")
    for names, value, line in _settings(lines):
        for name in (*names, lines[line - 1] if isinstance(value, BadSetting) else str(value)):
            if not name.isascii():
                return line, name
    return None


def _settings(lines: list[str]) -> Iterator[Setting]:
    """A line that is not TOML comes as a setting whose value is a `BadSetting`."""
    # None under a broken heading, whose keys must not be taken for another table's.
    table: tuple[str, ...] | None = ()
    index = 0
    while index < len(lines):
        is_heading = lines[index].lstrip().startswith("[")
        try:
            parsed, length = _statement(lines[index : index + _MOST_LINES_IN_A_VALUE])
        except BadSetting as mistake:
            yield Setting((), mistake, index + 1)
            table = None if is_heading else table
            index += 1
            continue
        for names, value in _flattened(parsed):
            if is_heading:
                table = names
                yield Setting(names, value, index + 1)
            elif table is not None:
                yield Setting(table + names, value, index + 1)
        index += length


def _statement(lines: list[str]) -> tuple[dict[str, Any], int]:
    """The first statement, and how many lines it takes."""
    reason = "a quote or bracket is not closed"
    for length in range(1, len(lines) + 1):
        try:
            return tomllib.loads("\n".join(lines[:length]) + "\n"), length
        except (ValueError, RecursionError) as error:
            if "end of document" in str(error):
                continue
            if length == 1:
                reason = _explained(str(error), lines[0])
            break
    raise BadSetting(f"this line is not valid TOML: {reason}")


def _explained(message: str, line: str) -> str:
    if _UNQUOTED_TEXT.match(line):
        return 'put text in quotes, as in port = "minilogue"'
    if message.startswith("Illegal character '\\n'"):
        return "a quote is not closed"
    if message.startswith(("Unescaped", "Invalid hex")):
        return "put a path with backslashes in single quotes"
    return _PLACE_IN_MESSAGE.sub("", message[0].lower() + message[1:])


def _flattened(table: dict[str, Any]) -> Iterator[tuple[tuple[str, ...], object]]:
    pending: list[tuple[tuple[str, ...], object]] = [((key,), table[key]) for key in table]
    while pending:
        names, value = pending.pop()
        if isinstance(value, dict) and value:
            pending += [((*names, key), value[key]) for key in reversed(value)]
        else:
            yield names, value
