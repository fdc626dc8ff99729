"""Reading the set that is named on the command line."""

from pathlib import Path
from typing import TYPE_CHECKING

from mutui.cli.progress import ProgressLine

if TYPE_CHECKING:
    from mutui.session.repl.sets.contents import LiveSet


def opened_set(path: Path, encoding: str | None) -> "tuple[Path, LiveSet]":
    """With a line of progress, since a long one takes a while. Raises `UserError`."""
    from mutui.session.repl.sets.reading import read_set

    with ProgressLine() as line:
        return path, read_set(path, encoding, lambda share: line.show(path.name, share, ""))
