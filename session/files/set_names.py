"""Telling a live set's file by its name, without importing the REPL."""

from pathlib import Path

EXTENSION = ".mutui"


def is_set(path: Path) -> bool:
    return path.suffix.lower() == EXTENSION
