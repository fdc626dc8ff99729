"""Changing a few values in a TOML file of the user's, with its comments and layout kept."""

import threading
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from mutui.lang.reading.decoding import Decoded, UnreadableFile, decode, read_bytes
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
    try:
        old = Decoded(if_missing) if if_missing and not path.exists() else decode(read_bytes(path))
        wanted = _with_values(old.text, tables, values)
        if wanted == tomllib.loads(old.text):
            return
        texts = _rewritten(old.text, tables, values) if wanted is not None else ()
        if (text := next((text for text in texts if _says(text, wanted)), None)) is None:
            raise UserError(f"{path} has no place for it; add [{'.'.join(tables)}] at its end")
        text = text.replace("\n", "\r\n") if "\r\n" in old.raw else text
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as file:
            file.write(old.byte_order_mark + text.encode(old.encoding))
    except OSError as error:
        raise UserError(f"cannot write {path}: {cause(error)}") from None
    except (UnreadableFile, ValueError, TypeError, RecursionError) as error:
        raise UserError(f"cannot change {path}: {error}") from None


def _with_values(
    text: str, tables: tuple[str, ...], values: Mapping[str, str | None]
) -> dict[str, Any] | None:
    """What the file is to say. None if one of `tables` is no table there."""
    table = whole = tomllib.loads(text)
    for name in tables:
        if not isinstance(table := table.setdefault(name, {}), dict):
            return None
    _set(table, values)
    return whole


def _rewritten(
    text: str, tables: tuple[str, ...], values: Mapping[str, str | None]
) -> Iterator[str]:
    """Texts to try. One may mean something else, as a table among dotted keys takes in the next."""
    if not tables and text.endswith("\n"):
        # This spares the IDE's start the import of tomlkit.
        yield text + "".join(f'{name} = "{value}"\n' for name, value in values.items())
    import tomlkit

    for new_table in (tomlkit.table, tomlkit.inline_table):
        with suppress(ValueError, tomlkit.exceptions.TOMLKitError):
            table: Any = (document := tomlkit.parse(text))
            for name in tables:
                if name not in table:
                    table[name] = new_table()
                table = table[name]
            _set(table, values)
            yield tomlkit.dumps(document)


def _set(table: dict[str, Any], values: Mapping[str, str | None]) -> None:
    for name, value in values.items():
        if value is None and name in table:
            del table[name]
        elif value != table.get(name):
            table[name] = value


def _says(text: str, wanted: object) -> bool:
    try:
        return tomllib.loads(text) == wanted
    except ValueError:
        return False
