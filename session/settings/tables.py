"""The rows of a CSV file, however a spreadsheet has saved it."""

import csv
import re
from collections.abc import Callable, Collection, Iterator
from typing import NamedTuple

from mutui.lang.reading.text import quote
from mutui.lang.score.parameters import plain_key
from mutui.session.errors import UserError

_SEPARATORS = ",;\t|"
_MOST_LINES_ABOVE_THE_HEADER = 20
_MOST_LINES_IN_A_ROW = 50
# A spreadsheet may have made 74 into 74.00 or 74,0, and 16383 into 16,383 or 16.383.
_NUMBER = re.compile(r"'?\+?(-?[0-9]{1,9}|[1-9][0-9]?[.,'\s][0-9]{3})(?:[.,]00?)?")


class Row(NamedTuple):
    line: int
    # By their columns' names, as `plain_key` gives them.
    cells: dict[str, str]

    def text(self, column: str) -> str:
        return self.cells.get(plain_key(column), "").strip()

    def number(self, column: str) -> int | None:
        """None if the cell is empty. Raises `UserError`."""
        if not (text := self.text(column)):
            return None
        if not (found := _NUMBER.fullmatch(text)):
            raise UserError(f"{column} is {quote(text)}, which is no whole number")
        return int(re.sub(r"[^-0-9]", "", found[1]))


def read_table(
    text: str, key_columns: Collection[str], warn: Callable[[int, str], None]
) -> Iterator[Row]:
    """The header is the first row that has one of `key_columns`. Raises `UserError` if none has.

    `warn` is told the line of each row that is left out, and why.
    """
    # Old programs end a file with Ctrl+Z.
    lines = [f"{line}\n" for line in text.rstrip("\0\x1a").split("\n")]
    at, separator, header = _header(lines, key_columns)
    while (at := at + 1) < len(lines):
        first = at + 1
        try:
            cells, length = _row(lines, at, separator)
        except csv.Error:
            warn(first, "a quote is not closed, or has text after it")
            continue
        at += length - 1
        if "".join(cells[len(header) :]).strip():
            warn(first, f"it has {len(cells)} cells, and the header {len(header)}")
        elif "".join(cells).strip() and list(map(plain_key, cells)) != header:
            yield Row(first, dict(zip(header, cells, strict=False)))


def _header(lines: list[str], key_columns: Collection[str]) -> tuple[int, str, list[str]]:
    for at, line in enumerate(lines[:_MOST_LINES_ABOVE_THE_HEADER]):
        separator = max(_SEPARATORS, key=line.count)
        try:
            names = list(map(plain_key, _row([line], 0, separator)[0]))
        except csv.Error:
            continue
        if any(plain_key(column) in names for column in key_columns):
            return at, separator, names
    raise UserError(f"this is no synth chart: it has no column {' or '.join(key_columns)}")


def _row(lines: list[str], at: int, separator: str) -> tuple[list[str], int]:
    """Its cells, and how many lines it takes. Each is read alone, so a stray quote spoils one."""
    nearby = lines[at : at + _MOST_LINES_IN_A_ROW]
    reader = csv.reader(nearby, delimiter=separator, skipinitialspace=True, strict=True)
    return next(reader), reader.line_num
