"""Telling a live set's file by its name, without importing the REPL."""

from pathlib import Path

EXTENSION = ".mutui"
NOT_A_SONG = "this is a live set, not a song; open it with mutui FILE or mutui repl FILE"


def is_set(path: Path) -> bool:
    return path.suffix.lower() == EXTENSION
