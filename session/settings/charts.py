"""A synth's chart, as MIDI Guide has them: a CSV file of its parameters, or of its drum sounds."""

import os
from collections import Counter
from pathlib import Path
from typing import NamedTuple, TypeVar

from mutui.lang.reading.decoding import UnreadableFile, decode, read_bytes, refuse_binary
from mutui.lang.reading.text import counted, printable, quote
from mutui.lang.score.parameters import Names, Parameter, plain_key
from mutui.session.errors import UserError
from mutui.session.settings.parameters import controller, numbered_parameter, ranged, within
from mutui.session.settings.tables import Row, read_table

_PARAMETER, _SOUND = "parameter_name", "sound_name"
_TRIGGERS = ".triggers"
_LARGEST_FILE = 2 * 1024 * 1024
_MOST_WARNINGS = 20
_Meaning = TypeVar("_Meaning")


class Chart(NamedTuple):
    names: Names
    warnings: tuple[str, ...]


def synth_of(path: Path) -> str:
    """Both `TR-8.csv` and `TR-8.triggers.csv` are of `TR-8`."""
    return path.stem.removesuffix(_TRIGGERS)


def read_chart(path: Path) -> Chart:
    """With the same synth's other file, if that lies beside it. Raises `UserError`."""
    names, warnings = _read_file(path)
    other = path.parent / f"{synth_of(path)}{_TRIGGERS * (synth_of(path) == path.stem)}.csv"
    if os.path.isfile(other):  # noqa: PTH113 (Path's raises if the name is too long)
        try:
            more = _read_file(other)
        except UserError as error:
            more = Chart(Names(), (str(error),))
        names, warnings = names.over(more.names), warnings + more.warnings
    return Chart(names, warnings)


def _read_file(path: Path) -> Chart:
    doubts: list[str] = []
    # Each with its section and its name.
    parameters: list[tuple[str, str, Parameter]] = []
    notes: list[tuple[str, str, int]] = []

    def leave_out(line: int, cause: str) -> None:
        doubts.append(f"{path}:{line}: this row is left out: {cause}")

    try:
        if len(data := read_bytes(path)) > _LARGEST_FILE:
            raise UnreadableFile(f"the file is larger than {_LARGEST_FILE >> 20} MB, the limit")
        decoded = decode(data)
        refuse_binary(decoded.raw)
        rows = list(read_table(decoded.text, (_PARAMETER, _SOUND), leave_out))
    except (UnreadableFile, UserError) as error:
        raise UserError(printable(f"{path}: {error}")) from None
    is_guessed = decoded.guessed
    for row in rows:
        is_sound = plain_key(_SOUND) in row.cells
        section, name = row.text("section"), row.text(_SOUND if is_sound else _PARAMETER)
        if is_guessed and not name.isascii():
            guess = f"so {quote(name)} is a guess ({decoded.encoding}); save it as UTF-8"
            doubts.append(f"{path}:{row.line}: the file is not UTF-8, {guess}")
            is_guessed = False
        try:
            if not plain_key(name):
                raise UserError("it has no name")
            if is_sound:
                notes.append((section, name, _note(row)))
            else:
                parameters.append((section, name, _parameter(row)))
        except UserError as error:
            leave_out(row.line, str(error))
    if len(doubts) > _MOST_WARNINGS:
        doubts[_MOST_WARNINGS:] = [
            f"{path}: and {counted(len(doubts) - _MOST_WARNINGS, 'more row')}"
        ]
    if not rows:
        doubts.append(f"{path}: the chart has no rows")
    names = Names(_keyed(parameters), _keyed(notes, first_stays=True))
    return Chart(names, tuple(map(printable, doubts)))


def _parameter(row: Row) -> Parameter:
    """A controller is a third or a quarter as much to send, so it goes before an NRPN."""
    if (number := row.number("cc_msb")) is not None:
        kind, parameter = "cc", controller(number, row.number("cc_lsb"))
    else:
        high, low = row.number("nrpn_msb"), row.number("nrpn_lsb")
        if high is None or low is None:
            raise UserError("it has neither a cc_msb, nor an nrpn_msb with an nrpn_lsb")
        kind, parameter = "nrpn", numbered_parameter(high, low)
    values = (row.number(f"{kind}_{which}_value") for which in ("min", "max", "default"))
    return ranged(parameter, *values, section=row.text("section"))


def _note(row: Row) -> int:
    """Of a range of notes, the default or else the lowest."""
    for which in ("default", "min"):
        if (number := row.number(f"note_number_{which}_value")) is not None:
            return within(number, "note")
    raise UserError("it has no note number")


def _keyed(rows: list[tuple[str, str, _Meaning]], first_stays: bool = False) -> dict[str, _Meaning]:
    """A name that comes in several sections gets its section before it, and then a number after.

    With `first_stays`, the first of them has the short name too, which a rhythm needs.
    """
    keys = dict.fromkeys((plain_key(section), plain_key(name), one) for section, name, one in rows)
    sections = Counter(name for _, name in {key[:2] for key in keys})
    found: dict[str, _Meaning] = {}
    copies: Counter[str] = Counter()
    for section, name, meaning in keys:
        if name.isdecimal():
            # It would be taken for a controller's or a note's own number.
            name = f"{section or 'no'}-{name}"
        elif section and sections[name] > 1:
            if first_stays:
                found.setdefault(name, meaning)
            name = f"{section}-{name}"
        key = name
        while key in found:
            copies[name] += 1
            key = f"{name}-{copies[name] + 1}"
        found[key] = meaning
    return found
