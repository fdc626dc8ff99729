"""Changing a few values in a TOML file of the user's, with its comments and layout kept."""

import threading
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from mutui.lang.decoding import Decoded, UnreadableFile, decode, read_bytes
from mutui.session.errors import UserError, cause
from mutui.session.files.storage import replacing

# The IDE stores a port and an answer on two threads, and neither may undo the other's change.
_storing = threading.Lock()


def store_values(
    path: Path, tables: tuple[str, ...], values: Mapping[str, str | None], if_missing: str = ""
) -> None:
    """`tables` lead to the values, and None removes one. Raises `UserError`, with no change.

    A file that is not there begins as `if_missing`, if that is given.
    """
    with _storing:
        _store(path, tables, values, if_missing)


def _store(
    path: Path, tables: tuple[str, ...], values: Mapping[str, str | None], if_missing: str
) -> None:
    from tomlkit.exceptions import TOMLKitError

    try:
        old = Decoded(if_missing) if if_missing and not path.exists() else decode(read_bytes(path))
        text = _changed(old.text, tables, values, False) or _changed(old.text, tables, values, True)
        if text is None:
            raise UserError(f"{path} has no place for it; add [{'.'.join(tables)}] at its end")
        if text == old.text:
            return
        text = text.replace("\n", "\r\n") if "\r\n" in old.raw else text
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as file:
            file.write(old.byte_order_mark + text.encode(old.encoding))
    except OSError as error:
        raise UserError(f"cannot write {path}: {cause(error)}") from None
    except (UnreadableFile, TOMLKitError, ValueError, TypeError, RecursionError) as error:
        raise UserError(f"cannot change {path}: {error}") from None


def _changed(
    text: str, tables: tuple[str, ...], values: Mapping[str, str | None], inline: bool
) -> str | None:
    """None if it would mean something else, as a table among dotted keys takes in the next ones."""
    import tomlkit

    table: Any = (document := tomlkit.parse(text))
    wanted: Any = (expected := tomllib.loads(text))
    try:
        for name in tables:
            if name not in table:
                table[name] = tomlkit.inline_table() if inline else tomlkit.table()
            table, wanted = table[name], wanted.setdefault(name, {})
        if not isinstance(wanted, dict):
            return None
        for name, value in values.items():
            if value is None and name in wanted:
                del table[name], wanted[name]
            elif value != wanted.get(name):
                table[name] = wanted[name] = value
        text = tomlkit.dumps(document)
        return text if tomllib.loads(text) == expected else None
    except ValueError:
        return None
